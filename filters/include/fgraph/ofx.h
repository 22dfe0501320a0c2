// Help on the OpenFX plugins that the ofx filter can find. Plugins are run only in child processes.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/status.h"

namespace fgraph {

// A line for each plugin, and the reason for each plugin or bundle that cannot be used.
FGRAPH_EXPORT std::string ListOfxPlugins();

// A plugin's clips and parameters, with their types, ranges and defaults.
FGRAPH_EXPORT absl::StatusOr<std::string> DescribeOfxPlugin(std::string_view plugin);

}  // namespace fgraph
