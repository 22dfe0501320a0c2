#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <utility>

#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/source.h"

namespace fgraph {
namespace {

constexpr int kAmplitude = 4095;  // An eighth of full scale.
constexpr int kBeepGain = 2;
constexpr int kBeepMilliseconds = 40;
constexpr int kDefaultFrameSamples = 1024;
constexpr double kMaxFrequency = 1e12;

// A wave whose phase is a 32-bit fraction of a turn. That wraps exactly, so the wave is as pure
// after a day as at the start. Its frequency is rounded to a whole step of phase, as is ffmpeg's:
// otherwise the two would drift apart within a minute.
class Oscillator {
 public:
  Oscillator() = default;
  Oscillator(double hertz, int sample_rate)
      : step_(static_cast<std::uint32_t>(
            std::llround(std::ldexp(std::fmod(hertz, sample_rate), 32) / sample_rate))) {}

  int At(std::int64_t sample) const {
    const std::uint32_t phase = static_cast<std::uint32_t>(sample) * step_;
    return (*turn_)[phase >> (32 - kTableBits)];
  }

 private:
  static constexpr int kTableBits = 15;
  using Table = std::array<std::int16_t, 1 << kTableBits>;

  static const Table& OneTurn() {
    static const Table kTable = [] {
      Table table = {};
      for (int i = 0; i < std::ssize(table); ++i) {
        const double angle = 2 * std::numbers::pi * std::ldexp(i, -kTableBits);
        table[i] = static_cast<std::int16_t>(std::lround(kAmplitude * std::sin(angle)));
      }
      return table;
    }();
    return kTable;
  }

  const Table* turn_ = &OneTurn();
  std::uint32_t step_ = 0;
};

class Sine final : public AudioSource {
 public:
  Sine() {
    options().Add("frequency|f", &frequency_, "The pitch, in hertz.").Range(0, kMaxFrequency);
    options()
        .Add("beep_factor|b", &beep_factor_,
             "Add a beep every second, at this multiple of the pitch; 0 for none.")
        .Range(0, kMaxFrequency);
    options().Add("sample_rate|r", &sample_rate_, "Samples a second.").Range(1, kMaxSampleRate);
    options().Add("duration|d", &duration_, "How long it lasts; 0 for ever.");
    options().Add("samples_per_frame", &frame_samples_, "How many samples each frame has.");
  }

 private:
  absl::Status Init() override {
    if (duration_.microseconds < 0) {
      return InvalidOption("duration", Cat(duration_, " is negative; for an endless tone give 0"));
    }
    if (duration_.microseconds > 0) SetDuration(duration_);
    tone_ = Oscillator(frequency_, sample_rate_);
    beep_ = Oscillator(frequency_ * beep_factor_, sample_rate_);
    time_base_ = 1.0 / sample_rate_;
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Fix(output(), {.sample_format = AV_SAMPLE_FMT_S16,
                         .sample_rate = sample_rate_,
                         .channel_layout = ChannelLayout::Default(1)});
    return absl::OkStatus();
  }

  absl::StatusOr<int> FrameSamples(std::int64_t first) override {
    n_ = static_cast<double>(output().frame_count());
    pts_ = static_cast<double>(first);
    t_ = pts_ * time_base_;
    const double count = std::nearbyint(frame_samples_.Eval());
    if (count >= 1 && count <= kMaxFrameSamples) return static_cast<int>(count);

    const std::string problem =
        Cat("frame ", output().frame_count(), " would have ", count, " samples");
    if (count > kMaxFrameSamples) {
      return InvalidOption("samples_per_frame",
                           Cat(problem, ", over the limit of ", kMaxFrameSamples));
    }
    if (!std::exchange(warned_, true)) {
      Log(LogLevel::kWarning, Cat(problem, "; such frames get ", kDefaultFrameSamples));
    }
    return kDefaultFrameSamples;
  }

  absl::Status Generate(std::int64_t first, WritableFrame& frame) override {
    const std::int64_t beep_length = std::int64_t{sample_rate_} * kBeepMilliseconds / 1000;
    std::int64_t second = first / sample_rate_;
    std::int64_t within = first % sample_rate_;
    std::int64_t position = first;
    for (std::int16_t& sample : frame.mutable_samples<std::int16_t>(0)) {
      int value = tone_.At(position++);
      // Each beep takes up its wave where the last left off.
      if (within < beep_length) value += kBeepGain * beep_.At((second * beep_length) + within);
      sample = static_cast<std::int16_t>(value);
      if (++within == sample_rate_) {
        within = 0;
        ++second;
      }
    }
    return absl::OkStatus();
  }

  double n_ = 0;
  double pts_ = 0;
  double t_ = 0;
  double time_base_ = 0;
  Scope scope_ = {{"n", &n_}, {"pts", &pts_}, {"t", &t_}, {"TB", &time_base_}};

  double frequency_ = 440;
  double beep_factor_ = 0;
  int sample_rate_ = 44100;
  Duration duration_;
  Expression frame_samples_ = {scope_, ToString(kDefaultFrameSamples)};

  Oscillator tone_;
  Oscillator beep_;
  bool warned_ = false;
};

}  // namespace

void RegisterSine(Registry& registry) {
  registry.Add<Sine>("sine", "Make a pure tone, at an eighth of full scale.")
      .Example("sine=frequency=1000:duration=5", "Make five seconds of a 1 kHz tone.");
}

}  // namespace fgraph
