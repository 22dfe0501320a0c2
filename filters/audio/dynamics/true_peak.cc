#include "audio/dynamics/true_peak.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "audio/dynamics/magnitudes.h"

namespace fgraph {

TruePeakDetector::TruePeakDetector(int channels, int sample_rate)
    : channels_(channels), history_(channels * (kTaps - 1)) {
  const int points = std::clamp((352'800 + sample_rate - 1) / sample_rate, 1, 16);
  for (int point = 1; point < points; ++point) {
    float sum = 0;
    for (int tap = 0; tap < kTaps; ++tap) {
      // A sinc under a Hann window.
      const double x = std::numbers::pi * (tap - (kDelay - 1) - (1.0 * point / points));
      weights_.push_back(static_cast<float>(std::sin(x) / x * (1 + std::cos(x / kDelay)) / 2));
      sum += std::abs(weights_.back());
    }
    overshoot_ = std::max(overshoot_, sum);
  }
}

double TruePeakDetector::Add(std::span<const double> interleaved, double floor) {
  const std::ptrdiff_t total = std::ssize(interleaved) / channels_;
  float peak = 0;
  std::array<float, kTaps - 1 + kRun> window = {};
  for (int c = 0; c < channels_; ++c) {
    float* const history = &history_[c * (kTaps - 1)];
    for (std::ptrdiff_t done = 0; done < total; done += kRun) {
      const int count = static_cast<int>(std::min<std::ptrdiff_t>(total - done, kRun));
      std::copy_n(history, kTaps - 1, window.begin());
      for (int n = 0; n < count; ++n) {
        window[kTaps - 1 + n] = static_cast<float>(interleaved[((done + n) * channels_) + c]);
      }
      const float to_beat = std::max(peak, static_cast<float>(floor));
      peak = std::max(peak, PeakOfRun(window.data(), count, to_beat));
      std::copy_n(&window[count], kTaps - 1, history);
    }
  }
  return std::max<double>(peak, floor);
}

double TruePeakDetector::Finish(double floor) {
  return Add(std::vector<double>(kTaps * channels_), floor);
}

float TruePeakDetector::PeakOfRun(const float* window, int count, float floor) const {
  if (PeakOf(std::span(window, count + kTaps - 1)) * overshoot_ <= floor) return 0;
  float peak = PeakOf(std::span(window + kDelay - 1, count));
  for (std::size_t first = 0; first < weights_.size(); first += kTaps) {
    std::array<float, kRun> points = {};
    for (int tap = 0; tap < kTaps; ++tap) {
      const float weight = weights_[first + tap];
      for (int n = 0; n < kRun; ++n) points[n] += weight * window[tap + n];
    }
    peak = std::max(peak, PeakOf(std::span<const float>(points.data(), count)));
  }
  return peak;
}

TruePeakLimiter::TruePeakLimiter(int channels, int sample_rate, double ceiling)
    : channels_(channels),
      step_(std::max(sample_rate / 100, 1)),
      ceiling_(ceiling),
      detector_(channels, sample_rate) {}

void TruePeakLimiter::Add(std::span<const double> in, std::vector<double>& out) {
  held_.insert(held_.end(), in.begin(), in.end());
  const std::size_t size = step_ * channels_;
  for (;;) {
    // The detector runs ahead by its delay, so that it answers for whole steps.
    const std::size_t end = ((allowed_.size() + 1) * size) + (TruePeakDetector::kDelay * channels_);
    if (end > held_.size()) break;
    const auto fresh = std::span(held_).subspan(measured_, end - measured_);
    allowed_.push_back(ceiling_ / detector_.Add(fresh, ceiling_));
    measured_ = end;
  }

  std::size_t done = 0;
  for (; std::ssize(allowed_) >= kSteps; allowed_.pop_front(), done += size) {
    if (gain_ < 0) gain_ = allowed_.front();
    const double next = NextGain();
    const double slope = (next - gain_) / step_;
    out.insert(out.end(), &held_[done], &held_[done + size]);
    double* sample = &out[out.size() - size];
    for (int n = 0; n < step_ && std::min(gain_, next) < 1; ++n) {
      for (int c = 0; c < channels_; ++c) *sample++ *= gain_ + (slope * n);
    }
    gain_ = next;
  }
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(done));
  measured_ -= done;
}

void TruePeakLimiter::Finish(std::vector<double>& out) {
  const std::size_t size = out.size() + held_.size();
  Add(std::vector<double>(((kSteps * step_) + TruePeakDetector::kDelay) * channels_), out);
  out.resize(size);
}

double TruePeakLimiter::NextGain() {
  const bool clear = std::all_of(allowed_.begin(), allowed_.begin() + kSteps - 1,
                                 [](double gain) { return gain == 1; });
  if (clear && recovery_ == 0) recovery_ = (1 - gain_) / kSteps;
  const double most = std::min(allowed_[0], allowed_[1]);
  if (gain_ + recovery_ < most) return gain_ + recovery_;
  recovery_ = 0;
  return most;
}

}  // namespace fgraph
