// The text of -h and -filters, made from what options and filters declare.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/registry.h"

namespace fgraph::command {

// `topic` is empty, "filter=NAME" or "ofx=PLUGIN".
absl::StatusOr<std::string> Help(const Registry& registry, std::string_view topic);

absl::StatusOr<std::string> FilterList(const Registry& registry);

}  // namespace fgraph::command
