// The peaks that sound reaches between its samples: measuring them, and keeping them down.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

namespace fgraph {

// Interpolates as ITU-R BS.1770 describes, but twice as finely. It skips what is too quiet to
// matter, which is most of any sound, and so is much faster than a meter that tells every peak.
class TruePeakDetector {
 public:
  // What lies between samples is known only so many samples later.
  static constexpr int kDelay = 16;

  TruePeakDetector(int channels, int sample_rate);

  // The greater of `floor` and the peak of as many samples as `interleaved` has, kDelay earlier.
  double Add(std::span<const double> interleaved, double floor);
  // The same for the last samples of a stream.
  double Finish(double floor);

 private:
  static constexpr int kTaps = 2 * kDelay;
  static constexpr int kRun = 64;

  // Of `count` samples, up to kRun, which have the rest of kTaps round them in `window`.
  float PeakOfRun(const float* window, int count, float floor) const;

  int channels_;
  std::vector<float> weights_;  // kTaps for each point between two samples.
  float overshoot_ = 1;         // The most that a point can exceed the samples round it by.
  std::vector<float> history_;  // The last kTaps - 1 samples of each channel.
};

// Turns down for 10 ms before a peak, stays down for as long as peaks follow within 100 ms, and
// recovers in 100 ms.
class TruePeakLimiter {
 public:
  TruePeakLimiter(int channels, int sample_rate, double ceiling);

  // Appends to `out` the samples that `in` decides. Both are interleaved.
  void Add(std::span<const double> in, std::vector<double>& out);
  // Appends the rest.
  void Finish(std::vector<double>& out);

 private:
  // The gain is a straight line over each step, of 10 ms. Holding and recovering take so many.
  static constexpr int kSteps = 10;

  // The gain at the end of the first step that is held.
  double NextGain();

  int channels_;
  int step_;
  double ceiling_;
  TruePeakDetector detector_;
  std::vector<double> held_;
  std::size_t measured_ = 0;    // How much of that the detector has had.
  std::deque<double> allowed_;  // The greatest gain for each step.
  double gain_ = -1;            // Negative before the first step.
  double recovery_ = 0;         // The rise in each step, while it recovers.
};

}  // namespace fgraph
