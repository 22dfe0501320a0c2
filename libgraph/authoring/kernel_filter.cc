#include "fgraph/kernel_filter.h"

namespace fgraph {

KernelFilter::KernelFilter() {
  input().spec().min_perms = Perms::kNone;
  output().spec().yield = Yield::kPending;
}

absl::Status KernelFilter::BeginFrame(FrameInfo& /*info*/) { return absl::OkStatus(); }

absl::Status KernelFilter::OptionsChanged() { return Configure(); }

absl::StatusOr<Frame> KernelFilter::Process(Frame frame) {
  FGRAPH_RETURN_IF_ERROR(BeginFrame(frame.info()));
  return Apply(kernel_, std::move(frame));
}

}  // namespace fgraph
