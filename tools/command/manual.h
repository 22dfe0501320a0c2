// The manual page, made from the same tables as -h.
#pragma once

#include <string>

#include "fgraph/registry.h"

namespace fgraph::command {

// In roff, with the man macros.
absl::StatusOr<std::string> ManualPage(const Registry& registry);

}  // namespace fgraph::command
