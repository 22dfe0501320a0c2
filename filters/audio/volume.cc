#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#include "audio/samples.h"
#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

enum class Precision : std::uint8_t { kFixed, kFloat, kDouble };
enum class Eval : std::uint8_t { kOnce, kFrame };
enum class ReplayGain : std::uint8_t { kDrop, kIgnore, kTrack, kAlbum };

// A fixed-point gain has so many bits after the point.
constexpr int kFractionBits = 8;
constexpr int kFixedOne = 1 << kFractionBits;

// Whole samples are rounded and clipped. `in` and `out` may be the same.
template <std::integral Sample>
void Amplify(std::span<const Sample> in, std::span<Sample> out, double gain) {
  using Limits = std::numeric_limits<Sample>;
  constexpr std::int64_t kZero = kSilence<Sample>;
  constexpr double kMost = std::numeric_limits<std::int32_t>::max();
  const auto factor = static_cast<std::int64_t>(std::clamp(gain * kFixedOne, -kMost, kMost));
  std::ranges::transform(in, out.begin(), [factor](Sample sample) {
    const std::int64_t scaled = (((sample - kZero) * factor) + (kFixedOne / 2)) >> kFractionBits;
    return static_cast<Sample>(
        std::clamp<std::int64_t>(scaled + kZero, Limits::min(), Limits::max()));
  });
}

// Floating-point samples may exceed full scale.
template <std::floating_point Sample>
void Amplify(std::span<const Sample> in, std::span<Sample> out, double gain) {
  constexpr double kMost = std::numeric_limits<Sample>::max();
  const auto factor = static_cast<Sample>(std::clamp(gain, -kMost, kMost));
  std::ranges::transform(in, out.begin(), [factor](Sample sample) { return sample * factor; });
}

void Amplify(const Frame& in, WritableFrame& out, double gain) {
  VisitSampleType(in.shape().sample_format, [&]<class Sample> {
    // No precision takes 64-bit integers, whose products would overflow.
    if constexpr (!std::same_as<Sample, std::int64_t>) {
      for (int p = 0; p < in.plane_count(); ++p) {
        Amplify(in.samples<Sample>(p), out.mutable_samples<Sample>(p), gain);
      }
    }
  });
}

class Volume final : public FrameFilter {
 public:
  Volume() : FrameFilter(MediaType::kAudio) {
    options().Add("volume", &expression_, "The gain: a factor, or decibels as in -6dB.").Runtime();
    options().AddChoice("precision", &precision_,
                        {{"fixed", Precision::kFixed, "Whole samples, and steps of 1/256."},
                         {"float", Precision::kFloat, "32-bit floating point."},
                         {"double", Precision::kDouble, "64-bit floating point."}},
                        "The arithmetic, which decides the sample format.");
    options().AddChoice("eval", &eval_,
                        {{"once", Eval::kOnce, "At the start, and after a command."},
                         {"frame", Eval::kFrame, "For every frame."}},
                        "When the gain is worked out.");
    options().AddChoice("replaygain", &replay_gain_,
                        {{"drop", ReplayGain::kDrop, "Do not apply them."},
                         {"ignore", ReplayGain::kIgnore, "Do not apply them."},
                         {"track", ReplayGain::kTrack, "Not supported."},
                         {"album", ReplayGain::kAlbum, "Not supported."}},
                        "What to do with ReplayGain tags.");
    options().Add("replaygain_preamp", &preamp_, "Only 0, as ReplayGain is never applied.");
    options().Add("replaygain_noclip", &no_clip_, "Either, as ReplayGain is never applied.");
  }

