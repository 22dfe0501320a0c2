#include <algorithm>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/fields/field_rows.h"

namespace fgraph {
namespace {

// Moving the picture by one row makes each field the other, and leaves their order in time alone.
class ChangeFieldOrder final : public FrameFilter {
 public:
  ChangeFieldOrder() {
    SetReach({});
    options().AddChoice("order", &top_first_,
                        {{"bff", false, "The bottom field: the picture moves down a row."},
                         {"tff", true, "The top field: the picture moves up a row."}},
                        "Which field is to come first. Frames that are marked so already, or as "
                        "progressive, pass unchanged.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    // Chroma that two rows share cannot move by one.
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return HasMovableRows(layout) && layout.chroma_shift_y == 0 && !layout.palette;
    }));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    const FieldOrder wanted = top_first_ ? FieldOrder::kTopFirst : FieldOrder::kBottomFirst;
    const FieldOrder order = frame.info().field_order;
    if (order == wanted || order == FieldOrder::kProgressive) return frame;

    FGRAPH_ASSIGN_OR_RETURN(WritableFrame moved, output().NewFrameLike(frame));
    moved.info().field_order = wanted;
    const int last = frame.height() - 1;
    const int step = top_first_ ? 1 : -1;
    ParallelRows(frame.height(), frame.plane(0).row_bytes, [&](int begin, int end) {
      GatherRows(moved, begin, end, [&](int p, int y) {
        // The row that comes into view repeats the nearest of its field.
        const bool inside = y + step >= 0 && y + step <= last;
        return frame.plane(p).row(inside ? y + step : std::clamp(y - step, 0, last));
      });
    });
    return moved;
  }

  bool top_first_ = true;
};

}  // namespace

void RegisterFieldorder(Registry& registry) {
  registry.Add<ChangeFieldOrder>("fieldorder", "Change which field of interlaced video is first.")
      .Example("setfield=tff,fieldorder=bff", "Give broadcast video the field order of DV.");
}

}  // namespace fgraph
