// Reversing the order of pixels.
#pragma once

#include <cstdint>

namespace fgraph::kernels {

// Copies `width` pixels of `step` bytes each, last first. The rows must not overlap.
void MirrorRow(const std::uint8_t* in, std::uint8_t* out, int width, int step);

}  // namespace fgraph::kernels
