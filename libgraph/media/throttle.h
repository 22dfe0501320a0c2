// The options -re and -readrate: lets a stream through no faster than the clock.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <limits>
#include <memory>

#include "fgraph/filter.h"

namespace fgraph::internal {

class Throttle final : public Filter {
 public:
  // What the streams of one input share.
  struct Pace {
    double speed = 1;
    // What the steady clock reads, in seconds, when time 0 is due. The first frame sets it.
    std::atomic<double> origin = std::numeric_limits<double>::infinity();
  };

  Throttle(MediaType type, std::shared_ptr<Pace> pace);

 private:
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;

  std::shared_ptr<Pace> pace_;
  Frame waiting_;
};

}  // namespace fgraph::internal
