// A low-pass filter that spares edges: it runs along each row, then down each column, then through
// time. At each step a value is drawn toward the result before it, the more the nearer they are.
#pragma once

#include <cstdint>
#include <vector>

#include "fgraph/frame.h"
#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// Results are carried at this depth whatever the picture's, so that a difference fits in 16 bits.
using Level = std::int16_t;
inline constexpr int kLevelBits = 15;

// What share of a difference is kept, in 32768ths. It falls from 1 to 0 as the difference grows.
struct Falloff {
  // Differences count in bins of this many levels.
  static constexpr int kBinBits = 3;

  // The share is (1 - difference / reach) ^ 8.
  static Falloff Computed(int reach);

  std::uint16_t reach = 0;
  // These take `reach` to 32767: a shift left, and then a factor in 65536ths.
  int shift = 0;
  std::uint16_t scale = 0;
  // If it is not empty, the share is looked up here by bin instead, which is much slower.
  std::vector<std::int32_t> table = {};
};

// A part of a plane. It depends on the parts to its left and above, which must have been done.
struct DenoiseTile {
  // Each step along a row must wait for the last, so it takes many rows at once to keep the
  // processor busy.
  static constexpr int kBandRows = 96;

  // In levels, for a tile of that width. The spare ones keep the rows from all falling into one set
  // of the cache.
  static Size ScratchSize(int width) { return {PaddedWidth(width) + 32, kBandRows}; }

  // Unless `area` reaches the right edge, its width is a multiple of kPaddedPixels.
  Rect area;
  int depth = 0;
  const Falloff* spatial = nullptr;
  const Falloff* temporal = nullptr;

  // The whole plane. They may be the same.
  ConstPlane in;
  Plane out;

  // The last results of each pass, which it updates. These too are for the whole plane, and their
  // rows are as long as PaddedWidth().
  Level* left = nullptr;   // For each row.
  Level* above = nullptr;  // For each column.
  Plane history;           // For each sample.
  // There is no history yet, and the picture itself stands for it.
  bool first = false;

  Plane scratch;
};

void Denoise(const DenoiseTile& tile);

}  // namespace fgraph::kernels
