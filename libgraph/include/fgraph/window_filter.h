// The base class for filters that look at a frame's neighbours in time.
#pragma once

#include <cstdint>
#include <deque>

#include "fgraph/filter.h"

namespace fgraph {

// One input, one output and `enable`. Every frame is the middle of a window once.
class WindowFilter : public Filter {
 protected:
  explicit WindowFilter(MediaType type = MediaType::kVideo);

  // How many frames to see on each side. Call it by the end of Configure().
  void SetWindow(int before, int after);

  // The frame to output for neighbor(0), or an empty one to drop it.
  virtual absl::StatusOr<Frame> Process() = 0;

  // The frame `offset` places after the one in hand. Beyond an end of the window or of the stream
  // it is the nearest that there is. Share() it to output it.
  Frame& neighbor(int offset);
  bool has_neighbor(int offset) const;
  // The number of neighbor(0), from 0.
  std::int64_t frame_number() const { return number_; }

 private:
  absl::StatusOr<Flow> RequestFrame(int output) final;
  absl::Status FilterFrame(int input, Frame frame) final;
  absl::Status Advance();

  std::deque<Frame> frames_;
  int before_ = 0;
  int after_ = 0;
  int middle_ = 0;  // The index in frames_ of the next frame to process.
  std::int64_t number_ = 0;
};

}  // namespace fgraph
