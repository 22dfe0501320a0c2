#include "audio/kernels/biquad.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "audio/kernels/biquad.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr int kBlock = BiquadBlock::kSamples;
// So many samples at a time are widened to doubles.
constexpr int kChunk = 256;
// A tail that has died away to this is cut off, long before it reaches the slow denormal numbers.
constexpr double kInaudible = 1e-30;

template <class Sample>
void Widen(const Sample* in, double* out, int count) {
  for (int i = 0; i < count; ++i) out[i] = in[i];
}

// Returns whether it clipped.
template <class Sample>
bool Narrow(const double* in, Sample* out, int count) {
  bool clipped = false;
  if constexpr (std::is_floating_point_v<Sample>) {
    for (int i = 0; i < count; ++i) out[i] = static_cast<Sample>(in[i]);
  } else {
    ForEachVector<double>(count, [=, &clipped]<class D>(D d, int i) HWY_ATTR {
      using Limits = std::numeric_limits<Sample>;
      const auto exact = hn::LoadU(d, in + i);
      // An unstable filter ends in NaN, which the targets would each treat in their own way.
      const auto number = hn::IfThenElseZero(hn::Eq(exact, exact), exact);
      const auto bounded =
          hn::Min(hn::Max(number, hn::Set(d, Limits::min())), hn::Set(d, Limits::max()));
      clipped |= !hn::AllTrue(d, hn::Eq(bounded, exact));
      const hn::Rebind<std::int32_t, D> d32;
      StoreAs(hn::DemoteTo(d32, bounded), d32, out + i);
    });
  }
  return clipped;
}

// Filters whole blocks. Both `x` and `y` have their history just before them.
void FilterBlocks(const BiquadBlock& shared, const double* HWY_RESTRICT x, double* HWY_RESTRICT y,
                  int count) {
  // No store can change a copy, so it may stay in registers.
  const BiquadBlock block = shared;
  const hn::CappedTag<double, kBlock> d;
  constexpr int kStep = kLanes<decltype(d)>;
  const auto last_but_one =
      hn::IndicesFromVec(d, hn::Set(hn::RebindToSigned<decltype(d)>(), kStep - 2));
  const auto last = hn::IndicesFromVec(d, hn::Set(hn::RebindToSigned<decltype(d)>(), kStep - 1));
  auto earlier = hn::Set(d, y[-2]);
  auto later = hn::Set(d, y[-1]);
  for (int i = 0; i < count; i += kBlock) {
    auto sum = hn::Zero(d);
    HWY_UNROLL(4)
    for (int lane = 0; lane < kBlock; lane += kStep) {
      const auto weigh = [&](const BiquadBlock::Weights& weights, hn::Vec<decltype(d)> value)
                             HWY_ATTR { return hn::Mul(hn::Load(d, &weights[lane]), value); };
      // No output depends on a later input. The outputs come last, being the last to be ready.
      sum = weigh(block.of_input[0], hn::Set(d, x[i - 2]));
      HWY_UNROLL(10)
      for (int n = 1; n < lane + kStep + 2; ++n) {
        sum = hn::Add(sum, weigh(block.of_input[n], hn::Set(d, x[i + n - 2])));
      }
      sum = hn::Add(hn::Add(sum, weigh(block.of_output[0], earlier)),
                    weigh(block.of_output[1], later));
      hn::Store(sum, d, y + i + lane);
    }
    earlier = hn::TableLookupLanes(sum, last_but_one);
    later = hn::TableLookupLanes(sum, last);
  }
}

template <class Sample>
bool Filter(const BiquadBlock& block, const BiquadRun& run, BiquadHistory& history) {
  // A block's room before the samples holds their history, and keeps them aligned.
  alignas(64) std::array<double, kBlock + kChunk> inputs;
  alignas(64) std::array<double, kBlock + kChunk> outputs;
  double* x = &inputs[kBlock];
  double* y = &outputs[kBlock];
  bool clipped = false;
  for (int done = 0; done < run.count; done += kChunk) {
    const int count = std::min(kChunk, run.count - done);
    std::ranges::copy(history.in, x - 2);
    std::ranges::copy(history.out, y - 2);
    Widen(reinterpret_cast<const Sample*>(run.in) + done, x, count);
    for (int i = count; i % kBlock != 0; ++i) x[i] = 0;
    FilterBlocks(block, x, y, count);

    history = {{x[count - 2], x[count - 1]}, {y[count - 2], y[count - 1]}};
    if (std::abs(history.out[0]) + std::abs(history.out[1]) < kInaudible) history.out = {};
    if (const double mix = run.mix; mix != 1) {
      for (int i = 0; i < count; ++i) y[i] = (y[i] * mix) + (x[i] * (1 - mix));
    }
    clipped |= Narrow(y, reinterpret_cast<Sample*>(run.out) + done, count);
  }
  return clipped;
}

bool FilterChannel(const BiquadBlock& block, const BiquadRun& run, BiquadHistory& history) {
  switch (run.format) {
    case AV_SAMPLE_FMT_S16P:
      return Filter<std::int16_t>(block, run, history);
    case AV_SAMPLE_FMT_S32P:
      return Filter<std::int32_t>(block, run, history);
    case AV_SAMPLE_FMT_FLTP:
      return Filter<float>(block, run, history);
    default:
      return Filter<double>(block, run, history);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {
namespace {

// A block with the two samples before it.
using Span = std::array<double, BiquadBlock::kSamples + 2>;

// The block's outputs for these inputs, after the two outputs at the start of `y`.
BiquadBlock::Weights Respond(const Biquad& biquad, const Span& x, Span y) {
  const auto& [b, a] = biquad;
  BiquadBlock::Weights outputs = {};
  for (std::size_t n = 2; n < y.size(); ++n) {
    y[n] = (b[0] * x[n]) + ((b[1] * x[n - 1]) - (a[1] * y[n - 1])) +
           ((b[2] * x[n - 2]) - (a[2] * y[n - 2]));
    outputs[n - 2] = y[n];
  }
  return outputs;
}

}  // namespace

BiquadBlock::BiquadBlock(const Biquad& biquad) {
  for (std::size_t n = 0; n < of_input.size(); ++n) {
    Span impulse = {};
    impulse[n] = 1;
    of_input[n] = Respond(biquad, impulse, {});
    if (n < of_output.size()) of_output[n] = Respond(biquad, {}, impulse);
  }
}

HWY_EXPORT(FilterChannel);
bool RunBiquad(const BiquadBlock& block, const BiquadRun& run, BiquadHistory& history) {
  return HWY_DYNAMIC_DISPATCH(FilterChannel)(block, run, history);
}

}  // namespace fgraph::kernels
#endif
