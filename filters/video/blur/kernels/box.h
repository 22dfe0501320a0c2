// Moving averages, at a cost that hardly depends on their length.
#pragma once

#include "video/plane_kernel.h"

namespace fgraph::kernels {

// A window of samples. Past its edges the plane is mirrored, the outermost sample included.
//
// As in ffmpeg, the sum is multiplied by the reciprocal of the length, rounded to 16 bits. With a
// radius in the hundreds that changes the brightness by a level or two.
struct Box {
  int radius = 1;  // From 1 to half of the plane's shorter side.
  int depth = 8;

  int length() const { return (2 * radius) + 1; }
};

// Averages along the rows of a plane that is `width` samples wide, `times` over.
PlaneKernel AverageAcross(Box box, int width, int times);

// Averages down its columns, once.
PlaneKernel AverageDown(Box box, int width);

}  // namespace fgraph::kernels
