// How a lens darkens a picture away from its centre, as a row kernel.
#pragma once

#include <cstdint>
#include <memory>

#include "fgraph/row_kernel.h"

namespace fgraph {

struct Lens {
  double angle = 0;  // In radians, at half the picture's diagonal from the centre.
  double x = 0;      // The centre, in pixels.
  double y = 0;
  double scale_x = 1;  // What a pixel counts for.
  double scale_y = 1;
  bool undo = false;

  friend bool operator==(const Lens&, const Lens&) = default;
};

// The gain of each sample: the fourth power of the cosine of its angle from the axis, and 0 beyond
// the lens's own angle. The layout is `plain`, without alpha, and either planar or a single plane.
class Falloff {
 public:
  Falloff(const Lens& lens, const FrameShape& shape);

  // The kernel for the stream's picture of that number, on which the dither depends. Without
  // dither, samples are rounded down.
  Kernel MakeKernel(std::int64_t picture, bool dither) const;

 private:
  class GainMap;
  class Shader;

  FrameShape shape_;
  std::shared_ptr<const GainMap> full_;
  std::shared_ptr<const GainMap> chroma_;
};

}  // namespace fgraph
