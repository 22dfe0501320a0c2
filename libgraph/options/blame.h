// Which option an error from InvalidOption() is about.
#pragma once

#include <optional>
#include <string>

#include "fgraph/status.h"

namespace fgraph::internal {

std::optional<std::string> BlamedOption(const absl::Status& status);

}  // namespace fgraph::internal
