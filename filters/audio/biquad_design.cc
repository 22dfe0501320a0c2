#include "audio/biquad_design.h"

#include <cmath>
#include <numbers>

namespace fgraph {
namespace {

// The coefficients of s squared, s and 1, where s is i at the filter's frequency.
using Polynomial = std::array<double, 3>;

struct Prototype {
  Polynomial numerator;
  Polynomial denominator;
};

// 1 / Q. Here and below, `omega` is in radians a sample, and `root` is the gain's square root.
double Damping(const BiquadSpec& spec, double omega, double root) {
  switch (spec.width_unit) {
    case WidthUnit::kHertz:
      return spec.width / spec.hertz;
    case WidthUnit::kKilohertz:
      return 1000 * spec.width / spec.hertz;
    case WidthUnit::kOctaves:
      return 2 * std::sinh(std::numbers::ln2 / 2 * spec.width * omega / std::sin(omega));
    case WidthUnit::kSlope:
      return std::sqrt(((root + (1 / root)) * ((1 / spec.width) - 1)) + 2);
    default:
      return 1 / spec.width;
  }
}

Prototype SecondOrder(const BiquadSpec& spec, double damping, double root) {
  const Polynomial resonator = {1, damping, 1};
  const double knee = damping * std::sqrt(root);
  switch (spec.response) {
    case Response::kLowPass:
      return {{0, 0, 1}, resonator};
    case Response::kHighPass:
      return {{1, 0, 0}, resonator};
    case Response::kBandPass:
      return {{0, spec.constant_skirt ? 1 : damping, 0}, resonator};
    case Response::kBandReject:
      return {{1, 0, 1}, resonator};
    case Response::kAllPass:
      return {{1, -damping, 1}, resonator};
    case Response::kPeak:
      return {{1, damping * root, 1}, {1, damping / root, 1}};
    case Response::kHighShelf:
      return {{root * root, root * knee, root}, {1, knee, root}};
    case Response::kLowShelf:
      return {{root, root * knee, root * root}, {root, knee, 1}};
    default:
      return {{1, knee, root}, {root, knee, 1}};
  }
}

Prototype FirstOrder(Response response, double root) {
  switch (response) {
    case Response::kAllPass:
      return {{0, -1, 1}, {0, 1, 1}};
    case Response::kHighShelf:
      return {{0, root * root, root}, {0, 1, root}};
    case Response::kLowShelf:
      return {{0, root, root * root}, {0, root, 1}};
    default:
      return {{0, 1, root}, {0, root, 1}};
  }
}

// Puts (1 - 1/z) / ((1 + 1/z) tan(omega / 2)) for s, and clears the fractions.
std::array<double, 3> Bilinear(const Polynomial& p, int order, double omega) {
  const double sin = std::sin(omega / 2);
  const double cos = std::cos(omega / 2);
  if (order == 1) return {(p[2] * sin) + (p[1] * cos), (p[2] * sin) - (p[1] * cos), 0};
  const double high = p[0] * cos * cos;
  const double middle = p[1] * sin * cos;
  const double low = p[2] * sin * sin;
  return {low + high + middle, 2 * (low - high), low + high - middle};
}

}  // namespace

Biquad Design(const BiquadSpec& spec, int sample_rate) {
  const double omega = 2 * std::numbers::pi * spec.hertz / sample_rate;
  // These two decay as a resistor and capacitor would.
  const double decay = std::exp(-omega);
  if (spec.poles == 1 && spec.response == Response::kLowPass) {
    return {{1 - decay, 0, 0}, {1, -decay, 0}};
  }
  if (spec.poles == 1 && spec.response == Response::kHighPass) {
    return {{(1 + decay) / 2, -(1 + decay) / 2, 0}, {1, -decay, 0}};
  }
  // A tilt is a shelf of twice the gain, lowered by half of that.
  const double root = std::pow(10, spec.decibels / (spec.response == Response::kTilt ? 20 : 40));
  const Prototype prototype =
      spec.poles == 1 ? FirstOrder(spec.response, root)
                      : SecondOrder(spec, Damping(spec, omega, root) / spec.sharpness, root);
  return {Bilinear(prototype.numerator, spec.poles, omega),
          Bilinear(prototype.denominator, spec.poles, omega)};
}

Biquad Normalized(Biquad biquad, bool unity_at_dc) {
  auto& [b, a] = biquad;
  const double first = a[0];
  for (double& each : a) each /= first;
  for (double& each : b) each /= first;
  if (const double sum = b[0] + b[1] + b[2]; unity_at_dc && std::abs(sum) > 1e-6) {
    for (double& each : b) each *= (a[0] + a[1] + a[2]) / sum;
  }
  return biquad;
}

}  // namespace fgraph
