// From the bytes that editors save to plain UTF-8.
#pragma once

#include <string>

#include "fgraph/status.h"

namespace fgraph::internal {

// The part of ReadTextFile() that follows reading. An error reads on from the file's name.
absl::StatusOr<std::string> DecodeText(std::string bytes);

}  // namespace fgraph::internal
