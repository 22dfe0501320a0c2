// Resampling a plane along straight lines.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph::kernels {

// Where the pixels of a turned plane come from, in units of 2^-kBits of the input's pixels.
struct Rotation {
  static constexpr int kBits = 16;
  static constexpr int kOne = 1 << kBits;

  // The source of the top left pixel.
  std::int64_t x = 0;
  std::int64_t y = 0;
  // A step to the right moves the source by (cosine, -sine), and a step down by (sine, cosine).
  int sine = 0;
  int cosine = kOne;
  // Otherwise, a source is rounded down to a pixel.
  bool bilinear = true;
};

// Writes the rows of `out` from `begin` up to `end`, with samples of `depth` bits. Where the source
// is over a pixel outside `in`, they are copied from `background`, which is as long as a row.
// Neither plane needs padding.
void RotateRows(const ConstPlane& in, const Plane& out, int begin, int end, int depth,
                const Rotation& rotation, const std::uint8_t* background);

}  // namespace fgraph::kernels
