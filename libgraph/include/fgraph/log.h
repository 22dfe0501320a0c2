// Where a graph says what is not an error.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "fgraph/export.h"

namespace fgraph {

enum class LogLevel : std::uint8_t {
  kWarning,
  kReport,  // What a filter such as `psnr` found, to be shown just as it is.
  kInfo,
  kVerbose,
};

// Takes one message, without a final newline. A graph calls its logger from any of its threads,
// one call at a time.
using Logger = std::function<void(LogLevel, std::string_view message)>;

}  // namespace fgraph
