#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "fgraph/sample_queue.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

constexpr std::int64_t kRepeatFrameSamples = 1024;
// Keeping a small frame costs more than copying its samples into a block of this many.
constexpr std::int64_t kBlockSamples = 32 * kRepeatFrameSamples;

// Passes the sound on, keeping one section, and repeats that before going on.
//
// As in ffmpeg, the section has the input's timestamps when it is first heard, and everything else
// is timed by its samples.
class AudioLoop final : public Filter {
 public:
  AudioLoop() {
    AddInput(
        {.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("loop", &repeats_, "How many times to repeat the section; -1 for ever.")
        .Range(-1, std::numeric_limits<int>::max());
    options()
        .Add("size", &size_,
             "The most samples in the section, which ends with the input at latest.")
        .Range(0, static_cast<double>(kMaxTicks));
    options()
        .Add("start", &start_, "Its first sample, counted from 0.")
        .Range(-1, static_cast<double>(kMaxTicks));
    options().Add("time", &time_, "The time of its first sample, in place of start.");
  }

 private:
  absl::Status Init() override {
    if (time_ && options().given("start") && start_ >= 0) {
      return InvalidOption("time", "give either this or start, not both");
    }
    if (!time_ && start_ < 0) return InvalidOption("start", "-1 needs the option time");
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (repeats_ != 0 && size_ == 0) {
      Log(LogLevel::kWarning, "nothing is repeated, as size is 0; set it to a number of samples");
      repeats_ = 0;
    }
    // An input may end before a later section starts, and then nothing is repeated.
    if (repeats_ < 0 && (time_ ? time_->microseconds <= 0 : start_ == 0)) {
      output().mutable_format().endless = true;
    }
    clock_ = FrameClock(input().format(), sample());
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (repeats_ != 0 && kept_ > 0 && (kept_ == size_ || input().ended())) {
      FGRAPH_RETURN_IF_ERROR(Repeat());
    } else if (rest_) {
      PushCounted(std::exchange(rest_, {}));
    } else if (input().Request() == Flow::kEnd) {
      output().End();
      return Flow::kEnd;
    }
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    const std::int64_t ahead =
        time_ ? SubtractTicks(RescaleTicks(time_->microseconds, kMicroseconds, sample()),
                              clock_.start())
              : start_ - seen_;
    if (seen_ == 0) now_ = clock_.start();
    seen_ += frame.sample_count();
    const std::int64_t first = kept_ > 0 ? 0 : std::max<std::int64_t>(ahead, 0);
    if (repeats_ == 0 || first >= frame.sample_count()) {
      PushCounted(std::move(frame));
      return absl::OkStatus();
    }
    // The count ignores the rounding of timestamps, but after a real gap time must not run back.
    if (kept_ == 0 || SubtractTicks(clock_.start(), now_) >= kRepeatFrameSamples)
      now_ = clock_.start();
    FGRAPH_RETURN_IF_ERROR(Keep(frame, static_cast<int>(first)));
    now_ = AddTicks(now_, frame.sample_count());
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // Adds to the section from sample `first` on. What lies beyond the section moves to `rest_`.
  absl::Status Keep(Frame& frame, int first) {
    const int total = frame.sample_count();
    const int count = static_cast<int>(std::min<std::int64_t>(total - first, size_ - kept_));
    const int end = first + count;
    Frame part = frame.Share();
    FGRAPH_RETURN_IF_ERROR(part.CropSamples(first, count));
    gathered_.Push(std::move(part), input().format().time_base);
    while (gathered_.size() >= kBlockSamples) FGRAPH_RETURN_IF_ERROR(ParkBlock());
    kept_ += count;
    if (repeats_ < 0 && kept_ == size_) input().Close();
    if (end == total) return absl::OkStatus();

    rest_ = frame.Share();
    FGRAPH_RETURN_IF_ERROR(rest_.CropSamples(end, total - end));
    return frame.CropSamples(0, end);
  }

  absl::Status ParkBlock() {
    const int count = static_cast<int>(std::min(gathered_.size(), kBlockSamples));
    FGRAPH_ASSIGN_OR_RETURN(Frame block, gathered_.Take(count, output()));
    FGRAPH_ASSIGN_OR_RETURN(section_.emplace_back(), input().Park(std::move(block)));
    return absl::OkStatus();
  }

  // Pushes a piece of the section again.
  absl::Status Repeat() {
    if (!gathered_.empty()) FGRAPH_RETURN_IF_ERROR(ParkBlock());
    while (round_.size() < kRepeatFrameSamples && next_ < section_.size()) {
      FGRAPH_ASSIGN_OR_RETURN(Frame part, input().MakeReadable(section_[next_++].Share()));
      round_.Push(std::move(part), input().format().time_base);
    }
    const int count = static_cast<int>(std::min(round_.size(), kRepeatFrameSamples));
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, round_.Take(count, output()));
    PushCounted(std::move(frame));
    if (round_.empty() && next_ == section_.size()) {
      next_ = 0;
      if (repeats_ > 0) --repeats_;
      if (repeats_ == 0) section_.clear();
    }
    return absl::OkStatus();
  }

  void PushCounted(Frame frame) {
    frame.info().pts = RescaleTicks(now_, sample(), output().format().time_base);
    now_ = AddTicks(now_, frame.sample_count());
    output().Push(std::move(frame));
  }

  Rational sample() const { return {1, input().format().sample_rate}; }

  int repeats_ = 0;  // Counts down.
  std::int64_t size_ = 0;
  std::int64_t start_ = 0;
  std::optional<Duration> time_;

  // All counts and times are in samples.
  FrameClock clock_;
  std::int64_t now_ = 0;  // The end of what has been pushed.
  std::int64_t seen_ = 0;
  std::vector<Frame> section_;
  SampleQueue gathered_;  // The end of the section, until it makes a block.
  std::int64_t kept_ = 0;
  Frame rest_;  // Of the frame in which the section ended.
  SampleQueue round_;
  std::size_t next_ = 0;  // The first part of the section that is not yet in `round_`.
};

}  // namespace

void RegisterAloop(Registry& registry) {
  registry.Add<AudioLoop>("aloop", "Repeat a section of the audio.")
      .Example("[0:a]aloop=loop=-1:size=2e9,atrim=duration=3",
               "Repeat the whole sound until it fills three seconds.")
      .Example("[0:a]aloop=loop=3:size=4800:time=0.5", "Stutter at half a second.");
}

}  // namespace fgraph
