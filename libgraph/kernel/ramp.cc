#include "kernel/ramp.h"

#include <algorithm>

namespace fgraph::internal {
namespace {

constexpr std::int64_t kOne = 1 << 16;

// How far values stray, in units of 1 / kOne, from a line through the first of them.
struct Band {
  std::int32_t lowest = 0;
  std::int32_t highest = 0;

  std::int64_t width() const { return std::int64_t{highest} - lowest; }
};

Band BandAbout(std::span<const std::uint16_t> values, std::int64_t slope) {
  Band band;
  std::uint32_t line = std::uint32_t{values.front()} << 16;
  for (const std::uint32_t value : values) {
    const auto error = static_cast<std::int32_t>((value << 16) - line);
    band = {std::min(band.lowest, error), std::max(band.highest, error)};
    line += static_cast<std::uint32_t>(slope);
  }
  return band;
}

}  // namespace

// If the band is narrower than one, its upper edge rounds down to every value. Its width is convex
// in the slope, so bisection finds the narrowest, near the slope from one end to the other.
std::optional<Ramp> FitRamp(std::span<const std::uint16_t> values) {
  const int size = static_cast<int>(values.size());
  int first = 1;
  while (first < size - 1 && values[first] == values.front()) ++first;
  int last = std::max(size - 2, first);
  while (last > first && values[last] == values.back()) --last;
  const std::span<const std::uint16_t> rise = values.subspan(first, last - first + 1);

  const int run = std::max(last - first, 1);
  const std::int64_t chord = (rise.back() - rise.front()) * kOne / run;
  const std::int64_t leeway = (kOne / run) + 1;
  std::int64_t slope = chord;
  Band band = BandAbout(rise, slope);
  if (band.width() > 4 * kOne) return std::nullopt;
  for (std::int64_t low = chord - leeway, high = chord + leeway; band.width() >= kOne;) {
    if (low > high) return std::nullopt;
    slope = low + ((high - low) / 2);
    band = BandAbout(rise, slope);
    if (BandAbout(rise, slope + 1).width() < band.width()) {
      low = slope + 1;
    } else {
      high = slope - 1;
    }
  }
  const std::int64_t offset = (rise.front() * kOne) + band.highest - (slope * first);
  return Ramp{.first = static_cast<std::uint16_t>(first),
              .last = static_cast<std::uint16_t>(last),
              .before = values.front(),
              .after = values.back(),
              .slope = static_cast<std::uint32_t>(slope),
              .offset = static_cast<std::uint32_t>(offset)};
}

}  // namespace fgraph::internal
