#include "fgraph/kernel_filter.h"

#include "graph/node.h"

namespace fgraph {

KernelFilter::KernelFilter() {
  SetReach({});
  input().spec().min_perms = Perms::kNone;
  output().spec().yield = Yield::kPending;
}

void KernelFilter::SetKernel(Kernel kernel) {
  internal::Node::Of(*this).outlets[0]->always_pending = kernel != nullptr;
  kernel_ = std::move(kernel);
}

absl::Status KernelFilter::BeginFrame(FrameInfo& /*info*/) { return absl::OkStatus(); }

absl::Status KernelFilter::OptionsChanged() { return Configure(); }

absl::StatusOr<Frame> KernelFilter::Process(Frame frame) {
  FGRAPH_RETURN_IF_ERROR(BeginFrame(frame.info()));
  return Apply(kernel_, std::move(frame));
}

}  // namespace fgraph
