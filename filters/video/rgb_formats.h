// The formats of the filters that work on a pixel's red, green and blue together.
#pragma once

#include "fgraph/format.h"
#include "fgraph/negotiation.h"

namespace fgraph {

// RGB that EachPixel() can show as rows of 8-bit, 16-bit or float samples.
inline PixelFormats RgbFormats() {
  return PixelFormatsWhere([](const PixelLayout& layout) {
    return (layout.rgb && layout.plain) || layout.format == AV_PIX_FMT_GBRPF32 ||
           layout.format == AV_PIX_FMT_GBRAPF32;
  });
}

// The sample that stands for full intensity in one of those formats.
inline float FullScale(const PixelLayout& layout) {
  return layout.floating ? 1.0F : static_cast<float>(layout.max_value());
}

}  // namespace fgraph
