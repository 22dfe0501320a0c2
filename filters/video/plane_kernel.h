// Row kernels that treat each plane by itself, with settings of its own.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "fgraph/row_kernel.h"

namespace fgraph {

// One plane's part of a Strip.
struct PlaneStrip {
  RowRange rows;
  InputRows in;
  OutputRows out;
  std::uint8_t* scratch = nullptr;  // No other plane uses it.
  bool resumed = false;
};

// What is done to one plane. Without `run`, nothing.
struct PlaneKernel {
  int halo = 0;
  std::size_t scratch_bytes = 0;
  std::function<void(const PlaneStrip&)> run = nullptr;
};

// A kernel that runs each of `planes` on its plane, or null if they all do nothing.
Kernel EachPlane(std::array<PlaneKernel, 4> planes);

}  // namespace fgraph
