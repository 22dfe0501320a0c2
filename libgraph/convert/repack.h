// The kernel that moves samples between packed pixels and planes.
#pragma once

#include "fgraph/row_kernel.h"

namespace fgraph::internal {

// Both formats are `plain`, alike but for their packing and alpha, and one of them is planar.
// Alpha is dropped, or added as opaque; so are the spare bytes of formats such as rgb0.
Kernel MakeRepacker(AVPixelFormat from, const FrameShape& to);

}  // namespace fgraph::internal
