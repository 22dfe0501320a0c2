// Many graphs at once. They share nothing, so they need no lock.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include <future>
#include <vector>

#include "run_main.h"

namespace {

absl::StatusOr<int> ThumbnailHeight(const fgraph::Registry& filters, int width) {
  fgraph::Graph graph(filters, {.threads = 1});
  fgraph::Output& out = graph.AddOutput("out");
  FGRAPH_RETURN_IF_ERROR(graph.Configure(fgraph::Cat("testsrc2,scale=", width, ":-1")));
  FGRAPH_ASSIGN_OR_RETURN(const fgraph::Pulled pulled, out.Pull());
  return pulled.frame.height();
}

}  // namespace

absl::Status Run() {
  const fgraph::Registry filters = fgraph::BuiltinFilters();
  std::vector<std::future<absl::StatusOr<int>>> results;
  for (const int width : {40, 80, 160, 320})
    results.push_back(std::async(std::launch::async, ThumbnailHeight, std::cref(filters), width));
  for (auto& result : results) {
    FGRAPH_ASSIGN_OR_RETURN(const int height, result.get());
    std::printf("%d\n", height);
  }
  return absl::OkStatus();
}
