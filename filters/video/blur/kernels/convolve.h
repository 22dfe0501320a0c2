// Convolution with a small matrix of integers.
#pragma once

#include <vector>

#include "video/plane_kernel.h"

namespace fgraph::kernels {

struct ConvolutionMatrix {
  static constexpr int kMaxWeights = 49;

  Size size = {};                 // Odd both ways.
  std::vector<int> weights = {};  // Row by row, as they lie on the picture.
  float scale = 1;
  float bias = 0;
  // Past the right and the bottom, the last sample is repeated instead of the picture mirrored.
  bool repeat_far_edges = false;
};

// Replaces each sample with `sum * scale + bias`, rounded and limited to the depth. The plane is
// `width` samples wide, and is mirrored about its outermost samples.
PlaneKernel Convolve(const ConvolutionMatrix& matrix, int depth, int width);

}  // namespace fgraph::kernels
