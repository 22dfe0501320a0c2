// Colours as AV_PIX_FMT_RGB32 and palettes hold them.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph {

using Argb = std::uint32_t;

// Its channels, from the lowest byte.
inline constexpr int kBlue = 0;
inline constexpr int kGreen = 1;
inline constexpr int kRed = 2;
inline constexpr int kAlpha = 3;
inline constexpr int kChannels = 4;
inline constexpr Argb kOpaque = 0xFF000000;

constexpr int Level(Argb color, int channel) {
  return static_cast<int>((color >> (8 * channel)) & 0xFF);
}

inline constexpr int kPaletteSize = 256;
using Palette = std::array<Argb, kPaletteSize>;

}  // namespace fgraph
