// From the results of arithmetic back to samples.
#pragma once

#include <cstdint>
#include <limits>
#include <type_traits>

namespace fgraph {

// The floating-point type that is precise enough to work on `Sample`.
template <class Sample>
using RealFor =
    std::conditional_t<sizeof(Sample) <= 2 || std::is_same_v<Sample, float>, float, double>;

// A whole sample is clipped to its range, and loses its fraction. Floating-point samples may exceed
// full scale.
template <class Sample, class Real>
Sample Saturate(Real value) {
  if constexpr (std::is_integral_v<Sample>) {
    using Limits = std::numeric_limits<Sample>;
    // The greatest sample would be rounded up, out of range, if it had more bits than a Real.
    constexpr int kSpare = Limits::digits - std::numeric_limits<Real>::digits;
    constexpr int kCleared = kSpare > 0 ? kSpare : 0;
    constexpr auto kHigh = static_cast<Real>((Limits::max() >> kCleared) << kCleared);
    constexpr auto kLow = static_cast<Real>(Limits::min());
    // In this form, NaN is clipped too.
    value = value > kLow ? value : kLow;
    value = value < kHigh ? value : kHigh;
  }
  return static_cast<Sample>(value);
}

}  // namespace fgraph
