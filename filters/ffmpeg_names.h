// The filters of ffmpeg's that fgraph lacks.
#pragma once

#include "fgraph/registry.h"

namespace fgraph {

// Has the error for each that `registry` lacks say that it is no typo, and what to use instead.
void AddMissingFfmpegFilters(Registry& registry);

}  // namespace fgraph
