// libFuzzer's way in to the target that FGRAPH_FUZZ_TARGET names.
#include <cstddef>
#include <cstdint>

#include "targets.h"

extern "C" {
#include <libavutil/log.h>
}

// The ordinary build compiles this file too, so that it is checked without clang.
#ifndef FGRAPH_FUZZ_TARGET
#define FGRAPH_FUZZ_TARGET Description
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  av_log_set_callback(nullptr);
  fgraph::fuzz::FGRAPH_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
}
