#include "video/drawing/grain.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fgraph {
namespace {

constexpr double kDraws = 0x1p32;  // How many values the generator has.

}  // namespace

Grain::Grain(unsigned seed, int strength, unsigned flags)
    : flags_(flags), line_(kPeriod + kPlaces), recent_((3 * kPeriod) + 1) {
  av_lfg_init(&random_, seed);
  // The pattern is a wave four samples long, which stands still one time in six.
  constexpr int kWave[] = {-1, 0, 1, 0};
  int phase = 0;
  for (std::int8_t& level : line_) {
    const int ripple = (flags & kPatterned) != 0 ? kWave[phase % 4] * strength : 0;
    level = static_cast<std::int8_t>((flags & kUniform) != 0 ? UniformLevel(strength, ripple)
                                                             : NormalLevel(strength, ripple));
    phase += Below(6) != 0 ? 1 : 0;
  }
  std::generate_n(recent_.begin(), 3 * kPeriod, [&] { return AnyPlace(); });
}

int Grain::Below(int limit) {
  return static_cast<int>(static_cast<double>(limit) * av_lfg_get(&random_) / kDraws);
}

double Grain::UniformLevel(int strength, int ripple) {
  const int parts = averaged() ? 3 : 1;
  const int whole =
      (Below(strength) - (strength / 2)) / ((flags_ & kPatterned) != 0 ? 2 : 1) / parts;
  return whole + (ripple / 4.0 / parts);
}

double Grain::NormalLevel(int strength, int ripple) {
  // Marsaglia's polar method.
  const auto coordinate = [&] { return (av_lfg_get(&random_) / (kDraws / 2)) - 1; };
  double x = 0;
  double square = 1;
  while (square >= 1 || square == 0) {
    x = coordinate();
    const double y = coordinate();
    square = (x * x) + (y * y);
  }
  double level = x * std::sqrt(-2 * std::log(square) / square) * (strength / std::numbers::sqrt3);
  if ((flags_ & kPatterned) != 0) level = (level / 2) + (0.35 * ripple);
  return std::clamp(static_cast<float>(level), -128.0F, 127.0F) / (averaged() ? 3.0 : 1.0);
}

std::vector<Grain::Places> Grain::NextFrame(int height) {
  if (fresh_.empty() || (flags_ & kTemporal) != 0) {
    fresh_.resize(kPeriod);
    std::ranges::generate(fresh_, [&] { return AnyPlace(); });
  }
  std::vector<Places> rows(std::min(height, kPeriod));
  for (std::size_t y = 0; y < rows.size(); ++y) {
    if (!averaged()) {
      rows[y][0] = fresh_[y];
      continue;
    }
    // The fresh place replaces one of this row's, or the first of the next row's.
    std::copy_n(&recent_[3 * y], 3, rows[y].begin());
    recent_[(3 * y) + (fresh_[y] % 4)] = fresh_[y];
  }
  return rows;
}

}  // namespace fgraph
