#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "audio/fade_curve.h"
#include "audio/samples.h"
#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

class AudioFade final : public FrameFilter {
 public:
  AudioFade() : FrameFilter(MediaType::kAudio) {
    constexpr auto kMost = static_cast<double>(kMaxTicks);
    input().spec().in_place = true;
    options()
        .AddChoice("type|t", &direction_,
                   {{"in", Direction::kIn, "From silence, which lasts until the start."},
                    {"out", Direction::kOut, "To silence, which lasts from then on."}},
                   "Which way to fade.")
        .Runtime();
    options()
        .Add("start_sample|ss", &start_, "When the fade starts, in samples from time 0.")
        .Range(0, kMost)
        .Runtime();
    options()
        .Add("nb_samples|ns", &length_, "How many samples it lasts.")
        .Range(1, kMost)
        .Runtime();
    options()
        .Add("start_time|st", &start_time_, "When it starts, in place of start_sample.")
        .Range(0, kMost)
        .Runtime();
    options()
        .Add("duration|d", &duration_, "How long it lasts, in place of nb_samples; 0 is unused.")
        .Range(0, kMost)
        .Runtime();
    AddCurveOption(options(), "curve|c", &curve_, "How the gain rises from silence.").Runtime();
    options().Add("silence", &quiet_gain_, "The gain at the quiet end.").Range(0, 1).Runtime();
    options().Add("unity", &loud_gain_, "The gain at the loud end.").Range(0, 1).Runtime();
  }

 private:
  enum class Direction : std::uint8_t { kIn, kOut };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(FadeFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    clock_ = FrameClock(input().format(), sample());
    // In a description, st=0 is only the default, and leaves start_sample in force.
    if (start_time_ == Duration()) start_time_.reset();
    return OptionsChanged();
  }

  // Times are used up as they become counts, so that a later command may set either.
  absl::Status OptionsChanged() override {
    if (const std::optional<Duration> time = std::exchange(start_time_, std::nullopt)) {
      start_ = RescaleTicks(time->microseconds, kMicroseconds, sample());
    }
    if (const std::int64_t time = std::exchange(duration_, {}).microseconds; time > 0) {
      length_ = std::max<std::int64_t>(RescaleTicks(time, kMicroseconds, sample()), 1);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    clock_.Advance(frame);
    const std::int64_t elapsed = SubtractTicks(clock_.start(), start_);
    const bool before = elapsed < -frame.sample_count();
    const bool after = elapsed > length_;
    const bool rising = direction_ == Direction::kIn;
    if (before || after) return Hold(std::move(frame), after == rising ? loud_gain_ : quiet_gain_);

    gains_.resize(frame.sample_count());
    const auto length = static_cast<double>(length_);
    const auto done = static_cast<double>(elapsed);
    FillGains({curve_, length, rising ? done : length - done, rising ? 1 : -1}, gains_);
    const double floor = quiet_gain_;
    const double span = loud_gain_ - quiet_gain_;
    for (double& gain : gains_) gain = floor + (span * gain);
    return Amplify(std::move(frame));
  }

  // For a frame outside the fade.
  absl::StatusOr<Frame> Hold(Frame frame, double gain) {
    if (gain == 1) return frame;
    if (gain == 0) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame silence, output().NewFrameLike(frame));
      FillSilence(silence);
      return silence;
    }
    gains_.assign(frame.sample_count(), gain);
    return Amplify(std::move(frame));
  }

  absl::StatusOr<Frame> Amplify(Frame frame) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame own, input().MakeWritable(std::move(frame)));
    ApplyGains(gains_, own);
    return own;
  }

  Rational sample() const { return {1, input().format().sample_rate}; }

  Direction direction_ = Direction::kIn;
  std::int64_t start_ = 0;
  std::int64_t length_ = 44'100;
  std::optional<Duration> start_time_;
  Duration duration_;
  FadeCurve curve_ = FadeCurve::kLinear;
  double quiet_gain_ = 0;
  double loud_gain_ = 1;

  FrameClock clock_;
  std::vector<double> gains_;
};

}  // namespace

void RegisterAfade(Registry& registry) {
  registry.Add<AudioFade>("afade", "Fade the audio in or out.")
      .Example("[0:a]afade=t=in:d=0.2,afade=t=out:st=0.7:d=0.3:curve=qsin",
               "Fade in at the start, and out from 0.7 seconds.")
      .Example("[0:a]afade=t=out:st=0.5:d=0.2:silence=0.25",
               "Lower the sound smoothly to a quarter.");
}

}  // namespace fgraph
