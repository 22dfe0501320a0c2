// Sums and extremes of samples. Each keeps several running results, so that no addition waits for
// the one before, in an order that is the same on every processor.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

namespace fgraph {

// What `step(result, sample)` makes of every eighth sample, from each of the first eight.
template <class Sample, class Step>
std::array<Sample, 8> FoldInLanes(std::span<const Sample> samples, Step step) {
  std::array<Sample, 8> lanes = {};
  for (; samples.size() >= lanes.size(); samples = samples.subspan(lanes.size())) {
    for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = step(lanes[i], samples[i]);
  }
  for (const Sample sample : samples) lanes[0] = step(lanes[0], sample);
  return lanes;
}

template <class Sample>
Sample PeakOf(std::span<const Sample> samples) {
  return std::ranges::max(
      FoldInLanes(samples, [](Sample peak, Sample x) { return std::max(peak, std::abs(x)); }));
}

inline double MeanOf(std::span<const double> samples) {
  const auto sums = FoldInLanes(samples, [](double sum, double x) { return sum + x; });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(samples.size());
}

inline double MeanSquareOf(std::span<const double> samples) {
  const auto sums = FoldInLanes(samples, [](double sum, double x) { return sum + (x * x); });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(samples.size());
}

}  // namespace fgraph
