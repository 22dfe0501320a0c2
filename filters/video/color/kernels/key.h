// Making alpha from the distance between colours and a key. All rows are padded like a kernel's.
#pragma once

#include <array>
#include <cstdint>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// Alpha is (distance - start) * slope, rounded down and limited to what `depth` bits can hold.
struct AlphaRamp {
  float start = 0;
  float slope = 1;
  int depth = 8;
};

// Sets the pixels' alpha from the distance of their R, G and B from `key`.
void KeyColors(const Pixels& pixels, std::array<float, 3> key, AlphaRamp ramp);

// For each of `width` pixels, the distance of its U and V from `key`.
void ChromaDistances(std::array<const std::uint8_t*, 2> chroma, int width,
                     const PixelLayout& layout, std::array<float, 2> key, float* distances);

// Adds to each value those on both sides of it. It reads one beyond each end.
void SumNeighbours(const float* values, int width, float* sums);

// Sets `alpha` from the sum of three rows of distances.
void KeySums(std::array<const float*, 3> rows, int width, AlphaRamp ramp, std::uint8_t* alpha);

}  // namespace fgraph::kernels
