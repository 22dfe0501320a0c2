#include "video/color/palette/quantize.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace fgraph {
namespace {

// How many pixels have each level of one channel.
using Profile = std::array<std::int64_t, 256>;

struct Moments {
  std::int64_t count = 0;
  std::int64_t sum = 0;

  void Add(int level, std::int64_t times) {
    count += times;
    sum += times * level;
  }
  double mean() const { return static_cast<double>(sum) / static_cast<double>(count); }
};

Moments MomentsOf(const Profile& profile) {
  Moments all;
  for (int level = 0; level < 256; ++level) all.Add(level, profile[level]);
  return all;
}

double SquaredError(const Profile& profile, int mean) {
  double error = 0;
  for (int level = 0; level < 256; ++level) {
    error += static_cast<double>(profile[level]) * (level - mean) * (level - mean);
  }
  return error;
}

// The last level of the lower part, such that the two parts have the least error (Otsu's method).
int BestCut(const Profile& profile, Moments all) {
  Moments lower;
  int cut = 0;
  double best = 0;
  for (int level = 0; lower.count + profile[level] < all.count; ++level) {
    if (profile[level] == 0) continue;
    lower.Add(level, profile[level]);
    const Moments upper = {all.count - lower.count, all.sum - lower.sum};
    const double gap = upper.mean() - lower.mean();
    const double gain =
        gap * gap * static_cast<double>(lower.count) * static_cast<double>(upper.count);
    if (gain <= best) continue;
    best = gain;
    cut = level;
  }
  return cut;
}

// Some of the colours, with the best way to cut them in two.
class Box {
 public:
  explicit Box(std::span<CountedColor> colors) : colors_(colors) {
    std::array<Profile, kChannels> profiles = {};
    for (const auto& [color, count] : colors) {
      for (int c = 0; c < kChannels; ++c) profiles[c][Level(color, c)] += count;
    }
    double widest = 0;
    // Among equal channels, the one to which the eye is most sensitive is cut.
    for (const int channel : {kGreen, kRed, kBlue, kAlpha}) {
      const Moments all = MomentsOf(profiles[channel]);
      const auto mean = static_cast<int>((all.sum + (all.count / 2)) / all.count);
      const double error = SquaredError(profiles[channel], mean);
      mean_ |= static_cast<Argb>(mean) << (8 * channel);
      error_ += error;
      if (error <= widest) continue;
      widest = error;
      axis_ = channel;
      cut_ = BestCut(profiles[channel], all);
    }
  }

  Argb mean() const { return mean_; }
  // The squared error if all its pixels become the mean. It is 0 only for a single colour.
  double error() const { return error_; }

  // Keeps the lower part, and returns the upper.
  Box Cut() {
    const auto upper = std::ranges::partition(
        colors_, [&](const CountedColor& each) { return Level(each.color, axis_) <= cut_; });
    *this = Box(colors_.first(colors_.size() - upper.size()));
    return Box(upper);
  }

 private:
  std::span<CountedColor> colors_;
  Argb mean_ = 0;
  double error_ = 0;
  int axis_ = 0;
  int cut_ = 0;  // The last level of the lower part.
};

}  // namespace

std::vector<Argb> Quantize(std::span<CountedColor> colors, int count) {
  std::vector<Box> boxes = {Box(colors)};
  while (std::ssize(boxes) < count) {
    Box& worst = *std::ranges::max_element(boxes, {}, &Box::error);
    if (worst.error() == 0) break;
    boxes.push_back(worst.Cut());
  }
  std::vector<Argb> chosen(boxes.size());
  std::ranges::transform(boxes, chosen.begin(), &Box::mean);
  std::ranges::sort(chosen);
  return chosen;
}

}  // namespace fgraph
