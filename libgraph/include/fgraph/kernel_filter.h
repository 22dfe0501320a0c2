// The base class for filters whose work is a row kernel.
#pragma once

#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/row_kernel.h"

namespace fgraph {

// It never sees a sample, so its kernel fuses with those of the filters on both sides, and
// its Reach is no other frame.
class FGRAPH_EXPORT KernelFilter : public FrameFilter {
 protected:
  KernelFilter();

  // Sets what is done to frames from now on; null passes them unchanged. Call it from Configure(),
  // or from BeginFrame() if the kernel varies.
  void SetKernel(Kernel kernel);

  // A frame is about to be filtered, and will have this info.
  virtual absl::Status BeginFrame(FrameInfo& info);

  // By default, calls Configure() again.
  absl::Status OptionsChanged() override;

 private:
  absl::StatusOr<Frame> Process(Frame frame) final;

  Kernel kernel_;
};

}  // namespace fgraph
