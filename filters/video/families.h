// Families of pixel formats, by which filters say what they take.
#pragma once

#include "fgraph/format.h"
#include "fgraph/negotiation.h"

namespace fgraph {

// Whether it is one of the yuvj formats, which are full range by name.
inline bool IsYuvj(const PixelLayout& layout) {
  return !layout.rgb && !layout.gray() && IsFullRange(layout.format, {});
}

// Y, U, V and perhaps alpha, each in a plane of its own.
inline bool IsPlanarYuv(const PixelLayout& layout) {
  return layout.plain && layout.planar && !layout.rgb && !layout.gray();
}

// R, G, B and perhaps alpha, packed or planar, without the unused byte that rgb0 has.
inline bool IsDenseRgb(const PixelLayout& layout) {
  const int pixel_bytes = layout.component_count * (layout.depth > 8 ? 2 : 1);
  return layout.plain && layout.rgb && (layout.planar || layout.planes[0].step == pixel_bytes);
}

// Grey, or R, G, B and perhaps alpha, each in a plane of native floats.
inline bool IsPlanarFloat(const PixelLayout& layout) {
  return layout.format == AV_PIX_FMT_GRAYF32 || layout.format == AV_PIX_FMT_GBRPF32 ||
         layout.format == AV_PIX_FMT_GBRAPF32;
}

inline bool IsFloatRgb(const PixelLayout& layout) { return layout.rgb && IsPlanarFloat(layout); }

// Whether rows of that layout mean the same wherever they stand. Those of a Bayer mosaic do not.
inline bool HasMovableRows(const PixelLayout& layout) { return layout.whole_pixels || !layout.rgb; }

// RGB that EachPixel() can show as rows of 8-bit, 16-bit or float samples.
inline PixelFormats RgbFormats() {
  return PixelFormatsWhere(
      [](const PixelLayout& layout) { return (layout.rgb && layout.plain) || IsFloatRgb(layout); });
}

// The sample that stands for full intensity in one of those formats.
inline float FullScale(const PixelLayout& layout) {
  return layout.floating ? 1.0F : static_cast<float>(layout.max_value());
}

}  // namespace fgraph
