// Reading what was negotiated, and what each filter and link has done.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include "run_main.h"

absl::Status Run() {
  fgraph::Graph graph(fgraph::BuiltinFilters());
  FGRAPH_RETURN_IF_ERROR(graph.Configure("testsrc2=d=1,format=yuv420p,curves=vintage,nullsink"));
  FGRAPH_RETURN_IF_ERROR(graph.Run().status());

  for (const fgraph::NodeInfo& node : graph.nodes()) {
    if (!node.reason.empty())
      std::puts(fgraph::Cat(node.name, " was added: ", node.reason).c_str());
  }
  for (const fgraph::LinkInfo& link : graph.links()) {
    std::puts(fgraph::Cat(link.from, " -> ", link.to, ": ", link.format, ", ", link.frames,
                          " frames, ", link.copies, " copies")
                  .c_str());
  }
  return absl::OkStatus();
}
