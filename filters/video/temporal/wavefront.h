// Sharing among threads a recursion that runs rightward and downward.
#pragma once

#include <span>
#include <vector>

#include "fgraph/values.h"

namespace fgraph {

struct PlaneTile {
  int plane = 0;
  Rect area;
};

// Tiles that can be worked on at once.
using Wave = std::vector<PlaneTile>;

// Cuts planes of these sizes into tiles of about one size, and orders them in waves of at most
// `threads`. A tile comes in a later wave than those to its left and above. The first plane is
// the largest, and columns are cut at multiples of `column_multiple`.
std::vector<Wave> PlanWaves(std::span<const Size> planes, int threads, int column_multiple);

}  // namespace fgraph
