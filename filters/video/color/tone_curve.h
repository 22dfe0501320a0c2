// Tone curves: natural cubic splines through a few points.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/status.h"

namespace fgraph {

// It is level before its first point and after its last. Without points it changes nothing.
struct ToneCurve {
  // Both run from 0 to 1.
  struct Point {
    double in = 0;
    double out = 0;
  };

  std::vector<Point> points;  // In rising order of `in`.

  // What each sample from 0 to `max` becomes.
  std::vector<std::uint16_t> Table(int max) const;
};

// As an option, it is written "0/0 0.5/0.58 1/1".
absl::Status ParseValue(std::string_view text, ToneCurve* curve);
inline std::string TypeName(const ToneCurve* /*tag*/) { return "points"; }
std::string ToString(const ToneCurve& curve);

// The master, red, green and blue curves of a Photoshop .acv file. Those it lacks have no points.
std::optional<std::array<ToneCurve, 4>> ParsePhotoshopCurves(std::string_view bytes);
absl::StatusOr<std::array<ToneCurve, 4>> ReadPhotoshopCurves(const std::string& path);

}  // namespace fgraph
