// The manual's filter reference, made from what the filters declare.
#pragma once

#include <string>

#include "fgraph/registry.h"

namespace fgraph::command {

// In Markdown.
absl::StatusOr<std::string> FilterReference(const Registry& registry);

}  // namespace fgraph::command
