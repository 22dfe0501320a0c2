#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// Cuts a stream of items: pictures, or samples. Times count ticks of the link for pictures, and
// samples for sound. Where several options give a start, or an end, the widest section is kept.
class Trim final : public Filter {
 public:
  explicit Trim(MediaType type) : audio_(type == MediaType::kAudio) {
    SetReach({});
    AddInput({.type = type});
    AddOutput({.type = type});
    const std::string_view item = audio_ ? "sample" : "frame";
    const std::string_view unit = audio_ ? "samples" : "ticks of the time base";
    options().Add("start|starti", &start_, Cat("The time of the first ", item, " to keep."));
    options().Add("end|endi", &end_, Cat("The time of the first ", item, " to drop again."));
    options().Add("start_pts", &start_pts_, Cat("The start, in ", unit, "."));
    options().Add("end_pts", &end_pts_, Cat("The end, in ", unit, "."));
    options().Add("duration|durationi", &duration_, "How much to keep; 0 for no limit.");
    options().Add(Cat("start_", item), &start_index_,
                  Cat("The number of the first ", item, " to keep, from 0."));
    options().Add(Cat("end_", item), &end_index_,
                  Cat("The number of the first ", item, " to drop again."));
  }

 private:
  absl::Status Init() override {
    const std::string_view item = audio_ ? "sample" : "frame";
    if (start_index_ == -1) start_index_.reset();  // ffmpeg's way to write "not given".
    if (start_index_.value_or(0) < 0 || end_index_.value_or(0) < 0) {
      return InvalidOption(Cat(start_index_.value_or(0) < 0 ? "start_" : "end_", item),
                           Cat(item, "s are counted from 0, at the start of the stream"));
    }
    if (duration_.microseconds < 0) return InvalidOption("duration", "it must not be negative");
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    unit_ = audio_ ? Rational{1, format.sample_rate} : format.time_base;
    clock_ = FrameClock(format, unit_);
    if (start_pts_ == kNoTime) start_pts_.reset();
    if (end_pts_ == kNoTime) end_pts_.reset();
    if (start_) start_pts_ = std::min(Ticks(*start_), start_pts_.value_or(kMaxTicks));
    if (end_) end_pts_ = std::max(Ticks(*end_), end_pts_.value_or(-kMaxTicks));
    if (end_pts_ || end_index_ || duration_.microseconds > 0)
      output().mutable_format().endless = false;
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const std::int64_t items = audio_ ? frame.sample_count() : 1;
    const std::int64_t index = std::exchange(next_index_, next_index_ + items);
    clock_.Advance(frame);

    const std::int64_t to_start = DistanceToStart(index);
    if (to_start >= items) return absl::OkStatus();
    if (!std::exchange(started_, true) && duration_.microseconds > 0) {
      const std::int64_t origin = AddTicks(clock_.start(), audio_ ? to_start : 0);
      const std::int64_t end = AddTicks(origin, std::max<std::int64_t>(Ticks(duration_), 1));
      end_pts_ = std::max(end, end_pts_.value_or(-kMaxTicks));
    }

    const std::int64_t to_end = DistanceToEnd(index);
    if (to_end <= 0) {
      // The last picture lasts until this one; sound ends with its last sample.
      output().End(audio_ ? kNoTime : frame.info().pts);
      input().Close();
      return absl::OkStatus();
    }

    if (audio_) {
      const auto first = static_cast<int>(std::max<std::int64_t>(to_start, 0));
      const auto last = static_cast<int>(std::min(to_end, items));
      if (first >= last) return absl::OkStatus();
      FGRAPH_RETURN_IF_ERROR(frame.CropSamples(first, last - first));
      std::int64_t& pts = frame.info().pts;
      pts = AddTicks(pts, RescaleTicks(first, unit_, input().format().time_base));
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // How far the section's start and end lie beyond the latest frame's first item, number `index`.
  std::int64_t DistanceToStart(std::int64_t index) const {
    if (!start_index_ && !start_pts_) return 0;
    return std::min(start_index_ ? *start_index_ - index : kMaxTicks,
                    start_pts_ ? SubtractTicks(*start_pts_, clock_.start()) : kMaxTicks);
  }
  std::int64_t DistanceToEnd(std::int64_t index) const {
    if (!end_index_ && !end_pts_) return kMaxTicks;
    return std::max(end_index_ ? *end_index_ - index : 0,
                    end_pts_ ? SubtractTicks(*end_pts_, clock_.start()) : 0);
  }

  std::int64_t Ticks(Duration time) const {
    return RescaleTicks(std::max(time.microseconds, -kMaxTicks), kMicroseconds, unit_);
  }

  const bool audio_;
  std::optional<Duration> start_;
  std::optional<Duration> end_;
  Duration duration_;
  // These two come to hold the three above as well.
  std::optional<std::int64_t> start_pts_;
  std::optional<std::int64_t> end_pts_;
  std::optional<std::int64_t> start_index_;
  std::optional<std::int64_t> end_index_;

  Rational unit_;
  FrameClock clock_;
  std::int64_t next_index_ = 0;
  bool started_ = false;
};

}  // namespace

void RegisterTrim(Registry& registry) {
  registry.Add<Trim>("trim", "Keep one section of the video.", MediaType::kVideo)
      .Example("trim=start=0.2:end=5,setpts=PTS-STARTPTS",
               "Keep from 0.2 to 5 seconds, and move that to the start.");
  registry.Add<Trim>("atrim", "Keep one section of the audio, to the sample.", MediaType::kAudio)
      .Example("atrim=start=0.2:end=5,asetpts=PTS-STARTPTS",
               "Keep from 0.2 to 5 seconds, and move that to the start.");
}

}  // namespace fgraph
