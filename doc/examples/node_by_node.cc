// Building a graph filter by filter, with typed options.
#include <fgraph/builder.h>
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include "run_main.h"

absl::Status Run() {
  fgraph::GraphBuilder builder;
  const auto card = builder.Add("color", {},
                                {{"color", fgraph::Rgba{0, 0, 128}},
                                 {"size", fgraph::Size{320, 180}},
                                 {"duration", fgraph::Duration{2'000'000}}});
  const auto mirrored = builder.Add("hflip", {card});
  const auto pair = builder.Add("hstack", {card, mirrored});
  builder.Output(builder.Add("scale", {pair}, {{"w", 1280}, {"h", -2}}), "out");
  FGRAPH_ASSIGN_OR_RETURN(const std::string description, builder.Describe());

  fgraph::Graph graph(fgraph::BuiltinFilters());
  const fgraph::Output& out = graph.AddOutput("out");
  FGRAPH_RETURN_IF_ERROR(graph.Configure(description));
  std::puts(ToString(out.format()).c_str());
  return absl::OkStatus();
}
