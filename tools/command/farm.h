// fgraph farm: the steps of rendering one job on many machines.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "command/help.h"

namespace fgraph::command {

// `words` are those after "farm".
absl::Status RunFarm(std::span<const std::string> words);

std::vector<HelpEntry> FarmEntries();

}  // namespace fgraph::command
