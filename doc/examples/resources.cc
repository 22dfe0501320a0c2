// A logger, a number of threads and a memory budget of the application's own.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include "run_main.h"

absl::Status Run() {
  const auto log = [](fgraph::LogLevel level, std::string_view message) {
    if (level == fgraph::LogLevel::kReport) std::puts(fgraph::Cat("found: ", message).c_str());
  };
  // The 50 pictures take 5.5 MiB, so most of them wait in a temporary file.
  fgraph::Graph graph(fgraph::BuiltinFilters(),
                      {.threads = 2, .logger = log, .max_memory = 2 << 20});
  FGRAPH_RETURN_IF_ERROR(graph.Configure("color=black:d=2,reverse,blackdetect=d=1,nullsink"));
  return graph.Run().status();
}
