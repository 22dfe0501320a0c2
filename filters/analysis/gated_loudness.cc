#include "analysis/gated_loudness.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fgraph {
namespace {

// It undoes the weighting's gain at 1 kHz.
constexpr double kOffset = -0.691;
constexpr double kBinsPerUnit = 100;
constexpr double kCeiling = 10;

std::size_t BinOf(double loudness) {
  const double above_floor =
      std::clamp(loudness, GatedLoudness::kFloor, kCeiling) - GatedLoudness::kFloor;
  return static_cast<std::size_t>(above_floor * kBinsPerUnit);
}

double LoudnessOfBin(std::size_t bin) {
  return (static_cast<double>(bin) / kBinsPerUnit) + GatedLoudness::kFloor;
}

const std::vector<double>& PowersOfBins() {
  static const std::vector<double> powers = [] {
    std::vector<double> all(BinOf(kCeiling) + 1);
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = PowerOfLoudness(LoudnessOfBin(i));
    return all;
  }();
  return powers;
}

}  // namespace

double LoudnessOfPower(double power) { return kOffset + (10 * std::log10(power)); }
double PowerOfLoudness(double loudness) { return std::pow(10, (loudness - kOffset) / 10); }

void GatedLoudness::Add(double power) {
  const double loudness = LoudnessOfPower(power);
  if (!std::isfinite(loudness) || loudness < kFloor) return;
  const std::size_t bin = BinOf(loudness);
  if (bin >= counts_.size()) counts_.resize(bin + 1);
  ++counts_[bin];
  ++windows_;
  total_power_ += power;
}

double GatedLoudness::Threshold() const {
  return LoudnessOfPower(total_power_ / static_cast<double>(windows_)) - gate_;
}

std::size_t GatedLoudness::FirstBinPassed() const { return BinOf(Threshold()); }

double GatedLoudness::Mean() const {
  const std::vector<double>& powers = PowersOfBins();
  std::int64_t passed = 0;
  double power = 0;
  for (std::size_t bin = FirstBinPassed(); bin < counts_.size(); ++bin) {
    if (counts_[bin] == 0) continue;
    passed += counts_[bin];
    power += static_cast<double>(counts_[bin]) * powers[bin];
  }
  return LoudnessOfPower(power / static_cast<double>(passed));
}

double GatedLoudness::Percentile(int percent) const {
  std::size_t bin = FirstBinPassed();
  const std::int64_t passed =
      std::accumulate(&counts_[bin], counts_.data() + counts_.size(), std::int64_t{0});
  std::int64_t rank = std::max<std::int64_t>(((percent * passed) + 50) / 100, 1);
  while (rank > counts_[bin]) rank -= counts_[bin++];
  return LoudnessOfBin(bin);
}

}  // namespace fgraph
