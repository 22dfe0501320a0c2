// Reading the text files that users write.
#pragma once

#include <cstddef>
#include <string>

#include "fgraph/limits.h"
#include "fgraph/status.h"

namespace fgraph {

// The file as UTF-8 with '\n' line ends. It may be in UTF-8, UTF-16 or UTF-32, with or without a
// byte-order mark. A filter that reads one marks the option that names it with OpensFile().
absl::StatusOr<std::string> ReadTextFile(const std::string& path,
                                         std::size_t max_bytes = kMaxTextBytes);

}  // namespace fgraph
