// Weighted sums of 16-bit samples. It is compiled once for each target, hence the guard.
#if defined(FGRAPH_WORDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_WORDS_INL_H_
#undef FGRAPH_WORDS_INL_H_
#else
#define FGRAPH_WORDS_INL_H_
#endif

#include <cstdint>
#include <type_traits>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

inline constexpr hn::ScalableTag<std::int16_t> kWords;
inline constexpr hn::ScalableTag<std::int32_t> kSums;
inline constexpr int kWordLanes = kLanes<hn::ScalableTag<std::int16_t>>;
inline constexpr int kSumLanes = kWordLanes / 2;
using Words = hn::Vec<hn::ScalableTag<std::int16_t>>;
using SumVector = hn::Vec<hn::ScalableTag<std::int32_t>>;

// Loads samples as signed words. Those of 16 bits then count from -32768.
class WordLoader {
 public:
  HWY_INLINE explicit WordLoader(int depth) : flip_(hn::Set(kWords, depth == 16 ? INT16_MIN : 0)) {}

  HWY_INLINE Words operator()(const std::uint8_t* from) const { return LoadAs(kWords, from); }
  HWY_INLINE Words operator()(const std::uint16_t* from) const {
    return hn::Xor(LoadAs(kWords, from), flip_);
  }

 private:
  Words flip_;
};

// Two vectors of words side by side: of each 16-byte block the first four lanes, and the last four.
struct Pairs {
  HWY_INLINE Pairs(Words a, Words b)
      : lower(hn::InterleaveLower(kWords, a, b)), upper(hn::InterleaveUpper(kWords, a, b)) {}

  Words lower;
  Words upper;
};

// A sum for each lane of a vector of words, in the order of Pairs.
struct Sums {
  // `weights` has one for each side of a pair, by turns.
  HWY_INLINE void Add(const Pairs& pairs, Words weights) {
    lower = hn::Add(lower, PairwiseDot(kSums, pairs.lower, weights));
    upper = hn::Add(upper, PairwiseDot(kSums, pairs.upper, weights));
  }

  SumVector lower;
  SumVector upper;
};

template <class D>
HWY_INLINE hn::Vec<D> ShiftDown(D d, hn::Vec<D> sums, int bits) {
  // x86 from AVX2 on is quicker with a count for each lane.
  return HWY_TARGET <= HWY_AVX2 ? hn::Shr(sums, hn::Set(d, bits)) : hn::ShiftRightSame(sums, bits);
}

// Shifts sums down, and stores them as signed words, or as samples from 0 to `max`.
class WordStorer {
 public:
  HWY_INLINE WordStorer(int shift, int max)
      : shift_(shift),
        offset_(hn::Set(kSums, max > INT16_MAX ? INT16_MIN * (1 << shift) : 0)),
        least_(hn::Set(kWords, max > INT16_MAX ? INT16_MIN : 0)),
        most_(hn::Set(kWords, static_cast<std::int16_t>(max > INT16_MAX ? INT16_MAX : max))) {}

  // To be added to the sums beforehand, as they are packed into signed words.
  HWY_INLINE SumVector offset() const { return offset_; }

  template <class Out>
  HWY_INLINE void operator()(const Sums& sums, Out* to) const {
    Words words = hn::ReorderDemote2To(kWords, ShiftDown(kSums, sums.lower, shift_),
                                       ShiftDown(kSums, sums.upper, shift_));
    if constexpr (std::is_same_v<Out, std::uint16_t>) {
      words = hn::Xor(hn::Clamp(words, least_, most_), least_);
    }
    StoreAs(words, kWords, to);
  }

 private:
  int shift_;
  SumVector offset_;
  Words least_;
  Words most_;
};

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
