#include <algorithm>
#include <cstdint>
#include <limits>
#include <string_view>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/paint.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// The padding at the start begins at time 0, and delays the input by its length. That at the stop
// begins where the input ends.
class TimePad final : public Filter {
 public:
  TimePad() {
    constexpr int kMost = std::numeric_limits<int>::max();
    AddInput();
    AddOutput();
    options().Add("start", &start_.frames, "How many frames to put first.").Range(0, kMost);
    options()
        .Add("stop", &stop_.frames, "How many frames to put last; -1 for no end of them.")
        .Range(-1, kMost);
    AddMode("start_mode", start_, "Copies of the first frame.", "What is put first.");
    AddMode("stop_mode", stop_, "Copies of the last frame.", "What is put last.");
    options()
        .Add("start_duration", &start_.duration, "How much time to put first, in place of start.")
        .Range(0, kMost);
    options()
        .Add("stop_duration", &stop_.duration, "How much time to put last, in place of stop.")
        .Range(0, kMost);
    options().Add("color", &color_, "The colour of the frames that are added.");
    SetReach({});
  }

 private:
  struct Padding {
    std::int64_t frames = 0;  // Counts down, unless it is negative.
    Duration duration;
    bool clone = false;
  };

  void AddMode(std::string_view name, Padding& padding, std::string_view clones,
               std::string_view help) {
    options().AddChoice(name, &padding.clone,
                        {{"add", false, "Frames of one colour."}, {"clone", true, clones}}, help);
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(Paint::Supports));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    for (Padding* padding : {&start_, &stop_}) {
      const bool timed = padding->duration.microseconds > 0;
      if (!timed && padding->frames == 0) continue;
      if (!format.frame_rate.known()) {
        return Invalid("its input has no constant frame rate to pad at; put fps=25 before it");
      }
      if (timed) padding->frames = padding->duration.ticks(format.frame_rate.inverse());
      interval_ =
          std::max<std::int64_t>(RescaleTicks(1, format.frame_rate.inverse(), format.time_base), 1);
      input().spec().min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse;
    }
    if (stop_.frames < 0) output().mutable_format().endless = true;
    clock_ = FrameClock(format, format.time_base);
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (start_.frames > 0 && CanMake(start_)) return PushPadding(start_, added_);
    if (first_waits_) {
      first_waits_ = false;
      PushInput(std::move(model_));
      return Flow::kProgress;
    }
    if (input().Request() != Flow::kEnd) return Flow::kProgress;

    const std::int64_t end = input().end_time() != kNoTime ? input().end_time() : clock_.end();
    if (stop_.frames != 0 && CanMake(stop_)) return PushPadding(stop_, AddTicks(end, added_));
    output().End(AddTicks(end, added_));
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    if (start_.frames > 0) {
      model_ = std::move(frame);
      first_waits_ = true;
    } else {
      PushInput(std::move(frame));
    }
    return absl::OkStatus();
  }

  void PushInput(Frame frame) {
    model_ = stop_.clone && stop_.frames != 0 ? frame.Share() : Frame();
    frame.info().pts = AddTicks(frame.info().pts, added_);
    output().Push(std::move(frame));
  }

  bool CanMake(const Padding& padding) const { return !padding.clone || model_; }

  absl::StatusOr<Flow> PushPadding(Padding& padding, std::int64_t time) {
    if (!padding.clone && !plain_) FGRAPH_RETURN_IF_ERROR(PaintPlainFrame());
    Frame frame = (padding.clone ? model_ : plain_).Share();
    frame.info().pts = time;
    frame.info().duration = interval_;
    frame.info().side_data = nullptr;  // Captions would be repeated.
    output().Push(std::move(frame));
    added_ = AddTicks(added_, interval_);
    if (padding.frames > 0) --padding.frames;
    return Flow::kProgress;
  }

  absl::Status PaintPlainFrame() {
    const StreamFormat& format = output().format();
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(FrameShape::Of(format)));
    Paint(color_, format).Fill(frame, {0, 0, format.width, format.height});
    plain_ = std::move(frame);
    return absl::OkStatus();
  }

  Padding start_;
  Padding stop_;
  Rgba color_;

  FrameClock clock_;
  std::int64_t interval_ = 0;  // The ticks that a frame of padding lasts.
  std::int64_t added_ = 0;     // The ticks of all the padding so far.
  Frame plain_;
  Frame model_;               // The frame to clone.
  bool first_waits_ = false;  // It is the input's first, and follows its clones.
};

}  // namespace

void RegisterTpad(Registry& registry) {
  registry.Add<TimePad>("tpad", "Add frames before and after the video.")
      .Example("tpad=stop_mode=clone:stop_duration=2", "Holds the last picture for two seconds.")
      .Example("tpad=start_duration=0.5:color=white", "Begins with half a second of white.");
}

}  // namespace fgraph
