#include "fgraph/simd.h"
#include "video/fields/kernels/deinterlace.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/fields/kernels/bwdif.cc"
#include <hwy/foreach_target.h>

#include "video/fields/kernels/motion-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// The filters are those of the BBC's Weston three-field deinterlacer. With each group of rows
// summed, they are, in 8192nds:
//
//   field only   5077 inner - 981 outer
//   all fields   4309 inner - 213 outer + (5570 middle - 3801 near + 1016 far) / 4
//
// where `middle`, `near` and `far` are the other fields at 0, 2 and 4 rows away. That is the mean
// of the inner rows plus multiples of differences, which take fewer bits.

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
HWY_INLINE Guesses<D> Weston(D d, const FieldRows& rows, int i, Sum sum) {
  const auto both = [&](int k) HWY_ATTR { return sum(rows.before[i + k], rows.after[i + k]); };
  const auto field = [&](int k) HWY_ATTR { return sum(rows.field[i + k], rows.field[i + k + 1]); };
  const auto inner = field(1);
  // Inner less outer, in terms that the rows of a run share.
  const auto detail = hn::Sub(hn::Add(inner, inner), hn::Add(field(0), field(2)));
  const auto middle = hn::Add(both(2), both(2));
  const auto near = hn::Sub(middle, hn::Add(both(1), both(3)));
  const auto far = hn::Sub(middle, hn::Add(both(0), both(4)));

  if constexpr (sizeof(hn::TFromD<D>) == 2) {
    const hn::RepartitionToWide<D> wide;
    const auto weigh = [&](auto own, auto others) HWY_ATTR {
      return hn::ShiftRight<kWeightBits + 1>(
          hn::Add(PairwiseDot(wide, own, Pairs(d, 1 << kWeightBits, kFieldWeight)),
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
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int i, int x) {
    const auto lower = Weston(Shorts(), rows, i, [&](auto* a, auto* b) HWY_ATTR {
      return SumBytePairs(hn::InterleaveLower(d, LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    const auto upper = Weston(Shorts(), rows, i, [&](auto* a, auto* b) HWY_ATTR {
      return SumBytePairs(hn::InterleaveUpper(d, LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    return {NarrowBlocks(lower.field_only, upper.field_only),
            NarrowBlocks(lower.all_fields, upper.all_fields)};
  }
};

struct Shallow {
  using D = Words;
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int i, int x) {
    const Shorts shorts;
    const auto guesses = Weston(shorts, rows, i, [&](auto* a, auto* b) HWY_ATTR {
      return hn::BitCast(shorts, hn::Add(LoadAt(d, a, x), LoadAt(d, b, x)));
    });
    const auto max = hn::Set(shorts, static_cast<std::int16_t>((1 << rows.depth) - 1));
    return {hn::BitCast(d, hn::Clamp(guesses.field_only, hn::Zero(shorts), max)),
            hn::BitCast(d, hn::Clamp(guesses.all_fields, hn::Zero(shorts), max))};
  }
};

struct Deep {
  using D = Words;
  static HWY_INLINE Guesses<D> Guess(D d, const FieldRows& rows, int i, int x) {
    const Wide<D> wide;
    const auto half = [&](int from) HWY_ATTR {
      return Weston(wide, rows, i, [&](auto* a, auto* b) HWY_ATTR {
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

// What does not move at all is detail, however combed it looks.
template <class D>
HWY_INLINE hn::Vec<D> RoomWithCombing(D d, const Motion<D>& motion, const FieldRows& rows, int i,
                                      int x) {
  return hn::IfThenZeroElse(hn::Eq(motion.amount, hn::Zero(d)),
                            hn::Max(motion.amount, motion.Combing(d, rows, i, x)));
}

template <class Depth, int kCount, BwdifGuess kGuess>
HWY_NOINLINE HWY_FLATTEN void Bwdif(const FieldRows& rows) {
  using D = typename Depth::D;
  const D d;
  for (int x = 0; x < rows.width; x += kLanes<D>) {
    hn::Vec<D> made[kCount];
#pragma GCC unroll 4
    for (int i = 0; i < kCount; ++i) {
      if constexpr (kGuess == BwdifGuess::kFieldOnly) {
        made[i] = Depth::Guess(d, rows, i, x).field_only;
      } else if constexpr (kGuess == BwdifGuess::kMean) {
        const Motion<D> motion(d, rows, i, x);
        made[i] =
            motion.Limit(Mean(motion.above, motion.below),
                         rows.comb_check ? RoomWithCombing(d, motion, rows, i, x) : motion.amount);
      } else {
        const Motion<D> motion(d, rows, i, x);
        made[i] = motion.Limit(Choose(motion, Depth::Guess(d, rows, i, x)),
                               RoomWithCombing(d, motion, rows, i, x));
      }
    }
    Put(made, d, rows, x);
  }
}

template <class Depth>
void Bwdif(const FieldRows& rows, BwdifGuess guess) {
  using enum BwdifGuess;
  if (guess == kFieldOnly) return Bwdif<Depth, 1, kFieldOnly>(rows);
  if (guess == kMean) return Bwdif<Depth, 1, kMean>(rows);
  rows.count == 1 ? Bwdif<Depth, 1, kWeston>(rows) : Bwdif<Depth, kRowRun, kWeston>(rows);
}

void BwdifRows(const FieldRows& rows, BwdifGuess guess) {
  if (rows.depth == 8) return Bwdif<EightBits>(rows, guess);
  rows.depth <= kMaxShallowDepth ? Bwdif<Shallow>(rows, guess) : Bwdif<Deep>(rows, guess);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(BwdifRows);
void BwdifRows(const FieldRows& rows, BwdifGuess guess) {
  HWY_DYNAMIC_DISPATCH(BwdifRows)(rows, guess);
}

}  // namespace fgraph::kernels
#endif
