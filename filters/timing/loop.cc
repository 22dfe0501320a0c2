#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// Passes the stream on, keeping references to one section, and repeats that before going on.
//
// `start` is ffmpeg 5.1's, oddities included, so that its descriptions give the same result: it
// counts frames from 1, and what follows the repeats is delayed by the time at which they end,
// which leaves a gap. With `time`, which 5.1 lacks, the stream resumes without one.
class Loop final : public Filter {
 public:
  Loop() {
    AddInput();
    AddOutput();
    SetReach({});
    options()
        .Add("loop", &repeats_, "How many times to repeat the section; -1 for ever.")
        .Range(-1, std::numeric_limits<int>::max());
    options().Add("size", &size_, "The most frames in the section.").Range(0, 32'767);
    options()
        .Add("start", &start_, "Its first frame, counted from 1; 0 is the first too.")
        .Range(-1, static_cast<double>(kMaxTicks));
    options().Add("time", &time_, "The time of its first frame, in place of start.");
  }

 private:
  absl::Status Init() override {
    if (time_ && options().given("start") && start_ >= 0) {
      return InvalidOption("time", "give either this or start, not both");
    }
    if (!time_ && start_ < 0) return InvalidOption("start", "-1 needs the option time");
    if (repeats_ != 0 && size_ > 0) input().spec().min_perms = kKeep;
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (repeats_ != 0 && size_ == 0) {
      Log(LogLevel::kWarning, "nothing is repeated, as size is 0; set it to a number of frames");
      repeats_ = 0;
    }
    // An input may end before a later section starts, and then nothing is repeated.
    if (repeats_ < 0 && (time_ ? time_->microseconds <= 0 : start_ <= 1))
      output().mutable_format().endless = true;
    clock_ = FrameClock(input().format(), input().format().time_base);
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (!section_.empty() && (std::ssize(section_) == size_ || input().ended())) {
      Repeat();
      return Flow::kProgress;
    }
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    output().End(AddTicks(input().end_time(), delay_));
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    if (repeats_ != 0 && (!section_.empty() || SectionStarts())) {
      if (section_.empty()) section_start_ = clock_.start();
      FGRAPH_ASSIGN_OR_RETURN(Frame kept, Keep(frame.Share()));
      section_.push_back(std::move(kept));
      if (repeats_ < 0 && std::ssize(section_) == size_) input().Close();
    }
    delay_ = AddTicks(delay_, std::exchange(gap_, 0));
    Push(std::move(frame));
    return absl::OkStatus();
  }

  // A still picture is never parked, or it might be read from the disk at every repeat.
  absl::StatusOr<Frame> Keep(Frame frame) const {
    if (size_ == 1) return frame;
    return input().Park(std::move(frame));
  }

  bool SectionStarts() const {
    if (!time_) return input().frame_count() >= start_;
    return clock_.start() >=
           RescaleTicks(time_->microseconds, kMicroseconds, input().format().time_base);
  }

  // Pushes one frame of the section again.
  void Repeat() {
    if (next_ == 0) delay_ = AddTicks(delay_, SubtractTicks(clock_.end(), section_start_));
    SetReach({.before = static_cast<int>(section_.size() - 1 - next_)});
    // On the last round the frames are given away, so that they can be written without a copy.
    Push(repeats_ == 1 ? std::move(section_[next_]) : section_[next_].Share());
    if (++next_ < section_.size()) return;
    next_ = 0;
    if (repeats_ > 0) --repeats_;
    if (repeats_ != 0) return;
    section_.clear();
    SetReach({});
    if (!time_) gap_ = clock_.end();
  }

  void Push(Frame frame) {
    frame.info().pts = AddTicks(frame.info().pts, delay_);
    output().Push(std::move(frame));
  }

  static constexpr Perms kKeep = Perms::kRead | Perms::kPreserve | Perms::kReuse;

  int repeats_ = 0;  // Counts down.
  int size_ = 0;
  std::int64_t start_ = 0;
  std::optional<Duration> time_;

  FrameClock clock_;
  std::vector<Frame> section_;
  std::size_t next_ = 0;
  std::int64_t section_start_ = 0;
  std::int64_t delay_ = 0;
  std::int64_t gap_ = 0;  // Joins the delay if a frame follows the repeats.
};

}  // namespace

void RegisterLoop(Registry& registry) {
  registry.Add<Loop>("loop", "Repeat a section of the video.")
      .Example("loop=loop=2:size=10,setpts=N/FRAME_RATE/TB",
               "Play the first ten frames three times, and then the rest.");
}

}  // namespace fgraph
