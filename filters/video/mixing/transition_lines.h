// What the transitions that are kernels are built on.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "video/mixing/kernels/crossfade.h"
#include "video/mixing/transitions.h"

namespace fgraph::transitions {

// One row of every plane.
struct Line {
  std::span<const kernels::RowPair> planes;
  int y = 0;
  std::uint8_t* scratch = nullptr;
};

// A kernel that calls `mix` for every line. The scratch has `scratch_words` of 32 bits.
Kernel EachLine(const Moment& now, int scratch_words, std::function<void(const Line&)> mix);

// The distance of (x, y) from the origin.
float Length(int x, int y);

}  // namespace fgraph::transitions
