#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>

#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// Parks the whole stream, and then gives it last frame first.
class Reverser : public Filter {
 protected:
  explicit Reverser(MediaType type) {
    AddInput({.type = type});
    AddOutput({.type = type});
  }

  // Each frame is shown here as it comes, and given here as it leaves.
  virtual void Note(const Frame& frame) = 0;
  virtual absl::Status Emit(Frame frame) = 0;

 private:
  absl::Status Configure() final {
    if (!input().format().endless) return absl::OkStatus();
    return Invalid("its input never ends, so there is no last frame to start from; put ",
                   input().type() == MediaType::kAudio ? "atrim" : "trim",
                   "=duration=SECONDS before it");
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) final {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (frames_.empty()) return Flow::kEnd;
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, input().MakeReadable(std::move(frames_.back())));
    frames_.pop_back();
    FGRAPH_RETURN_IF_ERROR(Emit(std::move(frame)));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) final {
    Note(frame);
    FGRAPH_ASSIGN_OR_RETURN(frame, input().Park(std::move(frame)));
    frames_.push_back(std::move(frame));
    return absl::OkStatus();
  }

  // The output may be closed early, and other filters can use the room.
  absl::Status Finish() final {
    frames_.clear();
    return absl::OkStatus();
  }

  std::deque<Frame> frames_;
};

// The pictures change places, and the times stay where they were.
class VideoReverser final : public Reverser {
 public:
  VideoReverser() : Reverser(MediaType::kVideo) {
    NeedWholeStream("its first picture is its input's last");
  }

 private:
  struct Time {
    std::int64_t pts = 0;
    std::int64_t duration = 0;
  };

  void Note(const Frame& frame) override {
    times_.push_back({frame.info().pts, frame.info().duration});
  }

  absl::Status Emit(Frame frame) override {
    frame.info().pts = times_.front().pts;
    frame.info().duration = times_.front().duration;
    times_.pop_front();
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  std::deque<Time> times_;
};

// The sound starts when the input did, and has no gaps.
class AudioReverser final : public Reverser {
 public:
  AudioReverser() : Reverser(MediaType::kAudio) {}

 private:
  void Note(const Frame& frame) override {
    if (input().frame_count() == 1) start_ = frame.info().pts;
  }

  absl::Status Emit(Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    const int step = frame.channels() / frame.plane_count();
    VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
      for (int p = 0; p < frame.plane_count(); ++p) {
        const auto from = frame.samples<Sample>(p);
        auto to = out.mutable_samples<Sample>(p).begin();
        for (auto end = from.end(); end != from.begin(); end -= step) {
          to = std::copy(end - step, end, to);
        }
      }
    });
    const StreamFormat& format = output().format();
    out.info().pts =
        AddTicks(start_, RescaleTicks(samples_, {1, format.sample_rate}, format.time_base));
    samples_ += frame.sample_count();
    output().Push(std::move(out));
    if (output().frame_count() == input().frame_count()) output().End();
    return absl::OkStatus();
  }

  std::int64_t start_ = kNoTime;
  std::int64_t samples_ = 0;  // Pushed so far.
};

}  // namespace

void RegisterReverse(Registry& registry) {
  registry.Add<VideoReverser>("reverse", "Play the video backwards.")
      .Example("trim=end=5,reverse", "Play the first five seconds backwards.");
  registry.Add<AudioReverser>("areverse", "Play the audio backwards.")
      .Example("atrim=end=5,areverse", "Play the first five seconds backwards.");
}

}  // namespace fgraph
