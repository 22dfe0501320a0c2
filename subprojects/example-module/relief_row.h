#pragma once

#include <cstdint>

namespace relief {

// Each sample becomes mid-grey plus `strength` times the rise from `above` to `below`. Samples have
// `depth` bits, and the rows are a kernel's, so they are padded.
void LightRow(const std::uint8_t* above, const std::uint8_t* below, std::uint8_t* out, int width,
              int strength, int depth);

}  // namespace relief
