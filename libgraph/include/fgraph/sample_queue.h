// Cutting a stream of sound into frames of other lengths.
#pragma once

#include <cstdint>
#include <deque>

#include "fgraph/pad.h"

namespace fgraph {

// Samples of one format, first in, first out. It keeps the frames that it is given.
class FGRAPH_EXPORT SampleQueue {
 public:
  // `time_base` is that of the frame's times, and the same for every frame.
  void Push(Frame frame, Rational time_base);

  std::int64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  // How many samples Take() could give without a copy.
  int contiguous() const { return frames_.empty() ? 0 : frames_.front().sample_count() - used_; }
  // The time of the first sample; kNoTime if there is none.
  std::int64_t pts() const;

  // The first `count` samples, from 1 to size(), with the info of the frame where they begin and
  // their own time. They are a view if one frame holds them, and otherwise in `memory`'s pool.
  absl::StatusOr<Frame> Take(int count, const OutputPad& memory);
  // Forgets the first `count`, or all.
  void Drop(std::int64_t count);

 private:
  std::deque<Frame> frames_;
  int used_ = 0;  // Of the first frame.
  std::int64_t size_ = 0;
  Rational time_base_;
};

}  // namespace fgraph
