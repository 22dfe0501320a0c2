// The filters that come with fgraph.
#pragma once

#include "fgraph/registry.h"

namespace FGRAPH_EXPORT fgraph {

// A new registry that holds them all, with `scale` and `aresample` as its converters.
Registry BuiltinFilters();

}  // namespace FGRAPH_EXPORT fgraph
