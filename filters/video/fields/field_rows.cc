#include "video/fields/field_rows.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "video/view.h"

namespace fgraph {

void GatherRows(WritableFrame& picture, int begin, int end,
                absl::FunctionRef<const std::uint8_t*(int plane, int y)> source) {
  const PixelLayout& layout = picture.layout();
  for (int p = 0; p < layout.plane_count; ++p) {
    const Plane plane = picture.mutable_plane(p);
    for (int y = layout.PlaneHeight(p, begin); y < layout.PlaneHeight(p, end); ++y) {
      std::memcpy(plane.row(y), source(p, y), plane.row_bytes);
    }
  }
}

absl::StatusOr<Frame> FieldOf(Frame frame, bool bottom, const OutputPad& output) {
  frame.info().field_order = FieldOrder::kProgressive;
  const FrameShape shape = FrameShape::Of(output.format());
  absl::InlinedVector<ConstPlane, 4> planes;
  bool complete = true;
  for (int p = 0; p < frame.plane_count(); ++p) {
    ConstPlane& plane = planes.emplace_back(frame.plane(p));
    const int first = bottom && plane.height > 1 ? 1 : 0;
    plane.data = plane.row(first);
    plane.stride *= 2;
    plane.height = (plane.height + 1 - first) / 2;
    complete = complete && plane.height >= frame.layout().PlaneHeight(p, shape.height);
  }
  if (complete) return ViewOf(std::move(frame), shape, planes);

  FGRAPH_ASSIGN_OR_RETURN(WritableFrame field, output.NewFrameLike(frame));
  GatherRows(field, 0, shape.height,
             [&](int p, int y) { return planes[p].row(std::min(y, planes[p].height - 1)); });
  std::ranges::copy(frame.palette(), field.mutable_palette().begin());
  return field;
}

}  // namespace fgraph
