// The filters that come with fgraph.
#pragma once

#include "fgraph/registry.h"

namespace fgraph {

// A new registry that holds them all, with `scale` and `aresample` as its converters.
FGRAPH_EXPORT Registry BuiltinFilters();

}  // namespace fgraph
