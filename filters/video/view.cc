#include "video/view.h"

#include <memory>
#include <utility>

namespace fgraph {

absl::StatusOr<Frame> ViewOf(Frame whole, const FrameShape& shape,
                             std::span<const ConstPlane> planes) {
  // The view lacks kWrite, so nothing is written through these.
  absl::InlinedVector<PlanePointer, 4> pointers;
  const auto add = [&](const void* data, std::ptrdiff_t stride) {
    pointers.push_back({static_cast<std::uint8_t*>(const_cast<void*>(data)), stride});
  };
  for (const ConstPlane& plane : planes) add(plane.data, plane.stride);
  if (whole.layout().palette) add(whole.palette().data(), 0);

  FrameInfo info = std::move(whole.info());
  const Perms perms = whole.perms() & kViewPerms;
  const auto keep = [owner = std::make_shared<Frame>(std::move(whole))] {};
  FGRAPH_ASSIGN_OR_RETURN(Frame view, Frame::Wrap(shape, pointers, perms, keep));
  view.info() = std::move(info);
  return view;
}

}  // namespace fgraph
