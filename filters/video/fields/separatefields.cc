#include <numeric>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/fields/field_rows.h"
#include "video/view.h"

namespace fgraph {
namespace {

class SeparateFields final : public Filter {
 public:
  SeparateFields() {
    AddInput({.min_perms = kViewPerms});
    AddOutput();
    SetReach({.after = 1});
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(HasMovableRows));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& format = output().mutable_format();
    format.height = (format.height + 1) / 2;
    format.time_base = format.time_base * Rational{1, 2};
    format.frame_rate = format.frame_rate * Rational{2, 1};
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (!input().ended() || !second_) return input().Request();
    PushSecond(ToOutput(input().end_time()));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FrameInfo& info = frame.info();
    info.pts = ToOutput(info.pts);
    info.duration = Rescale(info.duration, input().format().time_base,
                            output().format().time_base * Rational{2, 1});
    if (second_) PushSecond(info.pts);
    // As in ffmpeg, that goes for progressive frames too.
    const bool bottom_first = info.field_order != FieldOrder::kTopFirst;
    FGRAPH_ASSIGN_OR_RETURN(Frame first, FieldOf(frame.Share(), bottom_first, output()));
    FGRAPH_ASSIGN_OR_RETURN(second_, FieldOf(std::move(frame), !bottom_first, output()));
    output().Push(std::move(first));
    return absl::OkStatus();
  }

  // The output's ticks are half as long, unless no fraction is that small.
  std::int64_t ToOutput(std::int64_t ticks) const {
    return Rescale(ticks, input().format().time_base, output().format().time_base);
  }

  void PushSecond(std::int64_t next_time) {
    FrameInfo& info = second_.info();
    const bool timed = info.pts != kNoTime && next_time != kNoTime;
    info.pts = timed ? std::midpoint(info.pts, next_time) : kNoTime;
    info.side_data = nullptr;  // Captions would be garbled if they came twice.
    output().Push(std::exchange(second_, Frame()));
  }

  Frame second_;  // It waits to learn when the next frame begins.
};

}  // namespace

void RegisterSeparatefields(Registry& registry) {
  registry
      .Add<SeparateFields>("separatefields",
                           "Make a frame of each field: twice as many, of half the height. The "
                           "bottom field is first unless the frame is marked otherwise.")
      .Example("setfield=tff,separatefields,unsharp,weave",
               "Sharpen interlaced video without mixing its fields.");
}

}  // namespace fgraph
