// The base of filters that lay colours over the picture through masks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fgraph/frame_filter.h"

namespace fgraph {

// A colour, and for each pixel of an area how much of it is covered, from 0 to 255.
struct Stencil {
  Rgba color;
  Rect area;                               // It may reach outside the picture.
  const std::uint8_t* coverage = nullptr;  // Null if the whole area is covered.
  std::ptrdiff_t stride = 0;
};

// The part of `stencil` that lies in `bounds`.
Stencil Clipped(Stencil stencil, Rect bounds);

// It touches only the covered part of a frame, where a kernel would pass over every row. A frame
// with nothing to draw on it is not copied, even if others share it.
class StencilFilter : public FrameFilter {
 protected:
  StencilFilter();

  // What to draw on the frame in hand, from the bottom up. The masks last until the next call.
  virtual absl::StatusOr<std::vector<Stencil>> Compose(const FrameInfo& info) = 0;

  // Whether the picture's alpha is drawn on like any other component, rather than kept.
  virtual bool draws_alpha() const = 0;

 private:
  absl::Status QueryFormats(FormatQuery& query) final;
  absl::StatusOr<Frame> Process(Frame frame) final;
};

}  // namespace fgraph
