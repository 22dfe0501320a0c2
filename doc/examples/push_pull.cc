// Pushing frames in and pulling frames out, in bounded memory.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>
#include <fgraph/paint.h>

#include "run_main.h"

absl::Status Run() {
  const fgraph::StreamFormat format = {
      .pixel_format = AV_PIX_FMT_RGB24, .width = 64, .height = 48, .frame_rate = {10, 1}};
  fgraph::Graph graph(fgraph::BuiltinFilters());
  fgraph::Input& in = graph.AddInput("in", format);
  fgraph::Output& out = graph.AddOutput("out", {.pixel_formats = {AV_PIX_FMT_YUV420P}});
  FGRAPH_RETURN_IF_ERROR(graph.Configure("fps=25,scale=32:-2"));

  int pushed = 0;
  int made = 0;
  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(const fgraph::Pulled pulled, out.Pull());
    if (pulled.flow == fgraph::Flow::kEnd) break;
    if (pulled.flow == fgraph::Flow::kProgress) ++made;
    // The graph answers kTryAgain until it is fed. It says how much it has room for.
    if (!in.wants_frame()) continue;
    if (pushed == 20) {
      FGRAPH_RETURN_IF_ERROR(in.End());
      continue;
    }
    FGRAPH_ASSIGN_OR_RETURN(auto frame,
                            fgraph::WritableFrame::Allocate(fgraph::FrameShape::Of(format)));
    fgraph::Paint({255, 0, 0}, format).Fill(frame, {0, 0, 64, 48});
    frame.info().pts = pushed++;
    FGRAPH_RETURN_IF_ERROR(in.Push(std::move(frame)).status());
  }
  std::printf("%d frames in, %d out\n", pushed, made);
  return absl::OkStatus();
}
