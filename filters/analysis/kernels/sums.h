// Sums over the samples of pictures. They are exact, so slicing a plane cannot change them.
//
// Samples are bytes if `depth` is 8 or less, and otherwise native 16-bit words. Rows need no
// padding.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph::kernels {

// The rows [begin, end) of `plane`.
inline ConstPlane RowsOf(ConstPlane plane, int begin, int end) {
  plane.data = plane.row(begin);
  plane.height = end - begin;
  return plane;
}

struct Moments {
  std::uint64_t sum = 0;
  std::uint64_t squares = 0;
};
Moments MomentsOf(const ConstPlane& plane, int depth);

// How many samples are `limit` or less.
std::int64_t CountAtMost(const ConstPlane& plane, int depth, int limit);

// The sum of the squared differences between two planes of one size.
std::uint64_t SquaredError(const ConstPlane& a, const ConstPlane& b, int depth);

// The sum of the structural similarity of every window of 8x8 samples whose corner is at multiples
// of 4, in units of 1 / kSimilarityOne.
inline constexpr int kSimilarityOne = 1 << 30;
std::int64_t SimilaritySum(const ConstPlane& a, const ConstPlane& b, int depth);

}  // namespace fgraph::kernels
