// Three-dimensional colour tables, and the text formats that hold them.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/status.h"

namespace fgraph {

// The colours that the points of a regular grid in RGB become. Full scale is 1.
struct ColorCube {
  using Color = std::array<float, 3>;
  static constexpr int kMaxSize = 256;

  // The table that changes nothing.
  static ColorCube Identity(int size);

  const Color& at(int red, int green, int blue) const {
    return points[red + (size * (green + (size * blue)))];
  }

  // Points along each side: from 2 to kMaxSize.
  int size = 0;
  // The colours that the first point and the last stand for. `low` is below `high`.
  Color low = {0, 0, 0};
  Color high = {1, 1, 1};
  // Finite. Red varies fastest, and blue slowest.
  std::vector<Color> points = {};
  // What the user should be told of how the file was understood, if anything.
  std::string warning = {};
};

// These take any text with '\n' line ends, and ignore the locale. An error starts with its line.

// Adobe's and Resolve's .cube.
absl::StatusOr<ColorCube> ParseCube(std::string_view text);
// Autodesk's .3dl.
absl::StatusOr<ColorCube> Parse3dl(std::string_view text);

}  // namespace fgraph
