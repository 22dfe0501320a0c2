// The vertical blurs that keep thin lines from flickering in interlaced video.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph::kernels {

// Five rows in order, of which the middle one is to be blurred. They are padded as a kernel's are.
struct FlickerRows {
  std::array<const std::uint8_t*, 5> in = {};
  std::uint8_t* out = nullptr;
  int width = 0;
  int depth = 8;
};

// Weights of 1, 2 and 1. It does not read the outermost rows.
void BlurFlicker(const FlickerRows& rows);
// Weights of -1, 2, 6, 2 and -1, which keep more detail. A sample only moves toward its neighbours.
void BlurFlickerSharply(const FlickerRows& rows);

}  // namespace fgraph::kernels
