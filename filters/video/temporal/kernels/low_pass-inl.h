// The step that all of Denoise()'s passes take. It is compiled once for each target, hence the
// guard.
#if defined(FGRAPH_KERNELS_LOW_PASS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNELS_LOW_PASS_INL_H_
#undef FGRAPH_KERNELS_LOW_PASS_INL_H_
#else
#define FGRAPH_KERNELS_LOW_PASS_INL_H_
#endif

#include "fgraph/simd-inl.h"
#include "video/temporal/kernels/denoise.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

using Levels = hn::ScalableTag<Level>;
using Words = hn::ScalableTag<std::uint16_t>;
using Vector = hn::Vec<Levels>;

// The two ways to replace distances with a Falloff's shares.

class ComputedShare {
 public:
  HWY_INLINE explicit ComputedShare(const Falloff& falloff)
      : reach_(hn::Set(Words(), falloff.reach)),
        scale_(hn::Set(Words(), falloff.scale)),
        shift_(falloff.shift) {}

  template <int kCount>
  HWY_INLINE void operator()(Vector (&values)[kCount]) const {
    for (Vector& v : values) {
      const auto within = hn::SaturatedSub(reach_, hn::BitCast(Words(), v));
      v = hn::BitCast(Levels(), hn::MulHigh(hn::ShiftLeftSame(within, shift_), scale_));
    }
    for (int i = 0; i < 3; ++i) {
      for (Vector& v : values) v = hn::MulFixedPoint15(v, v);
    }
  }

 private:
  hn::Vec<Words> reach_;
  hn::Vec<Words> scale_;
  int shift_;
};

class TabulatedShare {
 public:
  explicit TabulatedShare(const Falloff& falloff) : table_(falloff.table.data()) {}

  template <int kCount>
  HWY_INLINE void operator()(Vector (&values)[kCount]) const {
    const hn::RepartitionToWide<Levels> d;
    for (Vector& v : values) {
      const auto bins = hn::BitCast(d, hn::ShiftRight<Falloff::kBinBits>(hn::BitCast(Words(), v)));
      const auto even = hn::GatherIndex(d, table_, hn::And(bins, hn::Set(d, 0xFFFF)));
      const auto odd = hn::GatherIndex(d, table_, hn::ShiftRight<16>(bins));
      v = hn::BitCast(Levels(), hn::Or(even, hn::ShiftLeft<16>(odd)));
    }
  }

 private:
  const std::int32_t* table_;
};

// One step of a pass. Levels may stray a little beyond black and white, and then wrap. That is
// harmless: a difference that wraps is one of which nothing is kept.
template <class Share>
class LowPass {
 public:
  // Below 16 bits, ffmpeg moves a difference to the middle of its bin. That decides where a slow
  // decay comes to rest, and so how whole flat areas are rounded.
  HWY_INLINE LowPass(const Falloff& falloff, int depth)
      : share_(falloff),
        bin_(hn::Set(Levels(), depth < 16 ? -(1 << Falloff::kBinBits) : -1)),
        middle_(hn::Set(Levels(), depth < 16 ? 1 << (Falloff::kBinBits - 1) : 0)) {}

  // Each stage is done for all the vectors before the next: a processor does not look far enough
  // ahead to overlap such long chains by itself.
  template <int kCount>
  HWY_INLINE void operator()(Vector (&last)[kCount], const Vector (&values)[kCount]) const {
    Vector shares[kCount];
    for (int i = 0; i < kCount; ++i) {
      last[i] = hn::OrAnd(middle_, hn::Sub(last[i], values[i]), bin_);
      shares[i] = hn::Abs(last[i]);
    }
    share_(shares);
    for (int i = 0; i < kCount; ++i)
      last[i] = hn::Add(values[i], hn::MulFixedPoint15(last[i], shares[i]));
  }

 private:
  Share share_;
  Vector bin_;
  Vector middle_;
};

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
