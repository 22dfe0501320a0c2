// Base classes for filters that turn each frame into one frame.
#pragma once

#include <cstdint>

#include "fgraph/filter.h"

namespace fgraph {

// One input, one output and `enable`. The stream ends when its input does.
class FGRAPH_EXPORT FrameFilter : public Filter {
 protected:
  explicit FrameFilter(MediaType type = MediaType::kVideo);

  // The frame to output for `frame`, or an empty one to drop it.
  virtual absl::StatusOr<Frame> Process(Frame frame) = 0;

  // What expressions call `n` and `t`: the number of the frame in hand, from 0, and its time.
  std::int64_t frame_number() const { return input().frame_count() - 1; }
  double frame_time() const { return frame_time_; }

 private:
  absl::Status FilterFrame(int input, Frame frame) final;

  double frame_time_ = 0;
};

// Changes each frame where it lies. A frame that others share is copied first.
class FGRAPH_EXPORT InPlaceFilter : public FrameFilter {
 protected:
  explicit InPlaceFilter(MediaType type = MediaType::kVideo);

  virtual absl::Status Modify(WritableFrame& frame) = 0;

 private:
  absl::StatusOr<Frame> Process(Frame frame) final;
};

}  // namespace fgraph
