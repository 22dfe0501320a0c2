#include "video/mixing/mosaic.h"

#include <algorithm>
#include <cstring>

namespace fgraph {

void CopyArea(const Frame& from, Rect area, WritableFrame& to, int x, int y, Rounding corner,
              RowRange rows) {
  const PixelLayout& layout = to.layout();
  const auto place = [&](int position, int shift) {
    return corner == Rounding::kUp ? -(-position >> shift) : position >> shift;
  };
  for (int p = 0; p < layout.plane_count; ++p) {
    const PixelLayout::PlaneInfo& plane = layout.planes[p];
    const ConstPlane in = from.plane(p);
    const Plane out = to.mutable_plane(p);
    const int in_left = place(area.x, plane.shift_x) * plane.step;
    const int out_left = place(x, plane.shift_x) * plane.step;
    const int bytes = std::min(layout.RowBytes(p, area.width), out.row_bytes - out_left);
    const int in_top = place(area.y, plane.shift_y);
    const int out_top = place(y, plane.shift_y);
    const int begin = std::max(layout.PlaneHeight(p, rows.begin), out_top);
    const int end =
        std::min(layout.PlaneHeight(p, rows.end), out_top + layout.PlaneHeight(p, area.height));
    for (int row = begin; row < end; ++row) {
      std::memcpy(out.row(row) + out_left, in.row(row - out_top + in_top) + in_left, bytes);
    }
  }
}

}  // namespace fgraph
