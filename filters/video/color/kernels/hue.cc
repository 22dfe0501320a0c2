#include "video/color/kernels/hue.h"

#include <memory>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/hue.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using D16 = hn::ScalableTag<std::int16_t>;
using D32 = hn::ScalableTag<std::int32_t>;
using V16 = hn::Vec<D16>;

// A sum of u and v with weights of 21 bits. Multiplying by their low bytes apart from the rest
// keeps the factors within 16 bits and the sums within 32, at any depth, and loses nothing.
class WeightedSum {
 public:
  WeightedSum(std::int32_t of_u, std::int32_t of_v)
      : high_(Pairs(of_u >> 8, of_v >> 8)), low_(Pairs(of_u & 0xFF, of_v & 0xFF)) {}

  // Rounded and saturated, for the two halves of interleaved u and v.
  HWY_INLINE V16 operator()(V16 lower, V16 upper) const {
    return hn::ReorderDemote2To(D16(), Of(lower), Of(upper));
  }

 private:
  static V16 Pairs(int first, int second) {
    return hn::InterleaveLower(D16(), hn::Set(D16(), static_cast<std::int16_t>(first)),
                               hn::Set(D16(), static_cast<std::int16_t>(second)));
  }

  HWY_INLINE hn::Vec<D32> Of(V16 pairs) const {
    const D32 d;
    const auto high = hn::Add(PairwiseDot(d, pairs, high_), hn::Set(d, 128));
    return hn::ShiftRight<8>(hn::Add(high, hn::ShiftRight<8>(PairwiseDot(d, pairs, low_))));
  }

  V16 high_;
  V16 low_;
};

template <class Sample>
void TurnRows(const Strip& strip, ChromaTurn turn, int depth) {
  const D16 d;
  const WeightedSum new_u(turn.cos, -turn.sin);
  const WeightedSum new_v(turn.sin, turn.cos);
  const V16 least = hn::Set(d, static_cast<std::int16_t>(-(1 << (depth - 1))));
  const V16 most = hn::Not(least);
  const auto store = [&](V16 centred, Sample* to) HWY_ATTR {
    // Narrowing to bytes saturates by itself.
    if constexpr (sizeof(Sample) > 1) centred = hn::Min(hn::Max(centred, least), most);
    StoreAs(hn::Sub(centred, least), d, to);
  };
  const int width = strip.in[1].width;
  for (int y = strip.rows[1].begin; y < strip.rows[1].end; ++y) {
    const Sample* in_u = strip.in[1].row<Sample>(y);
    const Sample* in_v = strip.in[2].row<Sample>(y);
    Sample* out_u = strip.out[1].row<Sample>(y);
    Sample* out_v = strip.out[2].row<Sample>(y);
    for (int x = 0; x < width; x += kLanes<D16>) {
      const V16 u = hn::Add(LoadAs(d, in_u + x), least);
      const V16 v = hn::Add(LoadAs(d, in_v + x), least);
      const V16 lower = hn::InterleaveLower(d, u, v);
      const V16 upper = hn::InterleaveUpper(d, u, v);
      store(new_u(lower, upper), out_u + x);
      store(new_v(lower, upper), out_v + x);
    }
  }
}

void TurnStrip(const Strip& strip, ChromaTurn turn, int depth) {
  (depth > 8 ? TurnRows<std::uint16_t> : TurnRows<std::uint8_t>)(strip, turn, depth);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {
namespace {

HWY_EXPORT(TurnStrip);

class ChromaTurner final : public RowKernel {
 public:
  ChromaTurner(ChromaTurn turn, int depth)
      : RowKernel({.in_place = true, .planes = 0b0110}), turn_(turn), depth_(depth) {}

  void Run(const Strip& strip) const override {
    HWY_DYNAMIC_DISPATCH(TurnStrip)(strip, turn_, depth_);
  }

 private:
  ChromaTurn turn_;
  int depth_;
};

}  // namespace

Kernel TurnChroma(const PixelLayout& layout, ChromaTurn turn) {
  return std::make_shared<ChromaTurner>(turn, layout.depth);
}

}  // namespace fgraph::kernels
#endif
