// Running a second-order filter along one channel, in double precision.
//
// Sample by sample, each output waits for a multiplication and an addition on the one before. But
// a block of outputs is a linear function of the block's inputs and of the two inputs and outputs
// before it, so vectors can make them all at once, however few channels there are.
#pragma once

#include <array>
#include <cstdint>

#include "audio/biquad_design.h"
#include "fgraph/values.h"

namespace fgraph::kernels {

// A channel's last two inputs and outputs, the later second.
struct BiquadHistory {
  std::array<double, 2> in = {};
  std::array<double, 2> out = {};
};

struct BiquadBlock {
  // The same on every target, so that the roundings are.
  static constexpr int kSamples = 8;
  using Weights = std::array<double, kSamples>;

  // `biquad` has a[0] = 1.
  explicit BiquadBlock(const Biquad& biquad = {});

  // What each input, starting two before the block, adds to each of the block's outputs.
  alignas(64) std::array<Weights, kSamples + 2> of_input = {};
  // The same for the two outputs before the block.
  std::array<Weights, 2> of_output = {};
};

struct BiquadRun {
  AVSampleFormat format = AV_SAMPLE_FMT_FLTP;  // s16p, s32p, fltp or dblp.
  const std::uint8_t* in = nullptr;
  std::uint8_t* out = nullptr;  // It may be `in`.
  int count = 0;
  double mix = 1;  // The filtered sound's share of the output. The rest is the input.
};

// Returns whether any sample was clipped. Only integers are; they are also rounded toward zero, as
// in ffmpeg. Neither affects the history.
bool RunBiquad(const BiquadBlock& block, const BiquadRun& run, BiquadHistory& history);

}  // namespace fgraph::kernels
