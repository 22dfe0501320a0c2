// One output of a job.
#pragma once

#include "graph/network.h"
#include "job/sources.h"

namespace fgraph::internal {

// Chooses the file's streams, and adds what filters, paces, encodes and writes them.
absl::Status AddOutputFile(Network& network, const Sources& sources, const FileSpec& spec,
                           int index);

}  // namespace fgraph::internal