 private:
  absl::Status Init() override {
    constexpr std::string_view kWhy =
        "not supported: ReplayGain tags cannot be read here; give the gain itself, as in "
        "volume=-6.5dB";
    if (replay_gain_ == ReplayGain::kTrack || replay_gain_ == ReplayGain::kAlbum) {
      return InvalidOption("replaygain", kWhy);
    }
    return preamp_ == 0 ? absl::OkStatus() : InvalidOption("replaygain_preamp", kWhy);
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    switch (precision_) {
      case Precision::kFixed:
        query.SetAll(SampleFormats{AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_S32,
                                   AV_SAMPLE_FMT_S32P, AV_SAMPLE_FMT_U8, AV_SAMPLE_FMT_U8P});
        break;
      case Precision::kFloat:
        query.SetAll(SampleFormats{AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP});
        break;
      case Precision::kDouble:
        query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_DBLP});
        break;
    }
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    channels_ = format.channel_layout.channels;
    sample_rate_ = format.sample_rate;
    time_base_ = format.time_base.value();
    if (eval_ == Eval::kOnce) return EvaluateOnce();
    // This gives `volume` a value for the first frame to build on.
    Evaluate();
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    return eval_ == Eval::kOnce ? EvaluateOnce() : absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    SetVariables(frame);
    if (eval_ == Eval::kFrame && !Evaluate() && !std::exchange(warned_, true)) {
      Log(LogLevel::kWarning, Cat("'", expression_, "' is not a finite number at frame ",
                                  frame_number(), "; such frames are silenced"));
    }
    consumed_ += sample_count_;

    const double gain =
        precision_ == Precision::kFixed ? std::round(volume_ * kFixedOne) / kFixedOne : volume_;
    if (gain == 1) return frame;
    if (!output().renders_downstream()) {
      if (std::optional<WritableFrame> own = frame.TryWrite()) {
        Amplify(*own, *own, gain);
        return *std::move(own);
      }
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    Amplify(frame, out, gain);
    return out;
  }

  void SetVariables(const Frame& frame) {
    n_ = static_cast<double>(frame_number());
    sample_count_ = frame.sample_count();
    pts_ = frame.info().pts == kNoTime ? NAN : static_cast<double>(frame.info().pts);
    t_ = frame_time();
    if (std::isnan(start_pts_)) {
      start_pts_ = pts_;
      start_t_ = t_;
    }
  }

  // Sets `volume_`, and returns whether the expression was finite. If not, the volume is 0.
  bool Evaluate() {
    const double value = expression_.Eval();
    volume_ = std::isfinite(value) ? value : 0;
    return std::isfinite(value);
  }

  absl::Status EvaluateOnce() {
    if (Evaluate()) return absl::OkStatus();
    const bool per_frame =
        std::ranges::any_of(std::array{&n_, &sample_count_, &pts_, &t_, &start_pts_, &start_t_},
                            [this](const double* variable) { return expression_.Uses(variable); });
    return InvalidOption(
        "volume", Cat("'", expression_, "' is not a finite number",
                      per_frame ? " before the first frame; add eval=frame to follow the stream"
                                : "; give a factor such as 0.5, or decibels such as -6dB"));
  }

  double n_ = NAN;
  double channels_ = NAN;
  double consumed_ = 0;
  double sample_count_ = NAN;
  double position_ = NAN;  // Frames do not remember where in a file they were.
  double pts_ = NAN;
  double sample_rate_ = NAN;
  double start_pts_ = NAN;
  double start_t_ = NAN;
  double t_ = NAN;
  double time_base_ = NAN;
  double volume_ = NAN;
  Scope scope_ = {{"n", &n_},
                  {"nb_channels", &channels_},
                  {"nb_consumed_samples", &consumed_},
                  {"nb_samples", &sample_count_},
                  {"pos", &position_},
                  {"pts", &pts_},
                  {"sample_rate", &sample_rate_},
                  {"startpts", &start_pts_},
                  {"startt", &start_t_},
                  {"t", &t_},
                  {"tb", &time_base_},
                  {"volume", &volume_}};

  Expression expression_ = {scope_, "1.0"};
  Precision precision_ = Precision::kFloat;
  Eval eval_ = Eval::kOnce;
  ReplayGain replay_gain_ = ReplayGain::kDrop;
  double preamp_ = 0;
  bool no_clip_ = true;
  bool warned_ = false;
};

}  // namespace

void RegisterVolume(Registry& registry) {
  registry.Add<Volume>("volume", "Make the audio louder or quieter.")
      .Example("volume=-6dB", "Halve the amplitude.")
      .Example("volume=0.2:enable='between(t,2,5)'",
               "Turn the sound down from the second to the fifth second.");
}

}  // namespace fgraph
