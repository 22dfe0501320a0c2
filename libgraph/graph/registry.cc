#include "fgraph/registry.h"

#include "base/shield.h"
#include "base/suggest.h"
#include "graph/network.h"
#include "graph/node.h"

namespace fgraph {

Registry::Entry& Registry::Entry::Example(std::string_view graph, std::string_view caption) {
  examples_.push_back({std::string(graph), std::string(caption)});
  return *this;
}

Registry::Entry& Registry::AddFactory(std::string_view name, std::string_view summary,
                                      Factory factory) {
  Entry& entry = entries_[std::string(name)] = {};
  entry.summary_ = summary;
  entry.factory_ = std::move(factory);
  return entry;
}

void Registry::AddMissing(std::string_view name, std::string_view why) {
  missing_[std::string(name)] = why;
}

void Registry::SetConverter(MediaType type, std::string_view name) {
  converters_[static_cast<int>(type)] = name;
}

const std::string& Registry::converter(MediaType type) const {
  return converters_[static_cast<int>(type)];
}

std::vector<std::string> Registry::names() const {
  std::vector<std::string> names;
  names.reserve(entries_.size());
  for (const auto& [name, entry] : entries_) names.push_back(name);
  return names;
}

absl::StatusOr<std::unique_ptr<Filter>> Registry::Make(std::string_view name) const {
  return internal::Shielded([&]() -> absl::StatusOr<std::unique_ptr<Filter>> {
    const auto found = entries_.find(name);
    if (found == entries_.end()) {
      if (const auto known = missing_.find(name); known != missing_.end()) {
        return Invalid("no filter ", internal::Quote(name), ": ", known->second);
      }
      const bool has_space = name.find_first_of(" \t\n:") != std::string_view::npos;
      return Invalid("no filter ", internal::Quote(name),
                     has_space ? "; a '=' goes before a filter's options, and a ',' between filters"
                               : DidYouMean(name, names()));
    }
    const Factory& factory = found->second.factory_;
    std::unique_ptr<Filter> filter = factory ? factory() : nullptr;
    if (filter == nullptr) return Failed("the factory of '", name, "' made no filter");
    return filter;
  });
}

absl::StatusOr<FilterInfo> Registry::Describe(std::string_view filter) const {
  return internal::Shielded([&]() -> absl::StatusOr<FilterInfo> {
    FGRAPH_ASSIGN_OR_RETURN(const internal::Description parsed, internal::ParseDescription(filter));
    const internal::FilterSyntax& syntax = parsed.filters.front();
    const std::string& name = syntax.type.text;
    // Options may have it read a file, which takes a graph's filters.
    internal::Network network(syntax.arguments.empty() ? Registry() : *this,
                              {.threads = 1, .logger = [](LogLevel, std::string_view) {}});
    FGRAPH_ASSIGN_OR_RETURN(const std::unique_ptr<Filter> made, Make(name));
    internal::Node& node = internal::Node::Of(*made);
    FilterInfo info;
    info.name = name;
    const Entry& entry = entries_.find(name)->second;
    info.summary = entry.summary_;
    info.examples = entry.examples_;
    for (const Option* option : node.options.List()) info.options.push_back(option->info());

    const std::size_t fixed_inputs = node.inlets.size();
    const std::size_t fixed_outputs = node.outlets.size();
    node.name = name;
    node.Attach(network.context());
    FGRAPH_RETURN_IF_ERROR(node.SetArguments(syntax.arguments));
    // A filter with a required option fails here, and shows the pads that it has so far.
    const bool incomplete = !node.Init().ok() && !node.role.endpoint;
    info.dynamic_inputs = node.inlets.size() != fixed_inputs || (incomplete && fixed_inputs == 0);
    info.dynamic_outputs = node.outlets.size() != fixed_outputs;
    for (const auto& inlet : node.inlets) info.inputs.push_back(inlet->spec);
    for (const auto& outlet : node.outlets) info.outputs.push_back(outlet->spec);
    return info;
  });
}

}  // namespace fgraph
