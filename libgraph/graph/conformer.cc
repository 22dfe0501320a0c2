#include "graph/conformer.h"

#include "frame/buffer.h"
#include "graph/context.h"
#include "graph/node.h"

namespace fgraph::internal {

Resampler::Allocate Conformer::allocator() const {
  return [this](int sample_count) { return outlet_->NewFrame(sample_count); };
}

absl::StatusOr<std::vector<Frame>> Conformer::Convert(const Frame& frame) {
  const StreamFormat& format = outlet_->link->format;
  if (!std::exchange(warned_, true)) {
    outlet_->node->context().Log(
        LogLevel::kWarning, Cat(outlet_->node->name, ": the stream changes to ",
                                ToString(frame.shape()), ", and is converted back to ", format));
  }
  std::vector<Frame> frames;
  if (frame.type() == MediaType::kVideo) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, outlet_->NewFrame(0));
    out.info() = frame.info();
    out.info().color = format.color;
    FGRAPH_RETURN_IF_ERROR(scaler_.Scale(frame, out));
    frames.push_back(std::move(out));
    return frames;
  }

  FrameShape shape = frame.shape();
  shape.sample_count = 0;
  if (shape != resampling_) {
    FGRAPH_ASSIGN_OR_RETURN(frames, Drain());
    FGRAPH_RETURN_IF_ERROR(resampler_.Open({.sample_format = shape.sample_format,
                                            .sample_rate = shape.sample_rate,
                                            .channel_layout = shape.channel_layout,
                                            .time_base = format.time_base},
                                           format));
    resampling_ = shape;
  }
  FGRAPH_ASSIGN_OR_RETURN(Frame out, resampler_.Convert(frame, allocator()));
  if (out) frames.push_back(std::move(out));
  return frames;
}

absl::StatusOr<std::vector<Frame>> Conformer::Drain() {
  std::vector<Frame> frames;
  if (std::exchange(resampling_, {}) == FrameShape()) return frames;
  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(Frame out, resampler_.Drain(allocator()));
    if (!out) return frames;
    frames.push_back(std::move(out));
  }
}

}  // namespace fgraph::internal
