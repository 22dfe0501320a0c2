// Amounts of memory, as the command line writes them.
#pragma once

#include <cstdint>
#include <string_view>

#include "fgraph/status.h"

namespace fgraph::command {

// "256M", "1.5G", "512Mi" or "2GiB". As in ffmpeg, K, M, G and T are powers of 1000, and with an
// "i" of 1024; but "B" stands for bytes, and multiplies by nothing.
absl::StatusOr<std::int64_t> ParseByteSize(std::string_view text);

}  // namespace fgraph::command
