// One output of a job.
#pragma once

#include <optional>
#include <vector>

#include "graph/network.h"
#include "job/output_stream.h"
#include "job/sources.h"

namespace fgraph::internal {

// What the job keeps of it.
struct OutputFile {
  Muxer* muxer = nullptr;
  std::vector<const Pacer*> pacers;
  std::optional<Duration> length;
};

// Chooses the file's streams, and adds what makes and writes them.
absl::StatusOr<OutputFile> AddOutputFile(Network& network, const Sources& sources,
                                         const JobSpec& job, int index);

}  // namespace fgraph::internal
