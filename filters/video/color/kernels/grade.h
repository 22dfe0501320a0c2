// Adjustments of RGB pixels in which each component depends on all three. They take any layout
// that RgbFormats() lists, unless they say otherwise, and leave alpha alone.
#pragma once

#include <array>

#include "fgraph/row_kernel.h"
#include "video/color/kernels/channel_mix.h"

namespace fgraph::kernels {

// A number for each of red, green and blue.
using Triple = std::array<float, 3>;

// Each component becomes (itself - from) * gain + to, in the units of the samples. The colour
// then goes `amount` of the way to one that measures as the input did.
struct Stretch {
  Triple from = {};
  Triple gain = {1, 1, 1};
  Triple to = {};
  Measure preserved = Measure::kNone;
  float amount = 1;
  // Whether the stretched colour is cut to whole numbers before it is measured.
  bool whole = false;
};
Kernel StretchColors(const PixelLayout& layout, const Stretch& stretch);

// What to add to dark, middling and light pixels, where full scale is 1. For integer samples.
struct Balance {
  Triple shadows = {};
  Triple midtones = {};
  Triple highlights = {};
  bool keep_lightness = false;
};
Kernel BalanceColors(const PixelLayout& layout, const Balance& balance);

// Each component's distance from luma is multiplied by gain + by_saturation * saturation, where
// saturation is from 0 to 1.
struct Saturation {
  Triple luma_weights = {};
  Triple gain = {};
  Triple by_saturation = {};
};
Kernel SaturateColors(const PixelLayout& layout, const Saturation& saturation);

}  // namespace fgraph::kernels
