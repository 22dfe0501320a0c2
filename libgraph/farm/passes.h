// The three things that a farm does with a job. Each builds the whole job, so that formats and
// headers are those of a single run, and then puts stand-ins in place of the parts it does not run.
#pragma once

#include <string>

#include "farm/plan.h"
#include "job/assembly.h"

namespace fgraph::internal {

// An error if no farm can do the job. Otherwise, why it cannot be cut; empty if it can.
absl::StatusOr<std::string> FindObstacle(const Assembly& job);

// Runs it with blank pictures. Writes the index and the sound, and fills in the chunks.
absl::Status Survey(Assembly& job, FarmPlan& plan);

absl::Status RenderChunk(const Registry& registry, const GraphOptions& options,
                         const FarmPlan& plan, int chunk);

// The parts have been verified.
absl::Status JoinChunks(Assembly& job, const FarmPlan& plan);

}  // namespace fgraph::internal
