#include "command/help.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_join.h"
#include "command/arguments.h"
#include "command/farm.h"
#include "command/manual.h"
#include "command/reference.h"
#include "fgraph/ofx.h"

namespace fgraph::command {
namespace {

constexpr std::size_t kWidth = 100;
constexpr std::size_t kColumn = 30;

// `term`, and beside it `text` folded to the width.
std::string Entry(std::string_view term, std::string_view text) {
  std::string lines;
  std::string line = Cat("  ", term);
  if (line.size() >= kColumn - 1) lines = std::exchange(line, "") + "\n";
  for (const std::string_view word : SplitList(text, " ")) {
    if (line.size() > kColumn && line.size() + 1 + word.size() > kWidth)
      lines += std::exchange(line, "") + "\n";
    line.resize(std::max(line.size() + 1, kColumn), ' ');
    line += word;
  }
  return lines + line + "\n";
}

std::string FarmHelp() {
  std::string text = "To render one job on many machines, put one of these after fgraph:\n";
  for (const HelpEntry& entry : FarmEntries()) text += Entry(entry.term, entry.text);
  return text;
}

std::string Usage() {
  std::string text =
      Cat("usage: fgraph ", kSynopsis,
          "\n\n"
          "Runs ffmpeg's filter graphs on video and audio files. For example:\n\n"
          "  fgraph -i in.mp4 -vf scale=1280:-2,hflip -af volume=0.8 out.mp4\n\nOptions:\n");
  for (const HelpEntry& entry : GlobalOptionEntries()) text += Entry(entry.term, entry.text);
  text += "\nOptions of the next file. STREAMS is a specifier such as v, a or a:1.\n";
  for (const HelpEntry& entry : FileOptionEntries()) text += Entry(entry.term, entry.text);
  return text + "\n" + FarmHelp();
}

// For the shell's completion: a line for each spelling, with any argument.
std::string OptionList() {
  std::string text = "-i INPUT\n";
  const auto add = [&](std::string_view name, std::string_view argument) {
    text += Cat("-", name, argument.empty() ? "" : " ", argument, "\n");
  };
  for (const GlobalOption& option : GlobalOptions()) {
    for (const std::string_view name : SplitList(option.names)) add(name, option.argument);
  }
  for (const FileOptionInfo& option : FileOptions()) add(option.name, option.argument);
  return text;
}

template <class Spec>
std::string Letters(const std::vector<Spec>& pads, bool dynamic, std::string_view none) {
  if (dynamic) return "N";
  std::string letters;
  for (const Spec& pad : pads) letters += pad.type == MediaType::kVideo ? 'V' : 'A';
  return letters.empty() ? std::string(none) : letters;
}

template <class Spec>
std::string PadList(const std::vector<Spec>& pads, bool dynamic) {
  std::vector<std::string> names;
  names.reserve(pads.size());
  for (const Spec& pad : pads)
    names.push_back(pad.name == "default" ? Cat(pad.type) : Cat(pad.name, " (", pad.type, ")"));
  return Cat(dynamic ? "set by the options; by default " : "",
             names.empty() ? "none" : absl::StrJoin(names, ", "));
}

std::string RangeText(double min, double max) {
  constexpr double kHuge = std::numeric_limits<int>::max();
  if (max >= kHuge) return min <= -kHuge ? "" : Cat(", from ", min);
  return min <= -kHuge ? Cat(", up to ", max) : Cat(", ", min, " to ", max);
}

std::string OptionHelp(const OptionInfo& option) {
  const std::string names = absl::StrJoin(option.names, ", ");
  if (option.refused) return Entry(names, Cat("Not supported: ", option.help, "."));
  std::string text =
      Entry(names, Cat(option.help, " (", TypeAndRange(option),
                       option.default_value.empty() ? "" : Cat("; default ", option.default_value),
                       option.runtime ? "; can change while running" : "",
                       option.opens_file ? "; refused by -safe_graph" : "", ")"));
  for (const OptionInfo::NamedValue& choice : option.choices)
    text += Entry(Cat("    ", choice.name), choice.help);
  return text;
}

std::string FilterHelp(const FilterInfo& filter) {
  const auto [inputs, outputs] = PadLists(filter);
  std::string text = Cat(filter.name, ": ", filter.summary, "\n\n", Entry("Inputs", inputs),
                         Entry("Outputs", outputs));
  if (const std::string form = PositionalForm(filter); !form.empty())
    text += Entry("Without names", form);
  if (!filter.options.empty()) text += "\nOptions:\n";
  for (const OptionInfo& option : filter.options) text += OptionHelp(option);
  const std::vector<VariableGroup> groups = VariableGroups(filter);
  if (!groups.empty()) text += "\nVariables of expressions:\n";
  for (const auto& [users, variables] : groups)
    text += Entry(absl::StrJoin(users, ", "), absl::StrJoin(variables, ", "));
  if (!filter.examples.empty()) text += "\nExamples:\n";
  for (const auto& [graph, caption] : filter.examples)
    text += Cat("  ", caption, "\n      ", graph, "\n");
  return text;
}

}  // namespace

std::pair<std::string, std::string> PadLetters(const FilterInfo& filter, std::string_view none) {
  return {Letters(filter.inputs, filter.dynamic_inputs, none),
          Letters(filter.outputs, filter.dynamic_outputs, none)};
}

std::pair<std::string, std::string> PadLists(const FilterInfo& filter) {
  return {PadList(filter.inputs, filter.dynamic_inputs),
          PadList(filter.outputs, filter.dynamic_outputs)};
}

std::string PositionalForm(const FilterInfo& filter) {
  std::string form;
  for (const OptionInfo& option : filter.options) {
    if (option.positional) form += Cat(form.empty() ? filter.name + "=" : ":", option.names[0]);
  }
  return form;
}

std::string TypeAndRange(const OptionInfo& option) {
  return option.type + (option.range ? RangeText(option.range->first, option.range->second) : "");
}

std::vector<VariableGroup> VariableGroups(const FilterInfo& filter) {
  std::vector<VariableGroup> groups;
  for (const OptionInfo& option : filter.options) {
    if (option.variables.empty()) continue;
    auto group = std::ranges::find(groups, option.variables, &VariableGroup::variables);
    if (group == groups.end()) group = groups.insert(group, {{}, option.variables});
    group->options.push_back(option.names[0]);
  }
  return groups;
}

std::vector<HelpEntry> GlobalOptionEntries() {
  std::vector<HelpEntry> entries;
  for (const GlobalOption& option : GlobalOptions()) {
    const std::vector<std::string_view> names = SplitList(option.names);
    std::string also;
    for (std::size_t i = 1; i < names.size(); ++i)
      also += Cat(i == 1 ? " Also -" : ", -", names[i]);
    entries.push_back({Cat("-", names[0], " ", option.argument),
                       Cat(option.help, also, also.empty() ? "" : ".")});
  }
  return entries;
}

std::vector<HelpEntry> FileOptionEntries() {
  std::vector<HelpEntry> entries;
  for (const FileOptionInfo& option : FileOptions()) {
    entries.push_back(
        {Cat("-", option.name, option.per_stream ? "[:STREAMS] " : " ", option.argument),
         Cat(option.help, option.for_input ? "" : " Outputs only.",
             option.for_output ? "" : " Inputs only.")});
  }
  entries.push_back(
      {"-NAME[:STREAMS] VALUE", "Any option of the file's codecs or format, such as -crf 20."});
  return entries;
}

absl::StatusOr<std::string> Help(const Registry& registry, std::string_view topic) {
  constexpr std::string_view kFilter = "filter=";
  constexpr std::string_view kPlugin = "ofx=";
  if (topic.empty() || topic == "long" || topic == "full") return Usage();
  if (topic == "options") return OptionList();
  if (topic == "farm") return FarmHelp();
  if (topic == "reference") return FilterReference(registry);
  if (topic == "man") return ManualPage(registry);
  if (topic.starts_with(kPlugin)) return DescribeOfxPlugin(topic.substr(kPlugin.size()));
  if (!topic.starts_with(kFilter))
    return Invalid("there is no help on '", topic, "'; try -h filter=NAME");
  FGRAPH_ASSIGN_OR_RETURN(const FilterInfo filter, registry.Describe(topic.substr(kFilter.size())));
  return FilterHelp(filter);
}

absl::StatusOr<std::string> FilterList(const Registry& registry) {
  std::string text =
      "Filters (T takes enable=, C takes commands; V video, A audio, N set by options, | none):\n";
  for (const std::string& name : registry.names()) {
    FGRAPH_ASSIGN_OR_RETURN(const FilterInfo filter, registry.Describe(name));
    bool timeline = false;
    bool commands = false;
    for (const OptionInfo& option : filter.options) {
      (option.names[0] == "enable" ? timeline : commands) |= option.runtime;
    }
    std::string term = Cat(timeline ? "T" : ".", commands ? "C " : ". ", name);
    term.resize(std::max<std::size_t>(term.size() + 1, 20), ' ');
    const auto [inputs, outputs] = PadLetters(filter, "|");
    text += Entry(Cat(term, inputs, "->", outputs), filter.summary);
  }
  return text;
}

}  // namespace fgraph::command
