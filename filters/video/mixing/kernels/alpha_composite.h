// The arithmetic of laying one row of samples over another, with ffmpeg's rounding.
//
// `depth` is 8, for rows of bytes, or 10, for rows of native uint16_t. In the formulas, an alpha or
// a weight runs from 0 to 1. Rows must not overlap.
#pragma once

#include <cstdint>

namespace fgraph::kernels {

// under = under * (1 - weight) + over * weight: the nearest at 8 bits, and rounded down at 10.
void Blend(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight, int count,
           int depth);

struct Premultiplied {
  int zero = 0;  // The sample that multiplying by an alpha of 0 leaves.
  int bias = 0;
  bool additive = true;  // Whether `over` counts even where its weight is 0.
};

// under = (under - zero) * (1 - weight) + over + bias, clipped.
void BlendPremultiplied(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight,
                        int count, int depth, Premultiplied how);

// under = under * (1 - over) + over, for two alphas, rounded as by Blend().
void MergeAlpha(std::uint8_t* under, const std::uint8_t* over, int count, int depth);

// share = over / (under * (1 - over) + over), rounded down: how much of the merged alpha is
// `over`'s, and so the weight of its colour. It is 0 where both are.
void ShareOfAlpha(const std::uint8_t* under, const std::uint8_t* over, std::uint8_t* share,
                  int count, int depth);

// Reduces `count` alphas to one for every two, rounding up that number and rounding down the
// values. Each is the mean of a square from `row` and `below`. If the square lacks its lower half
// (`below` is null) or its right half (`count` is odd), the first sample stands in for that half.
void HalveAlpha(const std::uint8_t* row, const std::uint8_t* below, std::uint8_t* out, int count,
                int depth);

}  // namespace fgraph::kernels
