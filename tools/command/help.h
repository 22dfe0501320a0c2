// The text of -h and -filters, made from what options and filters declare.
#pragma once

#include <string>
#include <string_view>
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

// `topic` is empty, "filter=NAME", "ofx=PLUGIN", "options" or "man".
absl::StatusOr<std::string> Help(const Registry& registry, std::string_view topic);

absl::StatusOr<std::string> FilterList(const Registry& registry);

}  // namespace fgraph::command
