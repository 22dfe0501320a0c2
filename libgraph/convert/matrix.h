// The kernel that turns YUV into RGB, or RGB into YUV.
#pragma once

#include "convert/levels.h"
#include "fgraph/row_kernel.h"

namespace fgraph::internal {

struct Recolor {
  // Planar and of one size. Subsampled chroma is repeated on the way in, in either direction; on
  // the way out it may be halved across, as the mean of two pixels. Alpha is dropped, or added as
  // opaque.
  Coding from;
  Coding to;
  AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED;
  // Whether 16-bit arithmetic will do: it is twice as fast, and good for results of 10 bits.
  bool coarse = false;
};

// Null for a matrix that is not a plain weighting of R, G and B.
Kernel MakeKernel(const Recolor& recolor);

}  // namespace fgraph::internal
