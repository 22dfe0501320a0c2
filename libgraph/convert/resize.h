// The kernel that resizes planes.
#pragma once

#include <optional>

#include "convert/levels.h"
#include "convert/taps.h"
#include "fgraph/row_kernel.h"

namespace fgraph::internal {

// Where chroma samples lie, as Line::offset.
struct ChromaSiting {
  double x = 0.5;
  double y = 0.5;

  friend bool operator==(ChromaSiting, ChromaSiting) = default;
};

struct Resize {
  // Planar integers, both RGB or both YUV or both grey. They may differ in depth, range and
  // subsampling. Alpha is dropped, or added as opaque.
  Coding from;
  Coding to;
  Interpolation interpolation = {};
  ChromaSiting from_siting = {};
  ChromaSiting to_siting = {};
  bool dither = false;
};

// Null if the interpolation's parameters are too wild for it.
Kernel MakeKernel(const Resize& resize);

}  // namespace fgraph::internal
