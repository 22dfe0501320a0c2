// Putting pictures side by side.
#pragma once

#include "fgraph/frame.h"
#include "fgraph/row_kernel.h"

namespace fgraph {

// Copies `area` of `from` to (x, y) of `to`, which has the same format of whole pixels, but only
// what falls on `rows` of `to`. In a subsampled plane, a corner that lies within a sample goes to
// its start or its end, as `corner` is kDown or kUp. `area` must lie in `from` after that.
void CopyArea(const Frame& from, Rect area, WritableFrame& to, int x, int y, Rounding corner,
              RowRange rows);

}  // namespace fgraph
