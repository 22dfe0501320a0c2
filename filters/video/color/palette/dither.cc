#include "video/color/palette/dither.h"

#include <algorithm>
#include <array>
#include <vector>

namespace fgraph {
namespace {

// The threshold, from 0 to 63, at a place in Bayer's 8x8 matrix.
constexpr int BayerRank(int x, int y) {
  int rank = 0;
  for (int bit = 0; bit < 3; ++bit) {
    rank = (rank << 2) | ((((x ^ y) >> bit) & 1) << 1) | ((x >> bit) & 1);
  }
  return rank;
}

void MapInOrder(const ConstPlane& from, const Plane& to, Rect area, Dithering dithering,
                PaletteMap& map) {
  for (int y = area.y; y < area.y + area.height; ++y) {
    std::array<int, 8> pattern = {};
    for (int x = 0; dithering.method == Dither::kBayer && x < 8; ++x) {
      pattern[x] = (BayerRank(x, y) - 32) >> dithering.bayer_scale;
    }
    const Argb* in = from.row<Argb>(y);
    std::uint8_t* out = to.row(y);
    for (int x = area.x; x < area.x + area.width; ++x) {
      const Argb color = in[x];
      const auto level = [&](int c) {
        return std::min(std::max(Level(color, c) + pattern[x & 7], 0), 255);
      };
      const int alpha = Level(color, kAlpha);
      out[x] = map.Hides(alpha) ? PaletteMap::kTransparentIndex
                                : map.Nearest(level(kRed), level(kGreen), level(kBlue), alpha);
    }
  }
}

// How a pixel's error is shared among those to its right and below. It is in the top row's middle.
struct Diffusion {
  static constexpr int kReach = 2;
  int divisor = 1;
  std::array<std::array<int, (2 * kReach) + 1>, kReach + 1> shares = {};
};
constexpr Diffusion kHeckbert = {8, {{{0, 0, 0, 3, 0}, {0, 0, 3, 2, 0}}}};
constexpr Diffusion kFloydSteinberg = {16, {{{0, 0, 0, 7, 0}, {0, 3, 5, 1, 0}}}};
constexpr Diffusion kSierra2 = {16, {{{0, 0, 0, 4, 3}, {1, 2, 3, 2, 1}}}};
constexpr Diffusion kSierraLite = {4, {{{0, 0, 0, 2, 0}, {0, 1, 1, 0, 0}}}};
constexpr Diffusion kSierra3 = {32, {{{0, 0, 0, 5, 3}, {2, 4, 5, 4, 2}, {0, 2, 3, 2, 0}}}};
constexpr Diffusion kBurkes = {32, {{{0, 0, 0, 8, 4}, {2, 4, 8, 4, 2}}}};
constexpr Diffusion kAtkinson = {8, {{{0, 0, 0, 1, 1}, {0, 1, 1, 1, 0}, {0, 0, 1, 0, 0}}}};

// A pixel in one vector, by channel.
using Levels = int __attribute__((vector_size(kChannels * sizeof(int))));

Levels Unpack(Argb color) {
  return Levels{Level(color, kBlue), Level(color, kGreen), Level(color, kRed),
                Level(color, kAlpha)};
}

// Each share is rounded toward zero and each sum is clipped, as in ffmpeg. So small errors die
// out, and flat or still areas compress well.
class Diffuser {
 public:
  Diffuser(const ConstPlane& from, const Plane& to, Rect area, PaletteMap& map)
      : from_(from), to_(to), area_(area), map_(&map), rows_(kRingRows * pitch()) {
    std::ranges::transform(map.palette(), entries_.begin(), Unpack);
  }

  // Each pixel waits for the one to its left, so several rows are worked on at once, each a little
  // behind the one above, to keep the processor busy. The result is that of one row at a time.
  template <const Diffusion& kDiffusion>
  void Run() {
    for (int y = 0; y < kReach; ++y) Load(y);
    for (int top = 0; top < area_.height; top += kBandRows) {
      std::array<Levels*, kRingRows> rows = {};
      std::array<std::uint8_t*, kBandRows> out = {};
      for (int i = 0; i < kBandRows; ++i) Load(top + kReach + i);
      for (int i = 0; i < kRingRows; ++i) rows[i] = Row(top + i);
      const int count = std::min(kBandRows, area_.height - top);
      for (int i = 0; i < count; ++i) out[i] = to_.row(area_.y + top + i) + area_.x;
      const int width = area_.width;
      for (int lead = 0; lead < width + (kLag * (count - 1)); ++lead) {
        for (int i = 0; i < count; ++i) {
          const int x = lead - (kLag * i);
          if (x >= 0 && x < width) out[i][x] = Settle<kDiffusion>(&rows[i], x);
        }
      }
    }
  }

 private:
  static constexpr int kReach = Diffusion::kReach;
  static constexpr int kBandRows = 6;
  static constexpr int kRingRows = kBandRows + kReach;
  static constexpr int kLag = (2 * kReach) + 1;

  // Rows have margins for the shares that fall outside.
  int pitch() const { return area_.width + (2 * kReach); }
  Levels* Row(int y) { return &rows_[((y % kRingRows) * pitch()) + kReach]; }

  void Load(int y) {
    if (y >= area_.height) return;
    const Argb* in = from_.row<Argb>(area_.y + y) + area_.x;
    std::transform(in, in + area_.width, Row(y), Unpack);
  }

  // Chooses the entry for pixel `x` of the first of `rows`, and passes its error on.
  template <const Diffusion& kDiffusion>
  int Settle(Levels* const* rows, int x) {
    const Levels& pixel = rows[0][x];
    if (map_->Hides(pixel[kAlpha])) return PaletteMap::kTransparentIndex;
    const int index = map_->Nearest(pixel[kRed], pixel[kGreen], pixel[kBlue], pixel[kAlpha]);
    const Levels error = (pixel - entries_[index]) & Levels{-1, -1, -1, 0};
#pragma GCC unroll 16
    for (int i = 0; i < (kReach + 1) * kLag; ++i) {
      const int share = kDiffusion.shares[i / kLag][i % kLag];
      if (share == 0) continue;
      Levels& neighbour = rows[i / kLag][x + (i % kLag) - kReach];
      Levels sum = neighbour + (error * share / kDiffusion.divisor);
      sum = sum > 0 ? sum : 0;
      neighbour = sum < 255 ? sum : 255;
    }
    return index;
  }

  ConstPlane from_;
  Plane to_;
  Rect area_;
  PaletteMap* map_;
  std::array<Levels, kPaletteSize> entries_ = {};
  std::vector<Levels> rows_;
};

}  // namespace

void MapToPalette(const ConstPlane& from, const Plane& to, Rect area, Dithering dithering,
                  PaletteMap& map) {
  const auto diffuser = [&] { return Diffuser(from, to, area, map); };
  switch (dithering.method) {
    case Dither::kNone:
    case Dither::kBayer:
      return MapInOrder(from, to, area, dithering, map);
    case Dither::kHeckbert:
      return diffuser().Run<kHeckbert>();
    case Dither::kFloydSteinberg:
      return diffuser().Run<kFloydSteinberg>();
    case Dither::kSierra2:
      return diffuser().Run<kSierra2>();
    case Dither::kSierraLite:
      return diffuser().Run<kSierraLite>();
    case Dither::kSierra3:
      return diffuser().Run<kSierra3>();
    case Dither::kBurkes:
      return diffuser().Run<kBurkes>();
    case Dither::kAtkinson:
      return diffuser().Run<kAtkinson>();
  }
}

}  // namespace fgraph
