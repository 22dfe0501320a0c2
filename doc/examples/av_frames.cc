// Exchanging AVFrames with libavcodec's world, without a copy.
#include <fgraph/av_frame.h>
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

extern "C" {
#include <libavutil/frame.h>
}

#include "run_main.h"

absl::Status Run() {
  fgraph::Graph graph(fgraph::BuiltinFilters());
  fgraph::Input& in =
      graph.AddInput("in", {.pixel_format = AV_PIX_FMT_GRAY8, .width = 64, .height = 48});
  fgraph::Output& out = graph.AddOutput("out");
  FGRAPH_RETURN_IF_ERROR(graph.Configure("crop=32:48:16:0"));

  // As a decoder would give it.
  fgraph::AVFramePtr decoded(av_frame_alloc());
  if (decoded == nullptr) return fgraph::Failed("out of memory");
  decoded->format = AV_PIX_FMT_GRAY8;
  decoded->width = 64;
  decoded->height = 48;
  if (av_frame_get_buffer(decoded.get(), 0) < 0) return fgraph::Failed("out of memory");
  const std::uint8_t* samples = decoded->data[0];

  FGRAPH_ASSIGN_OR_RETURN(fgraph::Frame frame, fgraph::FromAVFrame(std::move(decoded)));
  FGRAPH_RETURN_IF_ERROR(in.Push(std::move(frame)).status());
  FGRAPH_ASSIGN_OR_RETURN(fgraph::Pulled pulled, out.Pull());
  FGRAPH_ASSIGN_OR_RETURN(const fgraph::AVFramePtr result,
                          fgraph::ToAVFrame(std::move(pulled.frame)));
  std::printf("%d wide, %td bytes into the same memory\n", result->width,
              result->data[0] - samples);
  return absl::OkStatus();
}
