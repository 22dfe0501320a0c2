// The text of -h and -filters, made from what options and filters declare.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/registry.h"

namespace fgraph::command {

inline constexpr std::string_view kSynopsis =
    "[OPTION...] [[FILE-OPTION...] -i INPUT]... [[FILE-OPTION...] OUTPUT]...";

struct HelpEntry {
  std::string term;
  std::string text;
};
std::vector<HelpEntry> GlobalOptionEntries();
std::vector<HelpEntry> FileOptionEntries();

// What help and the reference both say of a filter.

// Its inputs and its outputs: as "VV" and "V", with `none` for no pads; and in words.
std::pair<std::string, std::string> PadLetters(const FilterInfo& filter, std::string_view none);
std::pair<std::string, std::string> PadLists(const FilterInfo& filter);
// "crop=w:h:x:y"; empty if every value needs a name.
std::string PositionalForm(const FilterInfo& filter);
// "integer, 1 to 8".
std::string TypeAndRange(const OptionInfo& option);

// The options whose expressions have the same variables.
struct VariableGroup {
  std::vector<std::string> options;
  std::vector<std::string> variables;
};
std::vector<VariableGroup> VariableGroups(const FilterInfo& filter);

// `topic` is empty, "filter=NAME", "ofx=PLUGIN", "options", "reference" or "man".
absl::StatusOr<std::string> Help(const Registry& registry, std::string_view topic);

absl::StatusOr<std::string> FilterList(const Registry& registry);

}  // namespace fgraph::command
