#include "audio/dynamics/compressor.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace fgraph {
namespace {

// An envelope below this is silence. Left to decay, it would slow the arithmetic as a denormal.
constexpr double kLeastEnvelope = 1e-30;

// The gain for a level. On logarithmic axes it is flat on one side of the threshold and slopes on
// the other, and a parabola as wide as the knee joins the two.
class GainCurve {
 public:
  // The envelope is the level to the power `exponent`. `side` is 1 to act above the threshold, and
  // -1 to act below it.
  GainCurve(double threshold, double ratio, double knee, double exponent, double side)
      : scale_(static_cast<float>(side / exponent)),
        start_(static_cast<float>((side * std::log2(threshold)) - (std::log2(knee) / 2))),
        width_(static_cast<float>(std::log2(knee))),
        slope_(static_cast<float>(side * ((1 / ratio) - 1))),
        least_(side > 0 ? std::exp2(start_ / scale_) : 0),
        most_(side > 0 ? INFINITY : std::exp2(start_ / scale_)) {}

  float operator()(float envelope) const {
    if (envelope <= least_ || envelope >= most_) return 1;
    const float past = std::max((scale_ * std::log2(envelope)) - start_, 0.0F);
    return std::exp2(slope_ * (past < width_ ? past * past / (2 * width_) : past - (width_ / 2)));
  }

 private:
  float scale_;
  float start_;  // Of the knee, in doublings of the level.
  float width_;
  float slope_;
  // Only envelopes between these change the gain.
  float least_;
  float most_;
};

// The share of the way to the level that the envelope goes with each sample: it has four time
// constants in which to arrive.
double Pace(double milliseconds, int sample_rate) {
  return std::min(1.0, 4000 / (milliseconds * sample_rate));
}

}  // namespace

void Compressor::DeclareOptions(Options& options) {
  const auto add = [&](std::string_view name, double* value, double min, double max,
                       std::string_view help) {
    options.Add(name, value, help).Range(min, max).Runtime();
  };
  add("level_in", &input_gain_, 1.0 / 64, 64, "The gain before compression.");
  options
      .AddChoice("mode", &mode_,
                 {{"downward", Mode::kDownward, "Turn down what is above the threshold."},
                  {"upward", Mode::kUpward, "Turn up what is below the threshold."}},
                 "Which side of the threshold is brought toward it.")
      .Runtime();
  add("threshold", &threshold_, 1.0 / 1024, 1,
      "The level at which compression begins: a share of full scale, or decibels as in -18dB.");
  add("ratio", &ratio_, 1, 20, "So many decibels past the threshold come out as one.");
  add("attack", &attack_ms_, 0.01, 2000, "Milliseconds in which the gain follows a rising level.");
  add("release", &release_ms_, 0.01, 9000,
      "Milliseconds in which the gain follows a falling level.");
  add("makeup", &makeup_, 1, 64, "The gain after compression.");
  add("knee", &knee_, 1, 8,
      "The ratio of the levels, round the threshold, between which compression sets in; 1 is "
      "abrupt.");
  options
      .AddChoice("link", &link_,
                 {{"average", Link::kAverage, "Their mean."},
                  {"maximum", Link::kMaximum, "The loudest of them."}},
                 "How the channels make one level.")
      .Runtime();
  options
      .AddChoice("detection", &detection_,
                 {{"peak", Detection::kPeak, "The magnitudes of the samples."},
                  {"rms", Detection::kRms, "Their squares, which is smoother."}},
                 "What the level follows.")
      .Runtime();
  add("level_sc", &key_gain_, 1.0 / 64, 64,
      "The gain of the sound whose level is followed. It is not heard.");
  add("mix", &mix_, 0, 1, "The share of compressed sound in the output; the rest is uncompressed.");
}

void Compressor::Process(const Frame& key, double key_gain, WritableFrame& sound) {
  const bool squared = detection_ == Detection::kRms;
  const bool average = link_ == Link::kAverage;
  const GainCurve curve(threshold_, ratio_, knee_, squared ? 2 : 1,
                        mode_ == Mode::kDownward ? 1 : -1);
  const double attack = Pace(attack_ms_, key.shape().sample_rate);
  const double release = Pace(release_ms_, key.shape().sample_rate);
  const int key_channels = key.channels();
  const int channels = sound.channels();
  const double scale = key_gain * key_gain_ / (average ? key_channels : 1);
  const double wet = input_gain_ * makeup_ * mix_;
  const double dry = input_gain_ * (1 - mix_);

  const double* heard = key.samples<double>(0).data();
  double* sample = sound.mutable_samples<double>(0).data();
  // Each step of the envelope waits for the last, but the gains do not, so they have their own
  // loop.
  std::array<float, 256> block = {};
  for (int left = sound.sample_count(); left > 0; left -= std::ssize(block)) {
    const std::span envelopes(block.data(), std::min<std::size_t>(left, block.size()));
    double envelope = envelope_;
    for (float& each : envelopes) {
      double level = 0;
      for (int c = 0; c < key_channels; ++c, ++heard) {
        level = average ? level + std::abs(*heard) : std::max(level, std::abs(*heard));
      }
      level *= scale;
      if (squared) level *= level;
      envelope += (level - envelope) * (level > envelope ? attack : release);
      each = static_cast<float>(envelope);
    }
    envelope_ = envelope >= kLeastEnvelope && std::isfinite(envelope) ? envelope : 0;
    for (const float each : envelopes) {
      const double gain = (wet * curve(each)) + dry;
      for (int c = 0; c < channels; ++c) *sample++ *= gain;
    }
  }
}

}  // namespace fgraph
