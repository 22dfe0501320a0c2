// Filling parts of a picture with a colour.
#pragma once

#include <array>
#include <cstdint>

#include "fgraph/format.h"
#include "fgraph/frame.h"

namespace fgraph {

// A colour as the samples of one pixel format. Any number of threads may use one at once.
class FGRAPH_EXPORT Paint {
 public:
  // Whether pictures of that layout can be painted.
  static bool Supports(const PixelLayout& layout) { return layout.plain; }

  // It paints nothing.
  Paint() = default;
  // `color` in the pixel format, matrix and range of `format`. Untagged YUV is BT.601.
  Paint(Rgba color, const StreamFormat& format);

  // Replaces the pixels of `area`, alpha included, in a frame of that pixel format. What lies
  // outside the picture is ignored. A chroma sample goes with its top left pixel, so areas that
  // do not overlap share no sample, and may be filled at once.
  void Fill(WritableFrame& frame, Rect area) const;

  // The colour's R, G, B or Y, U, V or just Y; then alpha, if the format has it.
  const std::array<int, 4>& samples() const { return samples_; }

 private:
  struct Pixel {
    std::array<std::uint8_t, 8> bytes = {};
    bool uniform = false;  // Its bytes are all the same.
  };

  const PixelLayout* layout_ = nullptr;
  std::array<int, 4> samples_ = {};
  std::array<Pixel, 4> pixels_ = {};  // By plane.
};

}  // namespace fgraph
