// The checks that keep a job from destroying files.
#pragma once

#include "fgraph/job.h"
#include "graph/network.h"

namespace fgraph::internal {

// Refuses an output that is an input, by any link or spelling; two outputs or reports that are one
// file; and, without `overwrite`, an output that exists.
absl::Status CheckNothingIsLost(const JobSpec& spec, const Network& network);

// The local files that the job's inputs, and its filters if there is a `network`, may read.
std::vector<std::string> FilesRead(const JobSpec& spec, const Network* network = nullptr);

}  // namespace fgraph::internal
