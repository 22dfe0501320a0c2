#include "audio/dynamics/gain_smoother.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fgraph {

std::vector<double> GaussianWeights(int count, double sigma) {
  std::vector<double> weights(count);
  for (int i = 0; i < count; ++i) {
    const double x = (i - ((count - 1) / 2.0)) / sigma;
    weights[i] = std::exp(-x * x / 2);
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

GainSmoother::GainSmoother(int size, bool fade_in)
    : weights_(GaussianWeights(size, size / 6.0)), fade_in_(fade_in) {}

std::optional<double> GainSmoother::Add(Wish wish) {
  const std::size_t size = weights_.size();
  if (wanted_.empty()) {
    // The time before the stream is taken to be like its first block.
    initial_gain_ = fade_in_ ? std::min(wish.gain, 1.0) : wish.gain;
    wanted_.assign(size - 1, initial_gain_);
    wanted_.push_back(wish.gain);
    least_.push_back({initial_gain_, wish.audible});
  } else {
    wanted_.pop_front();
    wanted_.push_back(wish.gain);
    const double least = std::ranges::min(wanted_);
    // Each of the blocks before the stream looks one further ahead than the rest do.
    if (least_.size() <= size / 2) least_.back().gain = least;
    least_.push_back({least, least_.size() < size / 2 ? least_[0].audible : wish.audible});
  }
  if (least_.size() < size) return std::nullopt;

  double mean = 0;
  bool audible = false;
  for (std::size_t i = 0; i < size; ++i) {
    if (least_[i].audible) mean += weights_[i] * least_[i].gain;
    audible |= least_[i].audible;
  }
  least_.pop_front();
  // The block that follows starts at this gain.
  return std::min(audible ? mean : 1, wanted_[1]);
}

}  // namespace fgraph
