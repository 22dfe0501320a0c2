// For filters of YUV that take more depths than ffmpeg's do.
#pragma once

#include <algorithm>

#include "fgraph/negotiation.h"

namespace fgraph {

// Whether what comes to `pad` is sure to be RGB. Such a filter then asks for 8 bits, as ffmpeg's
// does: RGB is often deep only for the sake of the filter before, and few encoders take deep 4:4:4.
inline bool IsFedRgb(const FormatQuery& query, const Pad& pad) {
  const auto offered = query.Peek<AVPixelFormat>(pad);
  return offered && std::ranges::all_of(
                        *offered, [](AVPixelFormat format) { return PixelLayout::Of(format).rgb; });
}

}  // namespace fgraph
