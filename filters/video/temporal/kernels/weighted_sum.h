// Weighted sums of rows. A `depth` of 32 means floats. Rows need no padding.
#pragma once

#include <cstdint>
#include <span>

namespace fgraph::kernels {

// Adds `count` samples of each row, times its weight, to `sums`, in the order of the rows. With
// `fresh`, the sums start from 0.
void AddRows(std::span<const std::uint8_t* const> rows, const float* weights, int depth, bool fresh,
             float* sums, int count);

// Stores `sums` times `scale`. Integers are rounded, and limited to what `depth` bits can hold.
void StoreSums(const float* sums, float scale, int depth, std::uint8_t* out, int count);

}  // namespace fgraph::kernels
