// Turning ARGB pixels into indices of a palette.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"
#include "video/color/palette/palette_map.h"

namespace fgraph {

// The numbers are ffmpeg's.
enum class Dither : std::uint8_t {
  kNone,
  kBayer,
  kHeckbert,
  kFloydSteinberg,
  kSierra2,
  kSierraLite,
  kSierra3,
  kBurkes,
  kAtkinson,
};

struct Dithering {
  Dither method = Dither::kSierraLite;
  // Bayer's pattern spans 64 levels, halved so many times.
  int bayer_scale = 2;
};

// Writes the part of `to` within `area`, from that part of `from`.
void MapToPalette(const ConstPlane& from, const Plane& to, Rect area, Dithering dithering,
                  PaletteMap& map);

}  // namespace fgraph
