// What the filters that compute each sample from an expression share.
#pragma once

#include <cstdint>
#include <type_traits>

namespace fgraph {

// A formula is worth sharing among threads as if each sample had so many bytes.
inline constexpr std::int64_t kFormulaCostInBytes = 32;

// Integers are rounded toward zero, and wrap round within the bits of `max`.
template <class Sample>
Sample ToSample(double value, int max) {
  if constexpr (std::is_floating_point_v<Sample>) {
    return static_cast<Sample>(value);
  } else {
    constexpr double kLimit = 1 << 30;
    // NaN fails the first test, and so becomes 0.
    const double low = value > -kLimit ? value : -kLimit;
    return static_cast<Sample>(static_cast<int>(low < kLimit ? low : kLimit) & max);
  }
}

}  // namespace fgraph
