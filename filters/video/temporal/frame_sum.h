// Two ways to make a weighted sum of pictures, with the same result.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "fgraph/row_kernel.h"

namespace fgraph {

// The most pictures that are read at once.
inline constexpr int kMaxSummands = 16;

// A kernel that adds up its picture and the others, with a weight for each, and multiplies by
// `scale`. It writes the planes that have a bit in `planes`.
Kernel WeightedSum(const FrameShape& shape, unsigned planes, std::vector<float> weights,
                   float scale);

// The sum of any number of pictures, gathered a few at a time. Threads may work at once on
// different `rows` of the picture, which begin at multiples of the chroma subsampling.
class FrameSum {
 public:
  FrameSum() = default;
  FrameSum(const FrameShape& shape, unsigned planes);

  // With `fresh`, they replace the sum.
  void Add(std::span<const Frame> frames, const float* weights, bool fresh, RowRange rows);
  // The planes that are not summed come from `rest`.
  void Store(float scale, const Frame& rest, WritableFrame& out, RowRange rows) const;

 private:
  std::array<std::vector<float>, 4> planes_;
};

}  // namespace fgraph
