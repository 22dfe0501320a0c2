// The base class for filters whose output row depends on one input row alone.
#pragma once

#include <cstdint>

#include "fgraph/frame_filter.h"

namespace fgraph {

// The size and format stay as they are. The base class finds the memory, never copies a frame
// just to own it, and slices the rows over threads.
class RowFilter : public FrameFilter {
 protected:
  // One row of one plane.
  struct Row {
    int plane = 0;
    int y = 0;      // Within the plane.
    int width = 0;  // In the plane's pixels.
    int bytes = 0;
    const std::uint8_t* in = nullptr;
    std::uint8_t* out = nullptr;
  };

  struct Traits {
    // FilterRow() is right when `in` and `out` are the same row.
    bool in_place = false;
    // A bit for each plane that FilterRow() is to see. The rest pass unchanged.
    unsigned planes = 0b1111;
  };

  // Gets ready for the rows of `frame`. It is called for every frame.
  virtual absl::StatusOr<Traits> BeginFrame(const Frame& frame);

  // Writes `row.bytes` bytes of `row.out`. It is called for many rows at once, in any order.
  virtual void FilterRow(const Row& row) const = 0;

 private:
  absl::StatusOr<Frame> Process(Frame frame) final;
  void FilterRows(const Frame& in, WritableFrame& out, unsigned planes) const;
};

}  // namespace fgraph
