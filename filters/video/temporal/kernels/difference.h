// Sums of the absolute differences between two planes of one size. Rows need no padding.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph::kernels {

// The mean over all samples, which have `depth` bits.
double MeanDifference(ConstPlane a, ConstPlane b, int depth);

inline constexpr int kCellSide = 4;

// For 8-bit samples: the sum in each of `count` square cells, in a row whose corner is at (x, y).
void CellDifferences(ConstPlane a, ConstPlane b, int x, int y, int count, std::int32_t* sums);

}  // namespace fgraph::kernels
