// Recognising the lookup tables that are straight lines. Fades, gains and negatives are, and it
// is quicker to work their values out than to look them up.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace fgraph::internal {

// From `first` to `last`, the value at x is (slope * x + offset) >> 16, in arithmetic that wraps
// at 32 bits. It is level on either side.
struct Ramp {
  std::uint16_t first = 0;
  std::uint16_t last = 0;
  std::uint16_t before = 0;
  std::uint16_t after = 0;
  std::uint32_t slope = 0;
  std::uint32_t offset = 0;

  friend bool operator==(const Ramp&, const Ramp&) = default;
};

// A ramp that gives exactly `values`, of which there are from 2 to 65536, if one can be found.
std::optional<Ramp> FitRamp(std::span<const std::uint16_t> values);

}  // namespace fgraph::internal
