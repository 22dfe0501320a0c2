// Multiplying pixels by a matrix. With integer samples each product is rounded before they are
// added up, as ffmpeg's are.
#pragma once

#include <array>
#include <cstdint>

#include "fgraph/row_kernel.h"

namespace fgraph::kernels {

// By output component, then by input component.
template <class Gain>
using Matrix = std::array<std::array<Gain, 4>, 4>;

// How bright a colour is. The numbers are ffmpeg's.
enum class Measure : std::uint8_t { kNone, kLightness, kLargest, kMean, kSum, kSquares, kCubes };

struct ChannelMix {
  Matrix<float> gains = {};
  int count = 3;  // Components: 4 with alpha.
  int depth = 8;  // 32 for floats.
  float full_scale = 255;
  // The mixed colour goes `amount` of the way to one that measures as the input did.
  Measure preserved = Measure::kNone;
  float amount = 0;
};

void MixChannels(const Pixels& pixels, const ChannelMix& mix);

// The same for `count` 8-bit components, faster, with gains in units of 2^-kGainBits.
inline constexpr int kGainBits = 14;
void MixBytes(const Pixels& pixels, const Matrix<std::int16_t>& gains, int count);

}  // namespace fgraph::kernels
