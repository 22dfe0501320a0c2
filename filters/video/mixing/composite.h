// Laying a picture that has alpha over another.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"

namespace fgraph {

enum class AlphaMode : std::uint8_t { kStraight, kPremultiplied };

// Where a picture lies on another.
struct Overlap {
  // `x` and `y` place the upper picture's corner in the lower, and may lie far outside it.
  static Overlap Of(Size under, Size over, int x, int y);

  bool empty() const { return under.width <= 0 || under.height <= 0; }

  // The part that they have in common, in the coordinates of each.
  Rect under;
  Rect over;
};

// Composites rows [begin, end) of `overlap`; calls for different rows may run at once.
//
// The formats are `plain`, with the same colour model, depth and chroma subsampling: 10 bits and
// planar, or 8 bits in any packing; 4:4:4, 4:2:2 or 4:2:0. The overlap's corner and `begin` are
// multiples of the subsampling. `over` has alpha, and `mode` describes it; `under` may have.
void Composite(WritableFrame& under, const Frame& over, const Overlap& overlap, AlphaMode mode,
               int begin, int end);

}  // namespace fgraph
