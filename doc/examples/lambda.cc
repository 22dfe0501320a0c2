// Lambdas as filters.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>
#include <fgraph/lambda.h>

#include "run_main.h"

absl::Status Run() {
  const auto stamp = [](fgraph::WritableFrame& frame, double seconds) {
    frame.mutable_plane(0).row(0)[0] = static_cast<std::uint8_t>(seconds * 100);
    return absl::OkStatus();
  };
  const auto print = [](fgraph::Frame frame, double /*seconds*/) {
    std::printf("%d\n", frame.plane(0).row(0)[0]);
    return frame;
  };
  const fgraph::LambdaFormats gray = {.pixel_formats = {AV_PIX_FMT_GRAY8}};
  fgraph::Registry filters = fgraph::BuiltinFilters();
  filters.AddFactory("stamp", "Put the time in the first pixel.",
                     fgraph::ModifyFrames(gray, stamp));
  filters.AddFactory("print", "Print the first pixel.", fgraph::MapFrames(gray, print));

  fgraph::Graph graph(filters);
  FGRAPH_RETURN_IF_ERROR(graph.Configure("color=r=2:d=2,stamp,print=enable='gte(t,1)',nullsink"));
  return graph.Run().status();
}
