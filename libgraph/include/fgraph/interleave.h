// Between packed pixels and a row for each of their samples.
#pragma once

#include <array>
#include <cstdint>

#include "fgraph/export.h"

namespace fgraph {

using SampleRows = std::array<std::uint8_t*, 4>;

// Copies sample i of each of `width` pixels to `rows[i]`. A pixel has `samples` samples, from 2 to
// 4, of `sample_bytes` bytes each, 1 or 2. Nothing beyond the ends of the rows is touched.
FGRAPH_EXPORT void Deinterleave(const std::uint8_t* pixels, SampleRows rows, int width, int samples,
                                int sample_bytes = 1);
// The reverse.
FGRAPH_EXPORT void Interleave(SampleRows rows, std::uint8_t* pixels, int width, int samples,
                              int sample_bytes = 1);

}  // namespace fgraph
