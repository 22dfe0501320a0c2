#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/source.h"

extern "C" {
#include <libavutil/lfg.h>
#include <libavutil/random_seed.h>
}

namespace fgraph {
namespace {

enum class Noise : std::uint8_t { kWhite, kPink, kBrown, kBlue, kViolet, kVelvet };

// The filters that colour white noise. With a `sign` of -1 their poles are mirrored, which turns
// the spectrum end for end: pink becomes blue, and brown violet.
class Shaper {
 public:
  // Paul Kellet's sum of one-pole filters, which falls by 3 dB an octave.
  void Pink(std::span<double> samples, double sign) {
    constexpr State kPoles = {0.99886, 0.99332, 0.969, 0.8665, 0.55, -0.7616};
    constexpr State kGains = {0.0555179, 0.0750759, 0.153852, 0.3104856, 0.5329522, -0.016898};
    State state = state_;
    double last = last_;
    for (double& sample : samples) {
      double sum = 0;
#pragma GCC unroll 6
      for (std::size_t i = 0; i < state.size(); ++i) {
        state[i] = (sign * kPoles[i] * state[i]) + (kGains[i] * sample);
        sum += state[i];
      }
      sum = sum + (last * 0.115926) + (sample * 0.5362);
      last = sample;
      sample = sum * 0.11;
    }
    state_ = state;
    last_ = last;
  }

  // A leaky integrator, which falls by 6 dB an octave.
  void Brown(std::span<double> samples, double sign) {
    double level = last_;
    for (double& sample : samples) {
      level = ((0.02 * sample) + (sign * level)) / 1.02;
      sample = level * 3.5;
    }
    last_ = level;
  }

 private:
  using State = std::array<double, 6>;

  State state_ = {};
  double last_ = 0;
};

class NoiseSource final : public AudioSource {
 public:
  NoiseSource() {
    options().Add("sample_rate|r", &sample_rate_, "Samples a second.").Range(15, kMaxSampleRate);
    options().Add("amplitude|a", &amplitude_, "How loud it is, with 1 as full scale.").Range(0, 1);
    options().Add("duration|d", &duration_, "How long it lasts; 0 for ever.");
    options().AddChoice("color|colour|c", &color_,
                        {{"white", Noise::kWhite, "As strong at every frequency."},
                         {"pink", Noise::kPink, "Falling by 3 dB an octave."},
                         {"brown", Noise::kBrown, "Falling by 6 dB an octave."},
                         {"blue", Noise::kBlue, "Pink, with the spectrum turned end for end."},
                         {"violet", Noise::kViolet, "Brown, with the spectrum turned end for end."},
                         {"velvet", Noise::kVelvet, "Pulses of one height, with silence between."}},
                        "The kind of noise.");
    options()
        .Add("seed|s", &seed_, "The same seed gives the same noise; -1 for a new one every time.")
        .Range(-1, UINT32_MAX);
    options()
        .Add("nb_samples|n", &frame_samples_, "How many samples each frame has.")
        .Range(1, kMaxFrameSamples);
    options()
        .Add("density", &density_,
             "The share of velvet's samples that are pulses; by default half.")
        .Range(0, 1);
    SetReach({});
  }

 private:
  absl::Status Init() override {
    if (duration_.microseconds < 0) {
      return InvalidOption("duration", Cat(duration_, " is negative; for endless noise give 0"));
    }
    if (density_ && color_ != Noise::kVelvet) return InvalidOption("density", "it needs c=velvet");
    if (duration_.microseconds > 0) SetDuration(duration_);
    av_lfg_init(&generator_, seed_ < 0 ? av_get_random_seed() : static_cast<unsigned>(seed_));
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Fix(output(), {.sample_format = AV_SAMPLE_FMT_DBL,
                         .sample_rate = sample_rate_,
                         .channel_layout = ChannelLayout::Default(1)});
    return absl::OkStatus();
  }

  absl::StatusOr<int> FrameSamples(std::int64_t /*first*/) override { return frame_samples_; }

  absl::Status Generate(std::int64_t /*first*/, WritableFrame& frame) override {
    const std::span<double> samples = frame.mutable_samples<double>(0);
    for (double& sample : samples) {
      const double fraction = static_cast<double>(av_lfg_get(&generator_)) / UINT32_MAX;
      sample = amplitude_ * ((2 * fraction) - 1);
    }
    if (color_ == Noise::kPink || color_ == Noise::kBlue) {
      shaper_.Pink(samples, color_ == Noise::kPink ? 1 : -1);
    } else if (color_ == Noise::kBrown || color_ == Noise::kViolet) {
      shaper_.Brown(samples, color_ == Noise::kBrown ? 1 : -1);
    } else if (color_ == Noise::kVelvet) {
      MakePulses(samples);
    }
    return absl::OkStatus();
  }

  // ffmpeg 5.1 makes pulses of the largest samples; the releases with `density`, of the smallest.
  void MakePulses(std::span<double> samples) const {
    const double low = density_ ? 0 : amplitude_ / 2;
    const double high = density_ ? amplitude_ * *density_ : INFINITY;
    for (double& sample : samples) {
      const double size = std::fabs(sample);
      sample = size > low && size < high ? std::copysign(amplitude_, sample) : 0;
    }
  }

  int sample_rate_ = 48000;
  double amplitude_ = 1;
  Duration duration_;
  Noise color_ = Noise::kWhite;
  std::int64_t seed_ = -1;
  int frame_samples_ = 1024;
  std::optional<double> density_;

  AVLFG generator_ = {};
  Shaper shaper_;
};

}  // namespace

void RegisterAnoisesrc(Registry& registry) {
  registry.Add<NoiseSource>("anoisesrc", "Make noise.")
      .Example("anoisesrc=color=pink:amplitude=0.3:duration=60", "Make a minute of pink noise.");
}

}  // namespace fgraph
