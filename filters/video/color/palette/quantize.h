// Choosing a few colours to stand for many.
#pragma once

#include <span>
#include <vector>

#include "video/color/palette/histogram.h"

namespace fgraph {

// At most `count` colours, in rising order. There must be some `colors`, all different. It reorders
// them, but the result does not depend on their order.
//
// They are the means of boxes of colours. Starting from one box, it cuts the one with the greatest
// error across its widest channel, where that lessens the error most. Cutting at the median instead
// gives worse pictures and larger GIFs.
std::vector<Argb> Quantize(std::span<CountedColor> colors, int count);

}  // namespace fgraph
