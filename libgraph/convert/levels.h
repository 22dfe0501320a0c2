// How the samples of a component stand for its value.
#pragma once

#include <algorithm>
#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph::internal {

// A picture's shape, and the range of its samples.
struct Coding {
  FrameShape shape;
  bool full_range = false;

  const PixelLayout& layout() const { return PixelLayout::Of(shape.pixel_format); }
};

// A sample is `zero + span * value`. Values run from 0 to 1, or for chroma from -1/2 to 1/2.
struct Levels {
  double zero = 0;
  double span = 1;

  static Levels Of(const Coding& coding, int component) {
    const PixelLayout& layout = coding.layout();
    if (layout.floating) return {};
    const double max = layout.max_value();
    if (layout.rgb || component == 3) return {0, max};
    const double unit = 1 << (layout.depth - 8);
    if (component == 0) return coding.full_range ? Levels{0, max} : Levels{16 * unit, 219 * unit};
    return {128 * unit, coding.full_range ? max : 224 * unit};
  }
};

// Fills a row of samples of that layout's kind with their greatest value.
inline void FillOpaque(const PixelLayout& layout, std::uint8_t* row, int width) {
  if (layout.floating) {
    std::fill_n(reinterpret_cast<float*>(row), width, 1.0F);
  } else if (layout.depth > 8) {
    std::fill_n(reinterpret_cast<std::uint16_t*>(row), width, layout.max_value());
  } else {
    std::fill_n(row, width, 255);
  }
}

}  // namespace fgraph::internal
