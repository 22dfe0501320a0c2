// Changing an option of a graph that is running.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include "run_main.h"

absl::Status Run() {
  fgraph::Graph graph(fgraph::BuiltinFilters());
  fgraph::Output& out = graph.AddOutput(
      "out", {.type = fgraph::MediaType::kAudio, .sample_formats = {AV_SAMPLE_FMT_FLT}});
  FGRAPH_RETURN_IF_ERROR(graph.Configure("aevalsrc=0.8:s=8000:n=8000:d=60,volume@music=1"));

  for (int second = 0; second < 60; ++second) {
    // Any thread may do this. Without a time, it holds from the next frame that the filter takes.
    if (second == 1) {
      FGRAPH_RETURN_IF_ERROR(
          graph.SendCommand("music", "volume", "0.25", fgraph::Duration{50'000'000}));
    }
    FGRAPH_ASSIGN_OR_RETURN(const fgraph::Pulled pulled, out.Pull());
    if (second == 49 || second == 50) std::printf("%.1f\n", pulled.frame.samples<float>(0)[0]);
  }
  return absl::OkStatus();
}
