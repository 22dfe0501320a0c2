// ffmpeg's -cpuflags, for FFmpeg's libraries and for our kernels alike.
#pragma once

#include <string>

#include "fgraph/status.h"

namespace fgraph::command {

// It holds for the whole process.
absl::Status LimitCpuFlags(const std::string& text);

}  // namespace fgraph::command
