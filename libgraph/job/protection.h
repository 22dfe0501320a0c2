// The checks that keep a job from destroying files.
#pragma once

#include "fgraph/job.h"
#include "graph/network.h"

namespace fgraph::internal {

// Refuses an output that is an input, by any link or spelling; two outputs or reports that are one
// file; and, without `overwrite`, an output that exists.
absl::Status CheckNothingIsLost(const JobSpec& spec, const Network& network);

}  // namespace fgraph::internal
