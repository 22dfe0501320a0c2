// The weights that resample a line of samples.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace fgraph::internal {

// The interpolating function, with libswscale's parameters and defaults.
struct Interpolation {
  enum class Kind : std::uint8_t { kBilinear, kBicubic, kLanczos };

  Kind kind = Kind::kBicubic;
  std::optional<double> param0 = std::nullopt;  // The cubic's B, or Lanczos's number of lobes.
  std::optional<double> param1 = std::nullopt;  // The cubic's C.
};

// A line to resample. A sample's centre lies `offset` of the way across the span that it covers.
struct Line {
  int length = 0;
  double offset = 0.5;

  friend bool operator==(Line, Line) = default;
};

// Output i is the sum of `count` inputs from `first[i]` on, each times its weight.
struct Taps {
  // The weights of an output add up to this, times any gain.
  static constexpr int kBits = 14;

  // Nothing if the weights are too large for 16-bit arithmetic. Beyond the ends of the input, its
  // end samples are repeated.
  static std::optional<Taps> For(Line from, Line to, const Interpolation& how, double gain);

  const std::int16_t* weights_of(int output) const {
    return &weights[std::size_t{1} * output * count];
  }

  int count = 0;
  std::vector<int> first;  // It never falls.
  std::vector<std::int16_t> weights;
};

}  // namespace fgraph::internal
