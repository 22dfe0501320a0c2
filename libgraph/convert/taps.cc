#include "convert/taps.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace fgraph::internal {
namespace {

using Kind = Interpolation::Kind;

// With 16-bit samples, a sum of products stays within 32 bits, and leaves room for an offset.
constexpr int kMaxMagnitudes = 3 << Taps::kBits;
constexpr double kMaxLobes = 32;

double Radius(const Interpolation& how) {
  if (how.kind == Kind::kLanczos) return how.param0.value_or(3);
  return how.kind == Kind::kBicubic ? 2 : 1;
}

double Sinc(double x) {
  return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x);
}

// Mitchell and Netravali's family.
double Cubic(double x, double b, double c) {
  if (x < 1)
    return ((((12 - 9 * b - 6 * c) * x) + (-18 + 12 * b + 6 * c)) * x * x + (6 - 2 * b)) / 6;
  return (((((-b - 6 * c) * x) + (6 * b + 30 * c)) * x + (-12 * b - 48 * c)) * x +
          (8 * b + 24 * c)) /
         6;
}

double Weight(const Interpolation& how, double distance) {
  const double radius = Radius(how);
  if (distance >= radius) return 0;
  if (how.kind == Kind::kBilinear) return 1 - distance;
  if (how.kind == Kind::kLanczos) return Sinc(distance) * Sinc(distance / radius);
  return Cubic(distance, how.param0.value_or(0), how.param1.value_or(0.6));
}

// Rounds the running total rather than each weight, so that a flat picture stays flat.
bool Quantize(const std::vector<double>& exact, double gain, std::vector<std::int16_t>& weights) {
  const double scale = gain * (1 << Taps::kBits) / std::reduce(exact.begin(), exact.end());
  double total = 0;
  double given = 0;
  double magnitudes = 0;
  for (const double weight : exact) {
    total += weight * scale;
    const double step = std::round(total) - given;
    given += step;
    magnitudes += std::fabs(step);
    if (!(std::fabs(step) <= INT16_MAX && magnitudes <= kMaxMagnitudes)) return false;
    weights.push_back(static_cast<std::int16_t>(step));
  }
  return true;
}

}  // namespace

std::optional<Taps> Taps::For(Line from, Line to, const Interpolation& how, double gain) {
  if (Radius(how) < 1 || Radius(how) > kMaxLobes) return std::nullopt;
  const double ratio = static_cast<double>(from.length) / to.length;
  // Shrinking widens the function, so that it removes what the output could not hold.
  const double stretch = std::max(ratio, 1.0);
  const double reach = Radius(how) * stretch;
  const int span = from == to ? 1 : static_cast<int>(std::ceil(2 * reach));

  Taps taps;
  taps.count = std::min(span, from.length);
  std::vector<double> exact;
  for (int i = 0; i < to.length; ++i) {
    const double centre = ((i + to.offset) * ratio) - from.offset;
    const int start = from == to ? i : static_cast<int>(std::floor(centre - reach)) + 1;
    const int first = std::clamp(start, 0, from.length - taps.count);
    exact.assign(taps.count, 0);
    for (int at = start; at < start + span; ++at) {
      exact[std::clamp(at - first, 0, taps.count - 1)] +=
          from == to ? 1 : Weight(how, std::fabs(at - centre) / stretch);
    }
    taps.first.push_back(first);
    if (!Quantize(exact, gain, taps.weights)) return std::nullopt;
  }
  return taps;
}

}  // namespace fgraph::internal
