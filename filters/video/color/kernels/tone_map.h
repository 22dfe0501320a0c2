// Compressing linear light, in planar floats, into the range from 0 to 1.
#pragma once

#include <array>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// What a pixel's largest component x becomes. The others keep their proportions to it.
struct LightCurve {
  // Up to the knee, it is x * slope.
  float knee = 0;
  float slope = 1;
  // Above, it is x^exponent times the ratio of two quadratics, by rising powers of x.
  float exponent = 0;
  std::array<float, 3> numerator = {0, 1, 0};
  std::array<float, 3> denominator = {1, 0, 0};

  friend bool operator==(const LightCurve&, const LightCurve&) = default;
};

struct ToneMapping {
  LightCurve curve;
  // First, pixels whose luma is above this fade toward grey. 0 for none.
  float desaturate_above = 0;
  std::array<float, 3> luma_weights = {};

  friend bool operator==(const ToneMapping&, const ToneMapping&) = default;
};

Kernel MapTones(const PixelLayout& layout, const ToneMapping& mapping);

}  // namespace fgraph::kernels
