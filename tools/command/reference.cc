#include "command/reference.h"

#include <string_view>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "command/help.h"

namespace fgraph::command {
namespace {

constexpr std::string_view kHead = R"(# Filters

<!-- Made from the filters' declarations by `tools/dev reference`. Do not edit. -->

`fgraph -h filter=NAME` shows the same for one filter. [The syntax](syntax.md) says how to write a graph,
and [the differences from ffmpeg](compatibility.md) have a page of their own.

An option marked under *Command* can change while the graph runs, by [`sendcmd`](#sendcmd) or
`Graph::SendCommand()`. The items of a list have `|` between them, and flags have `+`. Each example is a
whole description, as `-filter_complex` takes it, for up to two inputs with video and audio:

    fgraph -i first.mp4 -i second.mp4 -filter_complex "EXAMPLE" out.mp4

In the index, V is a video pad, A an audio pad, and N any number that the options set.

| Filter | In | Out | Summary |
| --- | --- | --- | --- |
)";

// Both are fit for a cell of a table.
std::string Prose(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"\\", "\\\\"}, {"|", "\\|"}, {"*", "\\*"}, {"<", "\\<"}, {"[", "\\["}, {"\n", " "}});
}
std::string Code(const std::string& text) {
  return text.empty() ? "" : Cat("`", absl::StrReplaceAll(text, {{"|", "\\|"}}), "`");
}

std::string CodeList(const std::vector<std::string>& items) {
  return absl::StrJoin(items, ", ",
                       [](std::string* out, const std::string& item) { *out += Code(item); });
}

std::string OptionRow(const OptionInfo& option) {
  const std::string names = CodeList(option.names);
  if (option.refused)
    return Cat("| ", names, " | | | | Not supported: ", Prose(option.help), ". |\n");
  std::string meaning = Prose(option.help);
  if (option.opens_file) meaning += " Refused by `-safe_graph`.";
  for (const OptionInfo::NamedValue& choice : option.choices) {
    meaning += Cat("<br>", Code(choice.name), choice.help.empty() ? "" : ": ", Prose(choice.help));
  }
  return Cat("| ", names, " | ", TypeAndRange(option), " | ", Code(option.default_value), " | ",
             option.runtime ? "yes" : "", " | ", meaning, " |\n");
}

std::string Section(const FilterInfo& filter) {
  std::string text = Cat("\n## ", filter.name, "\n\n", Prose(filter.summary), "\n\n");
  const auto [inputs, outputs] = PadLists(filter);
  text += Cat("- Inputs: ", Prose(inputs), "\n- Outputs: ", Prose(outputs), "\n");
  if (const std::string form = PositionalForm(filter); !form.empty()) {
    text += Cat("- Without names: ", Code(form), "\n");
  }
  for (const auto& [users, variables] : VariableGroups(filter)) {
    text += Cat("- Variables of ", CodeList(users), ": ", CodeList(variables), "\n");
  }
  if (!filter.options.empty()) {
    text += "\n| Option | Type | Default | Command | Meaning |\n| --- | --- | --- | --- | --- |\n";
  }
  for (const OptionInfo& option : filter.options) text += OptionRow(option);
  for (const FilterExample& example : filter.examples) {
    text += Cat("\n", Prose(example.caption), "\n\n```\n", example.graph, "\n```\n");
  }
  return text;
}

}  // namespace

absl::StatusOr<std::string> FilterReference(const Registry& registry) {
  std::string index;
  std::string sections;
  for (const std::string& name : registry.names()) {
    FGRAPH_ASSIGN_OR_RETURN(const FilterInfo filter, registry.Describe(name));
    const auto [inputs, outputs] = PadLetters(filter, "none");
    index += Cat("| [", name, "](#", name, ") | ", inputs, " | ", outputs, " | ",
                 Prose(filter.summary), " |\n");
    sections += Section(filter);
  }
  return Cat(kHead, index, sections);
}

}  // namespace fgraph::command
