// Blurring by exponential smoothing, at a cost that does not depend on how far it reaches.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph::kernels {

// A sweep along a line of samples starts with `state` equal to the first, and replaces each with
// `state += gain * (sample - state)`. A step is a sweep forwards and then one backwards.
struct RecursiveBlur {
  // So many columns, or rows, are swept together.
  static constexpr int kBand = 64;
  static constexpr int Bands(int lines) { return (lines + kBand - 1) / kBand; }

  double gain_across = 1;  // Above 0, and at most 1.
  double gain_down = 1;
  int steps = 1;
  int depth = 8;  // From 8 to 16, or 32 for floats.

  // Whether the state can be 15 bits of fixed point rather than a float. Rounding stops it short
  // of its input by up to 0.5 / gain units, and that must stay under a quarter of a level.
  bool fixed_point() const {
    return depth < 15 && std::min(gain_across, gain_down) * (1 << (15 - depth)) >= 2;
  }

  // The scratch holds the plane in square tiles. An odd number in each row keeps a column of them
  // from falling into a few sets of the cache.
  static constexpr int TilesPerRow(int width) { return Bands(width) | 1; }
  std::size_t ScratchBytes(Size plane) const {
    const std::size_t tile = (fixed_point() ? sizeof(std::int16_t) : sizeof(float)) * kBand * kBand;
    return tile * TilesPerRow(plane.width) * Bands(plane.height);
  }
};

// Blurs a band of the columns of `in` into `scratch`, which is aligned to kAlignment.
void BlurDown(const RecursiveBlur& blur, ConstPlane in, int band, std::uint8_t* scratch);

// When that is done for all the columns, blurs a band of rows into `out`, which may be `in`.
void BlurAcross(const RecursiveBlur& blur, std::uint8_t* scratch, int band, Plane out);

}  // namespace fgraph::kernels
