#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/fields/field_rows.h"

namespace fgraph {
namespace {

class Weave final : public Filter {
 public:
  // With `overlapping`, each field is woven with the one before it and again with the one after.
  explicit Weave(bool overlapping) : overlapping_(overlapping) {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput({.yield = Yield::kNew});
    SetReach({.before = 1});
    options().AddChoice("first_field", &bottom_first_,
                        {{"top", false, "The top one."},
                         {"t", false, "The same as top."},
                         {"bottom", true, "The bottom one."},
                         {"b", true, "The same as bottom."}},
                        "Which field the first picture of the stream is.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    // Two pictures need not have one palette.
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return HasMovableRows(layout) && !layout.palette; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& format = output().mutable_format();
    format.height *= 2;
    if (!overlapping_) {
      format.time_base = format.time_base * Rational{2, 1};
      format.frame_rate = format.frame_rate * Rational{1, 2};
    }
    return CheckPictureSize(format.width, format.height);
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Frame earlier = std::exchange(previous_, Frame());
    if (earlier) FGRAPH_RETURN_IF_ERROR(PushWoven(earlier, frame));
    if (!earlier || overlapping_) previous_ = std::move(frame);
    return absl::OkStatus();
  }

  absl::Status PushWoven(const Frame& earlier, const Frame& later) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame woven, output().NewFrameLike(later));
    const bool later_on_top = bottom_first_ == (input().frame_count() % 2 == 0);
    const Frame* fields[] = {later_on_top ? &later : &earlier, later_on_top ? &earlier : &later};
    ParallelRows(woven.height(), woven.plane(0).row_bytes, [&](int begin, int end) {
      GatherRows(woven, begin, end,
                 [&](int p, int y) { return fields[y % 2]->plane(p).row(y / 2); });
    });

    FrameInfo& info = woven.info();
    info.field_order = later_on_top ? FieldOrder::kBottomFirst : FieldOrder::kTopFirst;
    if (overlapping_) {
      info.pts = earlier.info().pts;
    } else if (info.pts != kNoTime) {
      info.pts /= 2;
    }
    output().Push(std::move(woven));
    return absl::OkStatus();
  }

  bool overlapping_;
  bool bottom_first_ = false;
  Frame previous_;
};

}  // namespace

void RegisterWeave(Registry& registry) {
  registry
      .Add<Weave>("weave", "Join each pair of pictures as the fields of a frame twice as high.",
                  /*overlapping=*/false)
      .Example("setfield=bff,separatefields,hflip,weave=bottom",
               "Take the fields apart, mirror them, and put them together again.");
  registry
      .Add<Weave>("doubleweave", "Join every picture with the next as the fields of a frame.",
                  /*overlapping=*/true)
      .Example("setfield=tff,separatefields,doubleweave",
               "Make a whole frame at the time of each field.");
}

}  // namespace fgraph
