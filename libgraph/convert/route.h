// Which of our kernels make a conversion, if any do.
#pragma once

#include <vector>

#include "convert/resize.h"

namespace fgraph::internal {

// libswscale's options, as far as our kernels follow them.
struct ScalerSettings {
  Interpolation interpolation;
  bool accurate = false;            // accurate_rnd
  bool interpolate_chroma = false;  // full_chroma_int
  bool read_all_chroma = false;     // full_chroma_inp
  // In 256ths of a luma pixel from the first one's centre; by default, amid the pixels covered.
  struct ChromaPosition {
    std::optional<int> x;
    std::optional<int> y;
  } from_chroma, to_chroma;
};

// The kernels to apply one after another, or none if the conversion is libswscale's to do.
//
// They treat chroma as libswscale does, repeating it or taking the mean of two pixels wherever
// that does, so that the pictures are the same; the arithmetic is more exact.
std::vector<Kernel> Route(const Coding& from, const Coding& to, AVColorSpace matrix,
                          const ScalerSettings& settings);

}  // namespace fgraph::internal
