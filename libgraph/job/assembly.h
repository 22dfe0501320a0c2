// All the parts of a job, linked from its inputs to its outputs.
#pragma once

#include <vector>

#include "graph/network.h"
#include "job/output_file.h"
#include "job/sources.h"

namespace fgraph::internal {

struct Assembly {
  Assembly(Registry registry, GraphOptions options)
      : network(std::move(registry), std::move(options)), sources(network) {}

  // Opens the inputs and codecs, and settles the network without starting it.
  absl::Status Build(const JobSpec& spec);
  // Starts the network if need be, runs it, and puts the outputs in place.
  absl::Status Run();

  Network network;
  Sources sources;
  std::vector<OutputFile> outputs;
};

}  // namespace fgraph::internal
