#include "job/assembly.h"

#include "job/protection.h"
#include "scheduler/scheduler.h"

namespace fgraph::internal {

absl::Status Assembly::Build(const JobSpec& spec) {
  if (spec.outputs.empty()) return Invalid("there is no output file");
  if (spec.start_at_zero && !spec.copy_timestamps) {
    return Invalid("-start_at_zero needs -copyts; without that, every input starts at zero");
  }
  FGRAPH_RETURN_IF_ERROR(sources.AddInputs(spec));
  for (const std::string& graph : spec.graphs) FGRAPH_RETURN_IF_ERROR(sources.AddGraph(graph));
  for (int i = 0; i < std::ssize(spec.outputs); ++i) {
    FGRAPH_ASSIGN_OR_RETURN(outputs.emplace_back(), AddOutputFile(network, sources, spec, i));
  }
  FGRAPH_RETURN_IF_ERROR(sources.CheckAllUsed());
  for (const Node* node : network.nodes()) {
    if (!node->role.endpoint) continue;
    return node->Explain(
        Invalid("it exchanges frames with an application, and has no place among files"));
  }
  FGRAPH_RETURN_IF_ERROR(CheckNothingIsLost(spec, network));
  return network.Settle();
}

// No old file is replaced until every new one is whole.
absl::Status Assembly::Run() {
  if (network.scheduler() == nullptr) FGRAPH_RETURN_IF_ERROR(network.Start());
  FGRAPH_RETURN_IF_ERROR(network.scheduler()->Run().status());
  absl::Status status;
  for (const OutputFile& file : outputs) status.Update(file.muxer->Commit());
  return status;
}

}  // namespace fgraph::internal
