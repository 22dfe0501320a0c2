// Converts frames that stray from their link's format back to it, so that nothing downstream has
// to be configured again, or loses its state.
#pragma once

#include <vector>

#include "fgraph/convert.h"
#include "graph/port.h"

namespace fgraph::internal {

class Conformer {
 public:
  explicit Conformer(Outlet& outlet) : outlet_(&outlet) {}

  absl::StatusOr<std::vector<Frame>> Convert(const Frame& frame);
  // The sound that the resampler still holds. Call it before any frame that was not converted.
  absl::StatusOr<std::vector<Frame>> Drain();

 private:
  Resampler::Allocate allocator() const;

  Outlet* outlet_;
  Scaler scaler_;
  Resampler resampler_;
  FrameShape resampling_;  // What the resampler is open for, without a sample count.
  bool warned_ = false;
};

}  // namespace fgraph::internal
