// The option -check_filter.
#pragma once

#include <string_view>

#include "fgraph/registry.h"

namespace fgraph::command {

// Holds `filter`, a name with any options, to each rule, and prints how it does. Each rule is tried
// in a process of its own, so that a crash or a hang is one more finding.
absl::Status CheckFilter(const Registry& registry, std::string_view filter);

}  // namespace fgraph::command
