#include <algorithm>

#include "fgraph/simd.h"
#include "video/fields/kernels/deinterlace.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/fields/kernels/yadif.cc"
#include <hwy/foreach_target.h>

#include "video/fields/kernels/motion-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// The steepest slope goes 2 samples to the side, and is judged by its neighbours too.
constexpr int kSlopeReach = 3;

// How unlike the rows are along a slope. In unsigned lanes, it saturates.
template <class D, class Sample>
HWY_INLINE hn::Vec<D> Mismatch(D d, const Sample* above, const Sample* below, int slope) {
  const auto at = [&](int x) HWY_ATTR {
    return Distance(LoadAs(d, above + x + slope), LoadAs(d, below + x - slope));
  };
  const auto left = at(-1);
  const auto right = at(1);
  if constexpr (hwy::IsSigned<hn::TFromD<D>>()) {
    return hn::Add(hn::Add(left, right), at(0));
  } else {
#if HWY_TARGET == HWY_AVX3_DL
    // The lanes between are all in one or the other, and a funnel shift picks them out.
    const hn::Vec<D> middle = {sizeof(Sample) == 1 ? _mm512_shrdi_epi16(left.raw, right.raw, 8)
                                                   : _mm512_shrdi_epi32(left.raw, right.raw, 16)};
#else
    const auto middle = at(0);
#endif
    return hn::SaturatedAdd(hn::SaturatedAdd(left, right), middle);
  }
}

// The mean along the slope with the least mismatch. The vertical has a start of 1, and a slope of
// 2 counts only where that of 1 on its side has just taken the lead.
template <class D, class Sample>
HWY_INLINE hn::Vec<D> FollowSlope(D d, const Sample* above, const Sample* below) {
  const auto mismatch = [&](int slope) HWY_ATTR { return Mismatch(d, above, below, slope); };
  const auto one = hn::Set(d, 1);
  const auto vertical = hn::Sub(hn::Max(mismatch(0), one), one);
  const auto left = hn::Lt(mismatch(-1), vertical);
  const auto least = hn::IfThenElse(left, hn::Min(mismatch(-1), mismatch(-2)), vertical);
  const auto right = hn::Lt(mismatch(1), least);
  const auto far_left = hn::Lt(mismatch(-2), mismatch(-1));
  const auto far_right = hn::Lt(mismatch(2), mismatch(1));

  const auto follow = [&](const Sample* row, int step) HWY_ATTR {
    const auto at = [&](int slope) HWY_ATTR { return LoadAs(d, row + (slope * step)); };
    return hn::IfThenElse(right, hn::IfThenElse(far_right, at(2), at(1)),
                          hn::IfThenElse(left, hn::IfThenElse(far_left, at(-2), at(-1)), at(0)));
  };
  const auto upper = follow(above, 1);
  const auto lower = follow(below, -1);
  if constexpr (hwy::IsSigned<hn::TFromD<D>>()) {
    return hn::ShiftRight<1>(hn::Add(upper, lower));
  } else {
    return Mean(upper, lower);
  }
}

// A slope must beat the vertical, so saturation is harmless unless the vertical's mismatch
// saturates. That takes a hard horizontal edge.
template <class D, class Sample>
HWY_INLINE bool Saturates(D d, const Sample* above, const Sample* below) {
  return !hn::AllFalse(d,
                       hn::Eq(Mismatch(d, above, below, 0), hn::Set(d, hwy::LimitsMax<Sample>())));
}

// Guesses a vector of samples, whatever they hold and wherever in the row they lie.
template <class D>
HWY_NOINLINE HWY_FLATTEN void GuessWithCare(D d, const FieldRows& rows, int i, int x,
                                            hn::Vec<D>& guess) {
  const auto* above = At<hn::TFromD<D>>(rows.field[i + 1], x);
  const auto* below = At<hn::TFromD<D>>(rows.field[i + 2], x);
  constexpr int kHalf = kLanes<D> / 2;
  const auto sloped = Saturates(d, above, below)
                          ? Narrow(d, FollowSlope(Wide<D>(), above, below),
                                   FollowSlope(Wide<D>(), above + kHalf, below + kHalf))
                          : FollowSlope(d, above, below);
  const auto inside =
      hn::AndNot(hn::FirstN(d, x == 0 ? kSlopeReach : 0),
                 hn::FirstN(d, std::clamp(rows.width - kSlopeReach - x, 0, kLanes<D>)));
  guess = hn::IfThenElse(inside, sloped, Mean(hn::LoadU(d, above), hn::LoadU(d, below)));
}

template <class Sample, int kCount, bool kCombCheck>
HWY_NOINLINE HWY_FLATTEN void Yadif(const FieldRows& rows) {
  using D = hn::ScalableTag<Sample>;
  const D d;
  for (int x = 0; x < rows.width; x += kLanes<D>) {
    const bool at_edge = x == 0 || x + kLanes<D> > rows.width - kSlopeReach;
    hn::Vec<D> made[kCount];
#pragma GCC unroll 1
    for (int i = 0; i < kCount; ++i) {
      const Sample* above = At<Sample>(rows.field[i + 1], x);
      const Sample* below = At<Sample>(rows.field[i + 2], x);
      if (HWY_UNLIKELY(at_edge || Saturates(d, above, below))) {
        GuessWithCare(d, rows, i, x, made[i]);
      } else {
        made[i] = FollowSlope(d, above, below);
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < kCount; ++i) {
      const Motion<D> motion(d, rows, i, x);
      auto room = motion.amount;
      if (kCombCheck) room = hn::Max(room, motion.Combing(d, rows, i, x));
      made[i] = motion.Limit(made[i], room);
    }
    Put(made, d, rows, x);
  }
}

template <class Sample>
void Yadif(const FieldRows& rows) {
  if (rows.count == 1)
    return rows.comb_check ? Yadif<Sample, 1, true>(rows) : Yadif<Sample, 1, false>(rows);
  rows.comb_check ? Yadif<Sample, kRowRun, true>(rows) : Yadif<Sample, kRowRun, false>(rows);
}

void YadifRows(const FieldRows& rows) {
  rows.depth == 8 ? Yadif<std::uint8_t>(rows) : Yadif<std::uint16_t>(rows);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(YadifRows);
void YadifRows(const FieldRows& rows) { HWY_DYNAMIC_DISPATCH(YadifRows)(rows); }

}  // namespace fgraph::kernels
#endif
