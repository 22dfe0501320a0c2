// What the engine knows of LookUp()'s kernels.
#pragma once

#include <optional>

#include "fgraph/row_kernel.h"

namespace fgraph::internal {

// If both came from LookUp(), the one kernel that does the work of both. That is null if they
// undo each other.
std::optional<Kernel> ComposeLookups(const RowKernel& first, const RowKernel& second);

}  // namespace fgraph::internal
