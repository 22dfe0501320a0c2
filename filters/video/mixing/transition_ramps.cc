// The ramps and the fields. Where a pixel changes all at once, the arithmetic is in floats and in
// ffmpeg's order, so that it changes in the same frame.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "video/mixing/transition_lines.h"
#include "video/mixing/transitions.h"

namespace fgraph::transitions {
namespace {

float Fraction(float x) { return x - std::floor(x); }

// The hash that shaders use for noise, from 0 to 1.
float Noise(int x, int y) {
  const float angle = (static_cast<float>(x) * 12.9898F) + (static_cast<float>(y) * 78.233F);
  return Fraction(std::sin(angle) * 43758.545F);
}

enum class Weighed : std::uint8_t { kA, kB };

Kernel EachRamp(const Moment& now, Weighed weighed, kernels::Edge edge,
                std::function<kernels::Ramp(int y)> ramp_of) {
  return EachLine(now, PaddedWidth(now.size.width),
                  [=, ramp_of = std::move(ramp_of)](const Line& line) {
                    auto* weights = reinterpret_cast<float*>(line.scratch);
                    kernels::WeighRamp(ramp_of(line.y), edge, weights, now.size.width);
                    for (kernels::RowPair rows : line.planes) {
                      if (weighed == Weighed::kB) std::swap(rows.a, rows.b);
                      kernels::CrossfadeEach(rows, weights);
                    }
                  });
}

// A number for place `i` of `length` on an axis, along which the transition moves `way`.
using Profile = std::function<float(int i, float length, int way)>;

// The profile along one axis, padded. It is all ones if nothing moves that way.
std::vector<float> Along(const Profile& profile, int length, int way) {
  std::vector<float> values(PaddedWidth(length), 1);
  for (int i = 0; way != 0 && i < length; ++i)
    values[i] = profile(i, static_cast<float>(length), way);
  return values;
}

// The level of `b` is the product of the profiles along both axes, plus `bias`.
Kernel Separable(const Moment& now, float bias, const Profile& profile) {
  return EachRamp(now, Weighed::kB, kernels::Edge::kSmooth,
                  [bias, columns = Along(profile, now.size.width, now.way_x),
                   rows = Along(profile, now.size.height, now.way_y)](int y) {
                    return kernels::Ramp{columns.data(), rows[y], bias};
                  });
}

// How far place `i` is from the edge where the transition ends.
float FromEnd(int i, float length, int way) {
  return way < 0 ? static_cast<float>(i) : length - 1 - static_cast<float>(i);
}

}  // namespace

Kernel SmoothWipe(const Moment& now) {
  return Separable(now, 1 - (2 * now.remaining),
                   [](int i, float length, int way) { return FromEnd(i, length, way) / length; });
}

Kernel Doors(const Moment& now) {
  return Separable(now, 1 - (2 * now.remaining), [](int i, float length, int way) {
    const float middle = length / 2;
    const float from_middle = std::abs((static_cast<float>(i) - middle) / middle);
    return way > 0 ? 1 - from_middle : from_middle;
  });
}

Kernel Slices(const Moment& now) {
  return Separable(now, 0, [&](int i, float length, int way) {
    constexpr float kCount = 10;
    const float place = FromEnd(i, length, way);
    const float open = SmoothStep(-0.5F, 0, (place / length) - (now.remaining * 1.5F));
    const float slice = way < 0 ? kCount * place / length : kCount * (place / length);
    return open > Fraction(slice) ? 1.0F : 0.0F;
  });
}

Kernel Wind(const Moment& now) {
  // The front is a fifth of the picture deep, and each streak of it lags by up to as much.
  const auto levels = [&](int length, int way, bool across) {
    std::vector<float> values(PaddedWidth(length));
    for (int i = 0; i < length; ++i) {
      const float place = static_cast<float>(i) / static_cast<float>(length);
      values[i] = way != 0 ? (6 * (1 - now.remaining)) - (4 * (way < 0 ? 1 - place : place))
                           : -(across ? Noise(i, 0) : Noise(0, i));
    }
    return values;
  };
  return EachRamp(now, Weighed::kB, kernels::Edge::kSmooth,
                  [columns = levels(now.size.width, now.way_x, /*across=*/true),
                   rows = levels(now.size.height, now.way_y, /*across=*/false)](int y) {
                    return kernels::Ramp{columns.data(), 1, rows[y]};
                  });
}

Field::Field(Pattern pattern, Size size)
    : pattern_(pattern),
      size_(size),
      pitch_(PaddedWidth(size.width)),
      levels_(pitch_ * size.height) {}

void Field::Fill(int begin, int end) {
  const int middle_x = size_.width / 2;
  const int middle_y = size_.height / 2;
  const float corner = std::max(Length(middle_x, middle_y), 1.0F);
  for (int y = begin; y < end; ++y) {
    float* levels = &levels_[y * pitch_];
    for (int x = 0; x < size_.width; ++x) {
      if (pattern_ == Pattern::kRadius) {
        levels[x] = Length(x - middle_x, y - middle_y) / corner;
      } else if (pattern_ == Pattern::kAngle) {
        levels[x] = std::atan2(static_cast<float>(x - middle_x), static_cast<float>(y - middle_y));
      } else {
        levels[x] = Noise(x, y);
      }
    }
  }
}

Kernel Sweep(const Moment& now, std::shared_ptr<const Field> field) {
  const Pattern pattern = field->pattern();
  const auto sweep = [&](Weighed weighed, kernels::Edge edge, float bias) {
    return EachRamp(now, weighed, edge, [bias, field = std::move(field)](int y) {
      return kernels::Ramp{field->row(y), 1, bias};
    });
  };
  if (pattern == Pattern::kNoise) return sweep(Weighed::kA, kernels::Edge::kHard, now.remaining);
  const float past_half = 0.5F - now.remaining;
  if (pattern == Pattern::kAngle) {
    return sweep(Weighed::kB, kernels::Edge::kSmooth, past_half * 2.5F * std::numbers::pi_v<float>);
  }
  return now.way_x > 0 ? sweep(Weighed::kA, kernels::Edge::kSmooth, -3 * past_half)
                       : sweep(Weighed::kB, kernels::Edge::kSmooth, 3 * past_half);
}

}  // namespace fgraph::transitions
