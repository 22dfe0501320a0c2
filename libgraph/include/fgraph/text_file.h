// Reading the text files that users write.
#pragma once

#include <string>

#include "fgraph/status.h"

namespace fgraph {

// The file as UTF-8 with '\n' line ends. A byte-order mark selects UTF-8 or UTF-16 and is dropped.
absl::StatusOr<std::string> ReadTextFile(const std::string& path);

}  // namespace fgraph
