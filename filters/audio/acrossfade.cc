#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "audio/backlog.h"
#include "audio/fade_curve.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// ffmpeg makes one frame of a whole fade. So do we, up to this many samples.
constexpr std::int64_t kLongestFrame = 1 << 18;

// Plays the inputs one after another. Nothing says beforehand where one will end, so the length of
// a fade is always held back. The output is timed by its samples, from 0.
class CrossFade final : public Filter {
 public:
  CrossFade() {
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("nb_samples|ns", &length_, "How many samples a fade lasts.")
        .Range(1, std::numeric_limits<int>::max());
    options()
        .Add("duration|d", &duration_, "How long it lasts, in place of nb_samples; 0 is unused.")
        .Range(0, std::numeric_limits<int>::max());
    options().Add("overlap|o", &overlap_,
                  "Fade the next input in while the last fades out, rather than afterwards.");
    AddCurveOption(options(), "curve1|c1", &falling_.curve, "The curve of the sound that goes.");
    AddCurveOption(options(), "curve2|c2", &rising_.curve, "The curve of the sound that comes.");
    options().Add("inputs|n", &inputs_, "How many inputs.").Range(1, kMaxPads).NamedOnly();
  }

 private:
  // One side of a fade.
  struct Slope {
    FadeCurve curve = FadeCurve::kLinear;
    int direction = 1;
    std::int64_t length = 0;
    std::int64_t left = 0;
    std::vector<double> gains = {};

    // The gains of its next `count` samples.
    std::span<const double> Advance(int count) {
      const std::int64_t position = direction > 0 ? length - left : left - 1;
      gains.resize(count);
      FillGains({curve, static_cast<double>(length), static_cast<double>(position), direction},
                gains);
      left -= count;
      return gains;
    }
  };

  absl::Status Init() override {
    for (int i = 0; i < inputs_; ++i) {
      held_.emplace_back(AddInput({.type = MediaType::kAudio,
                                   .name = Cat("crossfade", i),
                                   .min_perms = Perms::kRead | Perms::kPreserve,
                                   .in_place = true}),
                         output());
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(FadeFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (duration_.microseconds > 0) length_ = duration_.ticks(sample());
    for (int i = 0; i < inputs_; ++i)
      output().mutable_format().endless |= input(i).format().endless;
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    while (!fading()) {
      const bool last = playing_ + 1 == inputs_;
      const std::int64_t spare = held_[playing_].size() - (last ? 0 : length_);
      if (spare > 0) return PushUnchanged(held_[playing_], spare);
      if (input(playing_).Request() != Flow::kEnd) return Flow::kProgress;
      if (last) {
        output().End();
        return Flow::kEnd;
      }
      if (held_[playing_ + 1].size() < length_ && input(playing_ + 1).Request() != Flow::kEnd) {
        return Flow::kProgress;
      }
      BeginFade();
    }
    // A short fade leaves some of what was held back.
    Backlog& going = held_[playing_ - 1];
    if (going.size() > falling_.left) return PushUnchanged(going, going.size() - falling_.left);
    FGRAPH_ASSIGN_OR_RETURN(Frame faded, Fade());
    Push(std::move(faded));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int index, Frame frame) override {
    return held_[index].Push(std::move(frame));
  }

  bool fading() const {
    return playing_ > 0 && (held_[playing_ - 1].size() > 0 || rising_.left > 0);
  }

  void BeginFade() {
    std::int64_t going = held_[playing_].size();
    std::int64_t coming = std::min(held_[++playing_].size(), length_);
    if (const std::int64_t least = std::min(going, coming); least < length_) {
      Log(LogLevel::kWarning, Cat("input ", going == least ? playing_ - 1 : playing_, " has only ",
                                  least, " samples for a fade of ", length_, ", so it is shorter"));
      if (overlap_) going = coming = least;
    }
    falling_.length = falling_.left = going;
    rising_.length = rising_.left = coming;
  }

  absl::StatusOr<Frame> Fade() {
    const bool falls = falling_.left > 0;
    Slope& slope = falls ? falling_ : rising_;
    const int count = static_cast<int>(std::min(slope.left, kLongestFrame));
    const int source = falls ? playing_ - 1 : playing_;
    FGRAPH_ASSIGN_OR_RETURN(Frame taken, held_[source].Take(count));
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, input(source).MakeWritable(std::move(taken)));
    if (overlap_) {
      FGRAPH_ASSIGN_OR_RETURN(const Frame coming, held_[playing_].Take(count));
      MixAtGains(falling_.Advance(count), frame, rising_.Advance(count), coming);
    } else {
      ApplyGains(slope.Advance(count), frame);
    }
    return frame;
  }

  absl::StatusOr<Flow> PushUnchanged(Backlog& from, std::int64_t count) {
    FGRAPH_ASSIGN_OR_RETURN(Frame frame,
                            from.Take(static_cast<int>(std::min(count, kLongestFrame))));
    Push(std::move(frame));
    return Flow::kProgress;
  }

  void Push(Frame frame) {
    frame.info().pts = RescaleTicks(pushed_, sample(), output().format().time_base);
    pushed_ += frame.sample_count();
    output().Push(std::move(frame));
  }

  Rational sample() const { return {1, output().format().sample_rate}; }

  std::int64_t length_ = 44'100;
  Duration duration_;
  bool overlap_ = true;
  Slope falling_ = {.direction = -1};
  Slope rising_;
  int inputs_ = 2;

  std::vector<Backlog> held_;
  int playing_ = 0;  // During a fade, the input that comes.
  std::int64_t pushed_ = 0;
};

}  // namespace

void RegisterAcrossfade(Registry& registry) {
  registry.Add<CrossFade>("acrossfade", "Play streams in turn, fading from each into the next.")
      .Example("[0:a][1:a]acrossfade=d=0.5:c1=qsin:c2=qsin",
               "Overlap two sounds by half a second, at constant power.");
}

}  // namespace fgraph
