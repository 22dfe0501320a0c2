// Unsharp masking.
#pragma once

#include "video/plane_kernel.h"

namespace fgraph::kernels {

struct UnsharpMask {
  static constexpr int kMaxSide = 23;

  // Of the blur, whose weights are binomial coefficients. Both are odd, and at least 3.
  int width = 5;
  int height = 5;
  double amount = 0;
};

// Moves each sample away from the blurred picture, by `amount` times their difference. The plane
// is `width` samples wide, and its edges are repeated.
PlaneKernel Sharpen(const UnsharpMask& mask, int depth, int width);

}  // namespace fgraph::kernels
