#include "fgraph/frame_filter.h"

namespace fgraph {

FrameFilter::FrameFilter(MediaType type) {
  AddInput({.type = type});
  AddOutput({.type = type});
  AddEnableOption();
}

absl::Status FrameFilter::FilterFrame(int /*input*/, Frame frame) {
  frame_time_ = Seconds(frame.info().pts, input().format().time_base);
  if (Enabled(frame_time_, frame_number())) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Process(std::move(frame)));
  }
  if (frame) output().Push(std::move(frame));
  return absl::OkStatus();
}

InPlaceFilter::InPlaceFilter(MediaType type) : FrameFilter(type) {
  input().spec().in_place = true;
  output().spec().yield = Yield::kNew;
}

absl::StatusOr<Frame> InPlaceFilter::Process(Frame frame) {
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame writable, input().MakeWritable(std::move(frame)));
  FGRAPH_RETURN_IF_ERROR(Modify(writable));
  return writable;
}

}  // namespace fgraph
