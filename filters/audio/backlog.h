// A queue of sound that may grow long.
#pragma once

#include <cstdint>
#include <deque>
#include <utility>

#include "fgraph/sample_queue.h"

namespace fgraph {

// Like SampleQueue, but it parks its frames, so that they count toward the memory budget and go to
// the disk when that is spent.
class Backlog {
 public:
  // The frames come from `input`, and are joined in `output`'s pool.
  Backlog(InputPad input, OutputPad output) : input_(input), output_(output) {}
  Backlog(Backlog&&) = default;  // NOLINT(performance-noexcept-move-constructor): nor is deque's.

  std::int64_t size() const { return ready_.size() + parked_samples_; }
  // How many samples are left of the first frame.
  int contiguous() const {
    return ready_.empty() && !parked_.empty() ? parked_.front().sample_count()
                                              : ready_.contiguous();
  }

  absl::Status Push(Frame frame) {
    if (size() == 0) {
      ready_.Push(std::move(frame), input_.format().time_base);
      return absl::OkStatus();
    }
    FGRAPH_ASSIGN_OR_RETURN(frame, input_.Park(std::move(frame)));
    parked_samples_ += frame.sample_count();
    parked_.push_back(std::move(frame));
    return absl::OkStatus();
  }

  // See SampleQueue::Take().
  absl::StatusOr<Frame> Take(int count) {
    while (ready_.size() < count && !parked_.empty()) {
      parked_samples_ -= parked_.front().sample_count();
      FGRAPH_ASSIGN_OR_RETURN(Frame frame, input_.MakeReadable(std::move(parked_.front())));
      parked_.pop_front();
      ready_.Push(std::move(frame), input_.format().time_base);
    }
    return ready_.Take(count, output_);
  }

 private:
  InputPad input_;
  OutputPad output_;
  SampleQueue ready_;
  std::deque<Frame> parked_;  // They follow those that are ready.
  std::int64_t parked_samples_ = 0;
};

}  // namespace fgraph
