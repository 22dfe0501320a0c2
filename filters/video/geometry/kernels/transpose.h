// Turning columns into rows.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fgraph::kernels {

// Writes `height` rows of `width` pixels, of `step` bytes each: pixel (x, y) of `out` is pixel
// (y, x) of `in`. The two must not overlap. Either stride may be negative.
void Transpose(const std::uint8_t* in, std::ptrdiff_t in_stride, std::uint8_t* out,
               std::ptrdiff_t out_stride, int width, int height, int step);

// The same for a square that is in cache, with no gaps between the rows of `in`. Its pixels have 1,
// 2 or 4 bytes.
inline constexpr int kSquareSide = 64;
void TransposeSquare(const std::uint8_t* in, std::uint8_t* out, std::ptrdiff_t out_stride,
                     int step);

}  // namespace fgraph::kernels
