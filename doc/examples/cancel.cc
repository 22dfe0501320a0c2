// Stopping a graph from another thread.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include <chrono>
#include <thread>

#include "run_main.h"

absl::Status Run() {
  fgraph::Graph graph(fgraph::BuiltinFilters());
  FGRAPH_RETURN_IF_ERROR(graph.Configure("testsrc2,gblur,nullsink"));  // It never ends.

  const std::jthread impatient([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    graph.Cancel();
  });
  const absl::Status status = graph.Run().status();
  if (!absl::IsCancelled(status)) return status;
  std::puts("cancelled");
  return absl::OkStatus();
}
