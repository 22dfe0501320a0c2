#include "video/kernels/deinterlace.h"

#include <algorithm>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/deinterlace.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// Nearly everything is done in unsigned lanes as narrow as the samples, yet is exact: of a signed
// difference only the positive part ever matters, and a saturating subtraction gives that.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <class Sample>
HWY_INLINE const Sample* At(const std::uint8_t* row, int x) {
  return reinterpret_cast<const Sample*>(row) + x;
}

template <class D>
HWY_INLINE hn::Vec<D> LoadAt(D d, const std::uint8_t* row, int x) {
  return hn::LoadU(d, At<hn::TFromD<D>>(row, x));
}

template <class V>
HWY_INLINE V Distance(V a, V b) {
  return hn::Sub(hn::Max(a, b), hn::Min(a, b));
}

// Rounded down.
template <class V>
HWY_INLINE V Mean(V a, V b) {
  const hn::DFromV<V> d;
  return hn::Sub(hn::AverageRound(a, b), hn::And(hn::Xor(a, b), hn::Set(d, 1)));
}

// Signed lanes twice as wide, for half of the samples of `D`.
template <class D>
using Wide = hn::RebindToSigned<hn::RepartitionToWide<D>>;

// Joins two such halves, saturating.
template <class D>
HWY_INLINE hn::Vec<D> Narrow(D d, hn::Vec<Wide<D>> first, hn::Vec<Wide<D>> second) {
  const hn::Half<D> half;
  return hn::Combine(d, hn::DemoteTo(half, second), hn::DemoteTo(half, first));
}

// Stores a vector of the missing row, and asks for the same columns of the rows to come.
template <class D>
HWY_INLINE void Put(hn::Vec<D> v, D d, const FieldRows& rows, int x) {
  using Sample = hn::TFromD<D>;
  hn::StoreU(v, d, reinterpret_cast<Sample*>(rows.out) + x);
  for (const std::uint8_t* row : rows.upcoming) __builtin_prefetch(At<Sample>(row, x));
}

// What the neighbours in time say of a vector of missing samples.
template <class D>
struct Motion {
  using V = hn::Vec<D>;

  HWY_INLINE Motion(D d, const FieldRows& rows, int x)
      : above(LoadAt(d, rows.field[1], x)), below(LoadAt(d, rows.field[2], x)) {
    const V before = LoadAt(d, rows.before[2], x);
    const V after = LoadAt(d, rows.after[2], x);
    change = Distance(before, after);
    const V half_change = hn::ShiftRight<1>(change);
    still = hn::Add(hn::Min(before, after), half_change);
    const V since = Mean(Distance(LoadAt(d, rows.previous[0], x), above),
                         Distance(LoadAt(d, rows.previous[1], x), below));
    const V until = Mean(Distance(LoadAt(d, rows.next[0], x), above),
                         Distance(LoadAt(d, rows.next[1], x), below));
    amount = hn::Max(half_change, hn::Max(since, until));
  }

  // How far `still` stands out from both rows beside it, if the zigzag goes on for another row.
  HWY_INLINE V Combing(D d, const FieldRows& rows, int x) const {
    const V top = Mean(LoadAt(d, rows.before[1], x), LoadAt(d, rows.after[1], x));
    const V bottom = Mean(LoadAt(d, rows.before[3], x), LoadAt(d, rows.after[3], x));
    const V peak = hn::Min(hn::SaturatedSub(still, hn::Max(above, below)),
                           hn::Max(hn::SaturatedSub(top, above), hn::SaturatedSub(bottom, below)));
    const V dip = hn::Min(hn::SaturatedSub(hn::Min(above, below), still),
                          hn::Max(hn::SaturatedSub(above, top), hn::SaturatedSub(below, bottom)));
    return hn::Max(peak, dip);
  }

  HWY_INLINE V Limit(V guess, V room) const {
    return hn::Min(hn::Max(guess, hn::SaturatedSub(still, room)), hn::SaturatedAdd(still, room));
  }

