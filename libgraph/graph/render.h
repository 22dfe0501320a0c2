// Where pending frames get their samples.
#pragma once

#include "fgraph/frame.h"

namespace fgraph::internal {

class Context;
class Outlet;

// Runs the kernels of a pending frame. The result lies where its source did if that can be, and
// otherwise in memory from `outlet`, or from the pool if that is null.
absl::StatusOr<Frame> Render(Frame frame, Context& context, Outlet* outlet);

}  // namespace fgraph::internal
