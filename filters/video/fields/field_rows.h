// Moving whole rows about, as filters do that take fields apart and put them together.
#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "fgraph/frame.h"
#include "fgraph/pad.h"

namespace fgraph {

// Fills rows [begin, end) of `picture`: row `y` of each plane is a copy of `source(plane, y)`.
void GatherRows(WritableFrame& picture, int begin, int end,
                absl::FunctionRef<const std::uint8_t*(int plane, int y)> source);

// The even rows of `frame`, or the odd ones, as a progressive picture for `output`. It is a view,
// unless a plane is a row short; the field's last row is then repeated in a copy.
absl::StatusOr<Frame> FieldOf(Frame frame, bool bottom, const OutputPad& output);

}  // namespace fgraph
