// Pictures that lie within other pictures, in ways that Frame's own views cannot express.
#pragma once

#include <span>

#include "fgraph/frame.h"

namespace fgraph {

// What an input needs of the frames that it makes views of.
inline constexpr Perms kViewPerms = Perms::kRead | Perms::kPreserve | Perms::kReuse;

// A read-only picture of `shape`, whose `planes` are parts of `whole`. It has the info and any
// palette of `whole`, and keeps all of it alive.
absl::StatusOr<Frame> ViewOf(Frame whole, const FrameShape& shape,
                             std::span<const ConstPlane> planes);

}  // namespace fgraph
