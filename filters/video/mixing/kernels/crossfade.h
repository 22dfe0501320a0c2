// Weighted means of two rows, and the weights for them.
//
// All rows are padded like a kernel's, those of weights too. The sums are made in floats and
// rounded down, as ffmpeg's are.
#pragma once

#include <cstdint>
#include <span>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// `out` may be `a` or `b`.
struct RowPair {
  const std::uint8_t* a = nullptr;
  const std::uint8_t* b = nullptr;
  std::uint8_t* out = nullptr;
  int width = 0;
  int depth = 8;  // Up to 16.
};

// out = a * weight + b * (1 - weight). This one also takes a depth of 32, for floats.
void Crossfade(RowPair rows, float weight);
// The same with a weight for each sample.
void CrossfadeEach(RowPair rows, const float* weights);
// The same with the weight at index |a - b| of a table that has one for every valid sample.
void CrossfadeByDifference(RowPair rows, const float* table);

// Crossfade() of two crossfades: one of `a` and a row, and one of a row and `b`.
struct Detour {
  const std::uint8_t* row = nullptr;
  float weight = 0;
};
void CrossfadeThrough(RowPair rows, Detour from_a, Detour to_b, float weight);

// Crossfade() of the means of `window` samples from each one on, or as many as the row has.
// `scratch` has room for BlurScratchWords().
void CrossfadeBlurred(RowPair rows, int window, float weight, std::uint32_t* scratch);
inline constexpr int kMaxBlurWindow = 1 << 15;
constexpr int BlurScratchWords(int width, int window) {
  return (2 * PaddedWidth(width)) + kPaddedPixels + window;
}

// The mean of three rows, rounded down.
void MeanOfThree(const std::uint8_t* first, const std::uint8_t* second, const std::uint8_t* third,
                 std::uint8_t* out, int width, int depth);

// The levels values[x] * gain + bias.
struct Ramp {
  const float* values = nullptr;
  float gain = 1;
  float bias = 0;
};
enum class Edge : std::uint8_t {
  kSmooth,  // The weight eases from 0 to 1 as the level does.
  kHard,    // It jumps when the level reaches 1.
};
void WeighRamp(Ramp ramp, Edge edge, float* weights, int width);

// Gives a pixel the weight `limit` if the pictures are within that distance there, and otherwise 0.
// The distance is Euclidean, over all planes, with the largest sample as 1.
void WeighDistance(std::span<const RowPair> planes, float limit, float* weights);

}  // namespace fgraph::kernels
