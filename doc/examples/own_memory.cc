// Filtering from the application's memory straight into the application's memory.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include <array>

#include "run_main.h"

using fgraph::Frame;
using fgraph::Perms;

absl::Status Run() {
  std::array<std::uint8_t, 4> camera = {10, 20, 30, 40};
  std::array<std::uint8_t, 4> screen = {};
  const fgraph::StreamFormat format = {.pixel_format = AV_PIX_FMT_GRAY8, .width = 4, .height = 1};

  // A program with several frames under way lends another buffer each time, and gives Wrap() a
  // function to hear when each is free again.
  const auto lend = [&](const fgraph::FrameShape& shape) {
    return Frame::Wrap(shape, {{{screen.data(), 4}}},
                       Perms::kRead | Perms::kWrite | Perms::kPreserve);
  };
  fgraph::Graph graph(fgraph::BuiltinFilters());
  fgraph::Input& in = graph.AddInput("in", format);
  fgraph::Output& out = graph.AddOutput("out", {.allocator = lend});
  FGRAPH_RETURN_IF_ERROR(graph.Configure("hflip,negate"));

  // kPreserve promises that the samples stay as they are for as long as the graph has them.
  FGRAPH_ASSIGN_OR_RETURN(Frame frame,
                          Frame::Wrap(fgraph::FrameShape::Of(format), {{{camera.data(), 4}}},
                                      Perms::kRead | Perms::kPreserve));
  FGRAPH_RETURN_IF_ERROR(in.Push(std::move(frame)).status());
  FGRAPH_RETURN_IF_ERROR(out.Pull().status());

  std::int64_t copies = 0;
  for (const fgraph::LinkInfo& link : graph.links()) copies += link.copies;
  std::puts(
      fgraph::Cat(int{screen[0]}, " to ", int{screen[3]}, ", with ", copies, " copies").c_str());
  return absl::OkStatus();
}
