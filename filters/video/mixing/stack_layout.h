// Where the inputs of hstack, vstack and xstack go.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "fgraph/status.h"

namespace fgraph {

// A picture's place. The sums that make it may be far too large.
struct Corner {
  std::int64_t x = 0;
  std::int64_t y = 0;
};

// Pictures of `sizes` in rows of `columns`, which must make a rectangle.
absl::StatusOr<std::vector<Corner>> GridCorners(const std::vector<Size>& sizes, int columns);

// The corners in a layout such as "0_0|w0+8_0": sums of numbers, and of the pictures' sides.
absl::StatusOr<std::vector<Corner>> LayoutCorners(const std::vector<Size>& sizes,
                                                  std::string_view layout);

}  // namespace fgraph
