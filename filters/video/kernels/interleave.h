// Between packed pixels and a row for each of their bytes.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph::kernels {

using ByteRows = std::array<std::uint8_t*, 4>;

// Copies byte i of each of `width` pixels to `rows[i]`. `step`, the size of a pixel, is 2, 3 or 4.
void Deinterleave(const std::uint8_t* pixels, ByteRows rows, int width, int step);
// The reverse.
void Interleave(ByteRows rows, std::uint8_t* pixels, int width, int step);

}  // namespace fgraph::kernels
