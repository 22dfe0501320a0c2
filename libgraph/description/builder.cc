#include "fgraph/builder.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "base/suggest.h"
#include "fgraph/limits.h"

namespace fgraph {
namespace {

using internal::Quote;

// Protects `text` from one level of the parser, which would stop at any of `stops`.
std::string Escape(std::string_view text, std::string_view stops) {
  std::string escaped;
  for (const char c : text) {
    if (c == '\\' || c == '\'' || absl::ascii_isspace(c) || stops.find(c) != std::string_view::npos)
      escaped += '\\';
    escaped += c;
  }
  return escaped;
}

bool IsOptionName(std::string_view name) {
  return !name.empty() && name[0] != '/' && std::ranges::all_of(name, [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("-_/.").find(c) != std::string_view::npos;
  });
}

}  // namespace

std::string EscapeValue(std::string_view text) {
  return Escape(text.empty() ? "''" : Escape(text, ":="), "[],;");
}

GraphBuilder::Stream GraphBuilder::Input(std::string_view label) {
  nodes_.push_back({.text = std::string(label), .is_input = true});
  return {this, static_cast<int>(nodes_.size()) - 1, 0};
}

bool GraphBuilder::Use(Stream stream) {
  if (stream.builder_ != this || stream.node_ >= std::ssize(nodes_)) {
    status_.Update(Invalid("a stream is from another GraphBuilder"));
    return false;
  }
  Node& node = nodes_[stream.node_];
  if (stream.output_ < 0 || stream.output_ >= (node.is_input ? 1 : kMaxPads)) {
    status_.Update(Invalid(Quote(node.text), " has no output ", stream.output_));
    return false;
  }
  node.outputs = std::max(node.outputs, stream.output_ + 1);
  return true;
}

GraphBuilder::Stream GraphBuilder::Add(std::string_view filter, const std::vector<Stream>& inputs,
                                       const std::vector<Argument>& options) {
  for (const Stream input : inputs) Use(input);
  std::string text = Escape(filter, "=[],;");
  for (const Argument& option : options) {
    if (!IsOptionName(option.name))
      status_.Update(Invalid(Quote(option.name), " cannot be the name of an option"));
    text += Cat(&option == options.data() ? "=" : ":", option.name, "=", EscapeValue(option.text));
  }
  nodes_.push_back({.text = std::move(text), .inputs = inputs});
  return {this, static_cast<int>(nodes_.size()) - 1, 0};
}

void GraphBuilder::Output(Stream stream, std::string_view label) {
  if (!Use(stream)) return;
  Node& node = nodes_[stream.node_];
  if (node.is_input || !node.labels.emplace(stream.output_, label).second) {
    status_.Update(Invalid("the stream for the output ", Quote(label),
                           " has a label already; add a null or anull filter for it"));
  }
}

std::string GraphBuilder::LabelOf(int node, int output) const {
  const Node& maker = nodes_[node];
  std::string label = maker.is_input ? maker.text : Cat("_", node, ".", output);
  if (const auto given = maker.labels.find(output); given != maker.labels.end())
    label = given->second;
  return Cat("[", Escape(label, "[]"), "]");
}

absl::StatusOr<std::string> GraphBuilder::Describe() const {
  FGRAPH_RETURN_IF_ERROR(status_);
  std::set<std::string> labels;
  for (int n = 0; n < std::ssize(nodes_); ++n) {
    if (nodes_[n].is_input) labels.insert(LabelOf(n, 0));
  }
  std::string text;
  for (int n = 0; n < std::ssize(nodes_); ++n) {
    const Node& node = nodes_[n];
    if (node.is_input) continue;
    if (!text.empty()) text += ";\n";
    for (const Stream input : node.inputs) text += LabelOf(input.node_, input.output_);
    text += node.text;
    for (int output = 0; output < node.outputs; ++output) {
      const std::string label = LabelOf(n, output);
      if (!labels.insert(label).second) return Invalid("two streams have the label ", label);
      text += label;
    }
  }
  return text;
}

}  // namespace fgraph
