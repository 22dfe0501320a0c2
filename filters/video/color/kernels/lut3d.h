// Looking colours up in a three-dimensional table.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

enum class Interpolation : std::uint8_t { kNearest, kTrilinear, kTetrahedral, kPyramid, kPrism };

// A table for samples of any kind.
struct FloatGrid {
  using Point = std::array<float, 4>;  // R, G, B and a filler, with 1 for full scale.

  int size = 0;
  float full_scale = 1;
  // Along each axis, a sample lies (sample / full_scale - low) * density cells from the start.
  std::array<float, 3> low = {};
  std::array<float, 3> density = {};
  // Red varies fastest.
  std::vector<Point> points = {};
};

// Maps R, G and B, which are floats if `depth` is 32. Integers are rounded down.
void MapColors(const Pixels& pixels, int depth, const FloatGrid& grid, Interpolation how);

// All that an 8-bit pixel needs of the table, in half a cache line. For weights that add up to
// 255, a component is base / 2^kBaseBits + gain * sum(weight * corner) / 2^kSumBits.
struct alignas(32) ByteCell {
  static constexpr int kBaseBits = 5;
  static constexpr int kSumBits = kBaseBits + 16;
  // By component, then by corner: the first, then those further in red, in green and in both.
  using Face = std::array<std::array<std::int8_t, 4>, 3>;

  Face near = {};
  std::int16_t red_base = 0;
  std::int16_t green_base = 0;
  Face far = {};  // Further in blue.
  std::int16_t gain = 0;
  std::int16_t blue_base = 0;
};

// A faster table for 8-bit samples, whose first and last points stand for 0 and 255.
struct ByteGrid {
  static constexpr int kMaxSize = 65;
  static bool Supports(Interpolation how) {
    return how == Interpolation::kTetrahedral || how == Interpolation::kTrilinear;
  }

  int size = 0;
  // The cell that starts at each point. Red varies fastest.
  std::vector<ByteCell> cells = {};
};

void MapBytes(const Pixels& pixels, const ByteGrid& grid, Interpolation how);

}  // namespace fgraph::kernels
