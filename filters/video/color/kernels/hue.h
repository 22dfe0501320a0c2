// Turning and scaling chroma about grey.
#pragma once

#include <cstdint>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// The cosine and sine of an angle, each times a gain of at most 10, in units of 1 / kOne.
struct ChromaTurn {
  static constexpr int kOne = 1 << 16;

  std::int32_t cos = kOne;
  std::int32_t sin = 0;

  friend bool operator==(ChromaTurn, ChromaTurn) = default;
};

// A kernel for planar YUV that makes each (u, v), measured from grey, the nearest valid samples to
// (u cos - v sin, u sin + v cos).
Kernel TurnChroma(const PixelLayout& layout, ChromaTurn turn);

}  // namespace fgraph::kernels
