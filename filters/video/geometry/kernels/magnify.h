// Resizing a part of a picture whose edges need not lie between pixels.
#pragma once

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// In pixels from the picture's top left corner.
struct Window {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;

  friend bool operator==(Window, Window) = default;
};

// A kernel that fills a picture of `size` with `window`, which lies within pictures of `from`. They
// are `plain` and `planar`. It interpolates with Catmull and Rom's cubic, which puts a slope
// exactly where it belongs, and widens that as it shrinks, so that fine detail does not shimmer.
Kernel Magnify(const FrameShape& from, Window window, Size size);

}  // namespace fgraph::kernels
