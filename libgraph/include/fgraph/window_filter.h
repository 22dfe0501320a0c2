// The base class for filters that look at a frame's neighbours in time.
#pragma once

#include <cstdint>
#include <deque>

#include "fgraph/filter.h"

namespace fgraph {

// One input, one output and `enable`. Every frame is the middle of a window once.
class FGRAPH_EXPORT WindowFilter : public Filter {
 protected:
  explicit WindowFilter(MediaType type = MediaType::kVideo);

  // How many frames to see on each side. Call it by the end of Configure().
  void SetWindow(int before, int after);

  // Has `enable` see the time and number of neighbor(offset), not those of the frame in hand.
  void SetEnableOffset(int offset) { enable_offset_ = offset; }

  // The frame to output for neighbor(0), or an empty one to drop it. A filter that makes several
  // pushes all but the last itself.
  virtual absl::StatusOr<Frame> Process() = 0;

  // The frame `offset` places after the one in hand. Beyond an end of the window or of the stream
  // it is the nearest that there is. Share() it to output it.
  Frame& neighbor(int offset);
  bool has_neighbor(int offset) const;
  // A reference to neighbor(0), with its times in the output's time base. It is what comes out
  // where the filter is disabled.
  Frame Unchanged();
  // The number of neighbor(0), from 0.
  std::int64_t frame_number() const { return number_; }

 private:
  absl::StatusOr<Flow> RequestFrame(int output) final;
  absl::Status FilterFrame(int input, Frame frame) final;
  absl::Status Advance();
  int Nearest(int offset) const;

  std::deque<Frame> frames_;
  int before_ = 0;
  int after_ = 0;
  int enable_offset_ = 0;
  int middle_ = 0;  // The index in frames_ of the next frame to process.
  std::int64_t number_ = 0;
};

}  // namespace fgraph
