// Help on the OpenFX plugins that the ofx filter can find. Plugins are run only in child processes.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/status.h"

namespace FGRAPH_EXPORT fgraph {

// A line for each plugin, and the reason for each plugin or bundle that cannot be used.
std::string ListOfxPlugins();

// A plugin's clips and parameters, with their types, ranges and defaults.
absl::StatusOr<std::string> DescribeOfxPlugin(std::string_view plugin);

}  // namespace FGRAPH_EXPORT fgraph