  V above;
  V below;
  V change;  // Of the missing sample, from before to after.
  V still;   // The missing sample if nothing moves.
  V amount;
};

// yadif.

// The steepest slope goes 2 samples to the side, and is judged by its neighbours too.
constexpr int kSlopeReach = 3;

// How unlike the rows are along a slope. In unsigned lanes, it saturates.
template <class D, class Sample>
HWY_INLINE hn::Vec<D> Mismatch(D d, const Sample* above, const Sample* below, int slope) {
  const auto left = Distance(LoadAs(d, above + slope - 1), LoadAs(d, below - slope - 1));
  const auto middle = Distance(LoadAs(d, above + slope), LoadAs(d, below - slope));
  const auto right = Distance(LoadAs(d, above + slope + 1), LoadAs(d, below - slope + 1));
  if constexpr (hwy::IsSigned<hn::TFromD<D>>()) {
    return hn::Add(hn::Add(left, middle), right);
  } else {
    return hn::SaturatedAdd(hn::SaturatedAdd(left, middle), right);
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
// saturates. That takes a hard horizontal edge, and then wider lanes are used.
template <class D, class Sample>
HWY_INLINE hn::Vec<D> GuessAlongSlope(D d, const Sample* above, const Sample* below) {
  const auto saturated = hn::Eq(Mismatch(d, above, below, 0), hn::Set(d, hwy::LimitsMax<Sample>()));
  if (HWY_LIKELY(hn::AllFalse(d, saturated))) return FollowSlope(d, above, below);
  constexpr int kHalf = kLanes<D> / 2;
  return Narrow(d, FollowSlope(Wide<D>(), above, below),
                FollowSlope(Wide<D>(), above + kHalf, below + kHalf));
}

// The rows come by value, so that the compiler knows that no store changes them.
template <class Sample>
HWY_FLATTEN void Yadif(const FieldRows rows) {
  using D = hn::ScalableTag<Sample>;
  const D d;
  for (int x = 0; x < rows.width; x += kLanes<D>) {
    auto guess = GuessAlongSlope(d, At<Sample>(rows.field[1], x), At<Sample>(rows.field[2], x));
    const Motion<D> motion(d, rows, x);
    if (const int end = rows.width - kSlopeReach - x; HWY_UNLIKELY(x == 0 || end < kLanes<D>)) {
      const auto inside = hn::AndNot(hn::FirstN(d, x == 0 ? kSlopeReach : 0),
                                     hn::FirstN(d, std::clamp(end, 0, kLanes<D>)));
      guess = hn::IfThenElse(inside, guess, Mean(motion.above, motion.below));
    }
    auto room = motion.amount;
    if (rows.comb_check) room = hn::Max(room, motion.Combing(d, rows, x));
    Put(motion.Limit(guess, room), d, rows, x);
  }
}

void YadifRow(const FieldRows& rows) {
  rows.depth == 8 ? Yadif<std::uint8_t>(rows) : Yadif<std::uint16_t>(rows);
}

// bwdif.
//
// Its filters are those of the BBC's Weston three-field deinterlacer. With each group of rows
// summed, they are, in 8192nds:
//
//   field only   5077 inner - 981 outer
//   all fields   4309 inner - 213 outer + (5570 middle - 3801 near + 1016 far) / 4
//
// That is the mean of the inner rows plus multiples of differences, which take fewer bits.

constexpr int kWeightBits = 14;
constexpr int kFieldOnlyWeight = 4 * 981;
constexpr int kFieldWeight = 4 * 213;
constexpr int kNearWeight = 3801;
constexpr int kFarWeight = -1016;
// Up to this depth, the differences fit in 16 bits.
constexpr int kMaxShallowDepth = 13;

template <class D>
struct Guesses {
  hn::Vec<D> field_only;
  hn::Vec<D> all_fields;
};

// Lanes that hold `even` and `odd` by turns.
template <class D>
HWY_INLINE hn::Vec<D> Pairs(D d, int even, int odd) {
  return hn::OddEven(hn::Set(d, odd), hn::Set(d, even));
}

// `sum(a, b)` adds samples of two rows in the signed lanes of `d`.
template <class D, class Sum>
HWY_INLINE Guesses<D> Weston(D d, const FieldRows& rows, Sum sum) {
  const auto both = [&](int i) HWY_ATTR { return sum(rows.before[i], rows.after[i]); };
  const auto inner = sum(rows.field[1], rows.field[2]);
  const auto detail = hn::Sub(inner, sum(rows.field[0], rows.field[3]));
  const auto middle = hn::Add(both(2), both(2));
  const auto near = hn::Sub(middle, hn::Add(both(1), both(3)));
  const auto far = hn::Sub(middle, hn::Add(both(0), both(4)));

  if constexpr (sizeof(hn::TFromD<D>) == 2) {
    const hn::RepartitionToWide<D> wide;
    const auto weigh = [&](auto field, auto others) HWY_ATTR {
      return hn::ShiftRight<kWeightBits + 1>(
          hn::Add(PairwiseDot(wide, field, Pairs(d, 1 << kWeightBits, kFieldWeight)),
                  PairwiseDot(wide, others, Pairs(d, kNearWeight, kFarWeight))));
    };
    const auto sharpening = hn::MulHigh(detail, hn::Set(d, kFieldOnlyWeight << (16 - kWeightBits)));
    return {hn::ShiftRight<1>(hn::Add(inner, sharpening)),
            hn::ReorderDemote2To(
                d, weigh(hn::InterleaveLower(d, inner, detail), hn::InterleaveLower(d, near, far)),
                weigh(hn::InterleaveUpper(d, inner, detail), hn::InterleaveUpper(d, near, far)))};
  } else {
    const auto times = [&](auto v, int weight) HWY_ATTR { return hn::Mul(v, hn::Set(d, weight)); };
    const auto finish = [&](auto weighted) HWY_ATTR {
      return hn::ShiftRight<1>(hn::Add(inner, hn::ShiftRight<kWeightBits>(weighted)));
    };
    return {finish(times(detail, kFieldOnlyWeight)),
            finish(hn::Add(times(detail, kFieldWeight),
                           hn::Add(times(near, kNearWeight), times(far, kFarWeight))))};
  }
}

using Bytes = hn::ScalableTag<std::uint8_t>;
using Words = hn::ScalableTag<std::uint16_t>;
using Shorts = hn::ScalableTag<std::int16_t>;

// In each 16-bit lane, the sum of its two bytes.
HWY_INLINE hn::Vec<Shorts> SumBytePairs(hn::Vec<Bytes> v) {
#if HWY_TARGET == HWY_AVX3_DL
  return {_mm512_maddubs_epi16(v.raw, _mm512_set1_epi8(1))};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_maddubs_epi16(v.raw, _mm256_set1_epi8(1))};
#else
  const auto pairs = hn::BitCast(Words(), v);
  return hn::BitCast(Shorts(),
                     hn::Add(hn::And(pairs, hn::Set(Words(), 0xFF)), hn::ShiftRight<8>(pairs)));
#endif
}

// Narrow() within each block, which undoes InterleaveLower() and InterleaveUpper().
HWY_INLINE hn::Vec<Bytes> NarrowBlocks(hn::Vec<Shorts> lower, hn::Vec<Shorts> upper) {
#if HWY_TARGET == HWY_AVX3_DL
  return {_mm512_packus_epi16(lower.raw, upper.raw)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_packus_epi16(lower.raw, upper.raw)};
#else
  static_assert(kLanes<Bytes> == kBlockBytes);
  return Narrow(Bytes(), lower, upper);
#endif
}

// Weston() for each range of depths. The guesses are limited to what a sample can be.

struct EightBits {
  using D = Bytes;
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int x) {
    const auto lower = Weston(Shorts(), rows, [&](auto* a, auto* b) HWY_ATTR {
      return SumBytePairs(hn::InterleaveLower(d, LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    const auto upper = Weston(Shorts(), rows, [&](auto* a, auto* b) HWY_ATTR {
      return SumBytePairs(hn::InterleaveUpper(d, LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    return {NarrowBlocks(lower.field_only, upper.field_only),
            NarrowBlocks(lower.all_fields, upper.all_fields)};
  }
};

struct Shallow {
  using D = Words;
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int x) {
    const Shorts shorts;
    const auto guesses = Weston(shorts, rows, [&](auto* a, auto* b) HWY_ATTR {
      return hn::BitCast(shorts, hn::Add(LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    const auto max = hn::Set(shorts, (1 << rows.depth) - 1);
    return {hn::BitCast(d, hn::Clamp(guesses.field_only, hn::Zero(shorts), max)),
            hn::BitCast(d, hn::Clamp(guesses.all_fields, hn::Zero(shorts), max))};
  }
};

struct Deep {
  using D = Words;
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int x) {
    const Wide<D> wide;
    const auto half = [&](int from) HWY_ATTR {
      return Weston(wide, rows, [&](auto* a, auto* b) HWY_ATTR {
        return hn::Add(LoadAs(wide, At<std::uint16_t>(a, from)),
                       LoadAs(wide, At<std::uint16_t>(b, from)));
      });
    };
    const auto first = half(x);
    const auto second = half(x + (kLanes<D> / 2));
    const auto max = hn::Set(d, (1 << rows.depth) - 1);
    return {hn::Min(Narrow(d, first.field_only, second.field_only), max),
            hn::Min(Narrow(d, first.all_fields, second.all_fields), max)};
  }
};

// The other fields help where the picture changes more from row to row than it does in time.
template <class D>
HWY_INLINE hn::Vec<D> Choose(const Motion<D>& motion, const Guesses<D>& guesses) {
  return hn::IfThenElse(hn::Gt(Distance(motion.above, motion.below), motion.change),
                        guesses.all_fields, guesses.field_only);
}

template <class Depth>
HWY_FLATTEN void Bwdif(const FieldRows rows, BwdifGuess method) {
  using D = typename Depth::D;
  const D d;
  if (method == BwdifGuess::kFieldOnly) {
    for (int x = 0; x < rows.width; x += kLanes<D>) {
      Put(Depth::Guess(d, rows, x).field_only, d, rows, x);
    }
    return;
  }
  for (int x = 0; x < rows.width; x += kLanes<D>) {
    const Motion<D> motion(d, rows, x);
    auto room = motion.amount;
    if (rows.comb_check) {
      // What does not move at all is detail, however combed it looks.
      room =
          hn::IfThenZeroElse(hn::Eq(room, hn::Zero(d)), hn::Max(room, motion.Combing(d, rows, x)));
    }
    const auto guess = method == BwdifGuess::kMean ? Mean(motion.above, motion.below)
                                                   : Choose(motion, Depth::Guess(d, rows, x));
    Put(motion.Limit(guess, room), d, rows, x);
  }
}

void BwdifRow(const FieldRows& rows, BwdifGuess guess) {
  if (rows.depth == 8) return Bwdif<EightBits>(rows, guess);
  rows.depth <= kMaxShallowDepth ? Bwdif<Shallow>(rows, guess) : Bwdif<Deep>(rows, guess);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(YadifRow);
void YadifRow(const FieldRows& rows) { HWY_DYNAMIC_DISPATCH(YadifRow)(rows); }

HWY_EXPORT(BwdifRow);
void BwdifRow(const FieldRows& rows, BwdifGuess guess) {
  HWY_DYNAMIC_DISPATCH(BwdifRow)(rows, guess);
}

}  // namespace fgraph::kernels
#endif
