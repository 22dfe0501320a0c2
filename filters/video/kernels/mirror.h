// Reversing the order of pixels.
#pragma once

#include <cstdint>

namespace fgraph::kernels {

// Copies `width` pixels of `step` bytes each, last first. `out` may be `in`.
void MirrorRow(const std::uint8_t* in, std::uint8_t* out, int width, int step);

}  // namespace fgraph::kernels
