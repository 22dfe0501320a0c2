#include "fgraph/row_filter.h"

#include <algorithm>

#include "frame/buffer.h"

namespace fgraph {

absl::StatusOr<RowFilter::Traits> RowFilter::BeginFrame(const Frame& /*frame*/) { return Traits(); }

absl::StatusOr<Frame> RowFilter::Process(Frame frame) {
  FGRAPH_ASSIGN_OR_RETURN(const Traits traits, BeginFrame(frame));
  if (traits.planes == 0) return frame;
  if (traits.in_place && !output().renders_downstream()) {
    if (std::optional<WritableFrame> writable = frame.TryWrite()) {
      FilterRows(*writable, *writable, traits.planes);
      return *std::move(writable);
    }
  }
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
  std::ranges::copy(frame.palette(), out.mutable_palette().begin());
  FilterRows(frame, out, traits.planes);
  return out;
}

void RowFilter::FilterRows(const Frame& in, WritableFrame& out, unsigned planes) const {
  const PixelLayout& layout = in.layout();
  const auto bytes_per_row = static_cast<std::int64_t>(internal::VisibleBytes(in)) / in.height();
  ParallelRows(in.height(), bytes_per_row, [&](int begin, int end) {
    for (int p = 0; p < layout.plane_count; ++p) {
      const ConstPlane from = in.plane(p);
      const Plane to = out.mutable_plane(p);
      const bool filtered = ((planes >> p) & 1U) != 0;
      if (!filtered && from.data == to.data) continue;
      for (int y = layout.PlaneHeight(p, begin); y < layout.PlaneHeight(p, end); ++y) {
        if (filtered) {
          FilterRow({p, y, from.width, from.row_bytes, from.row(y), to.row(y)});
        } else {
          internal::CopyRow(from.row(y), to.row(y), from.row_bytes);
        }
      }
    }
  });
}

}  // namespace fgraph
