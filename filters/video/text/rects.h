// Arithmetic on rectangles. Their corners must fit in an int.
#pragma once

#include <algorithm>

#include "fgraph/values.h"

namespace fgraph {

inline bool IsEmpty(Rect rect) { return rect.width <= 0 || rect.height <= 0; }

inline Rect Moved(Rect rect, int x, int y) {
  return {rect.x + x, rect.y + y, rect.width, rect.height};
}

// What lies in both; of no size if nothing does.
inline Rect Intersection(Rect a, Rect b) {
  const int x = std::max(a.x, b.x);
  const int y = std::max(a.y, b.y);
  const int right = std::min(a.x + a.width, b.x + b.width);
  const int bottom = std::min(a.y + a.height, b.y + b.height);
  return right > x && bottom > y ? Rect{x, y, right - x, bottom - y} : Rect();
}

// The least area that holds both.
inline Rect Union(Rect a, Rect b) {
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

}  // namespace fgraph
