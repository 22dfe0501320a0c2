#include "convert/matrix_rows.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "convert/matrix_rows.cc"
#include <hwy/foreach_target.h>

#include "convert/words-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using Chroma = MatrixRows::Chroma;
using Constants = MatrixRows::Constants;

template <class Sample, class Byte>
std::array<Sample*, 3> As(const std::array<Byte*, 3>& rows) {
  return {reinterpret_cast<Sample*>(rows[0]), reinterpret_cast<Sample*>(rows[1]),
          reinterpret_cast<Sample*>(rows[2])};
}

// ---- In 16 bits.

HWY_INLINE Words ByTurns(std::int16_t even, std::int16_t odd) {
  return hn::OddEven(hn::Set(kWords, odd), hn::Set(kWords, even));
}

// Half a vector of samples, each twice over.
template <class In>
HWY_INLINE Words LoadDoubled(const In* from, int depth) {
  const SumVector samples = LoadAs(kSums, from);
  const Words doubled = hn::BitCast(kWords, hn::Or(samples, hn::ShiftLeft<16>(samples)));
  if constexpr (sizeof(In) == 1) return doubled;
  return hn::Xor(doubled, hn::Set(kWords, depth == 16 ? INT16_MIN : 0));
}

template <class In, class Out, Chroma kChroma>
void Coarse(const Constants& constants, const MatrixRows::In& from, const MatrixRows::Out& to,
            int width) {
  const auto in = As<const In>(from);
  const auto out = As<Out>(to);
  const int depth = constants.depth;
  const int shift = constants.shift;
  const WordLoader load(depth);
  const WordStorer store(shift, constants.max);
  const SumVector max = hn::Set(kSums, constants.max);
  Words first[3];
  Words third[3];
  SumVector offsets[3];
  for (int i = 0; i < 3; ++i) {
    first[i] = ByTurns(constants.weights[i][0], constants.weights[i][1]);
    third[i] = ByTurns(constants.weights[i][2], 0);
    offsets[i] = hn::Set(kSums, constants.offsets[i]);
  }
  constexpr int kFullRows = kChroma == Chroma::kHalfOut ? 1 : 3;
  for (int i = 0; i < kFullRows; ++i) offsets[i] = hn::Add(offsets[i], store.offset());

  for (int x = 0; x < width; x += kWordLanes) {
    const Words a = load(in[0] + x);
    const Words b =
        kChroma == Chroma::kHalfIn ? LoadDoubled(in[1] + (x / 2), depth) : load(in[1] + x);
    const Words c =
        kChroma == Chroma::kHalfIn ? LoadDoubled(in[2] + (x / 2), depth) : load(in[2] + x);
    const Pairs ab(a, b);
    const Pairs cc(c, c);
#pragma GCC unroll 3
    for (int i = 0; i < kFullRows; ++i) {
      Sums sums = {offsets[i], offsets[i]};
      sums.Add(ab, first[i]);
      sums.Add(cc, third[i]);
      store(sums, out[i] + x);
    }
    if constexpr (kChroma == Chroma::kHalfOut) {
      const auto pair_sums = [](Words v)
                                 HWY_ATTR { return PairwiseDot(kSums, v, hn::Set(kWords, 1)); };
      const Words ab2 = hn::BitCast(kWords, hn::Or(pair_sums(a), hn::ShiftLeft<16>(pair_sums(b))));
      const Words c2 = hn::BitCast(kWords, pair_sums(c));
#pragma GCC unroll 2
      for (int i = 1; i < 3; ++i) {
        const auto sums =
            hn::Add(PairwiseDot(kSums, ab2, first[i]), PairwiseDot(kSums, c2, third[i]));
        const auto twice = hn::Add(sums, hn::Add(offsets[i], offsets[i]));
        StoreAs(hn::Min(ShiftDown(kSums, twice, shift + 1), max), kSums, out[i] + (x / 2));
      }
    }
  }
}

// ---- In floats.

constexpr hn::ScalableTag<float> kFloats;
using Floats = hn::Vec<hn::ScalableTag<float>>;

// What is not a number becomes 0.
template <class Out>
HWY_INLINE void StoreLimited(Floats v, Floats max, Out* to) {
  StoreAs(hn::Min(hn::IfThenElseZero(hn::Gt(v, hn::Zero(kFloats)), v), max), kFloats, to);
}

template <class In, class Out, Chroma kChroma>
void Exact(const Constants& constants, const MatrixRows::In& from, const MatrixRows::Out& to,
           int width) {
  const auto in = As<const In>(from);
  const auto out = As<Out>(to);
  const Floats max = hn::Set(kFloats, static_cast<float>(constants.max));
  const auto m = constants.exact;
  const auto doubled = hn::IndicesFromVec(kFloats, hn::ShiftRight<1>(hn::Iota(kSums, 0)));
  const auto load = [&](int i, int x) HWY_ATTR {
    if (kChroma != Chroma::kHalfIn || i == 0) return LoadAs(kFloats, in[i] + x);
    return hn::TableLookupLanes(LoadAs(kFloats, in[i] + (x / 2)), doubled);
  };
  const auto mix = [&](int i, const Floats(&v)[3]) HWY_ATTR {
    return ((v[0] * hn::Set(kFloats, m[i][0])) + (v[1] * hn::Set(kFloats, m[i][1]))) +
           ((v[2] * hn::Set(kFloats, m[i][2])) + hn::Set(kFloats, m[i][3]));
  };

  if constexpr (kChroma == Chroma::kHalfOut) {
    for (int x = 0; x < width; x += 2 * kSumLanes) {
      Floats left[3];
      Floats right[3];
      Floats mean[3];
      for (int i = 0; i < 3; ++i) {
        left[i] = load(i, x);
        right[i] = load(i, x + kSumLanes);
        mean[i] = hn::Set(kFloats, 0.5F) * (hn::ConcatEven(kFloats, right[i], left[i]) +
                                            hn::ConcatOdd(kFloats, right[i], left[i]));
      }
      StoreLimited(mix(0, left), max, out[0] + x);
      StoreLimited(mix(0, right), max, out[0] + x + kSumLanes);
      for (int i = 1; i < 3; ++i) StoreLimited(mix(i, mean), max, out[i] + (x / 2));
    }
  } else {
    for (int x = 0; x < width; x += kSumLanes) {
      const Floats v[3] = {load(0, x), load(1, x), load(2, x)};
#pragma GCC unroll 3
      for (int i = 0; i < 3; ++i) StoreLimited(mix(i, v), max, out[i] + x);
    }
  }
}

template <class In, class Out>
void Rescale(const std::uint8_t* in, std::uint8_t* out, int width, float gain, int max) {
  for (int x = 0; x < width; x += kSumLanes) {
    const Floats v = LoadAs(kFloats, reinterpret_cast<const In*>(in) + x);
    StoreLimited(v * hn::Set(kFloats, gain), hn::Set(kFloats, static_cast<float>(max)),
                 reinterpret_cast<Out*>(out) + x);
  }
}

// ---- The choice.

template <class In, class Out, Chroma kChroma>
MatrixRows::Functions FunctionsFor(bool coarse) {
  if constexpr (std::is_integral_v<In> && std::is_integral_v<Out>) {
    // Bytes at both ends are always coarse.
    constexpr bool kBytes = sizeof(In) + sizeof(Out) == 2;
    if constexpr (kBytes) {
      return {Coarse<In, Out, kChroma>, Rescale<In, Out>};
    } else {
      return {coarse ? Coarse<In, Out, kChroma> : Exact<In, Out, kChroma>, Rescale<In, Out>};
    }
  } else {
    return {Exact<In, Out, kChroma>, Rescale<In, Out>};
  }
}

// Floats are RGB, whose chroma is never halved.
template <class In, class Out>
MatrixRows::Functions FunctionsFor(Chroma chroma, bool coarse) {
  if constexpr (std::is_integral_v<In> && std::is_integral_v<Out>) {
    if (chroma == Chroma::kHalfIn) return FunctionsFor<In, Out, Chroma::kHalfIn>(coarse);
    if (chroma == Chroma::kHalfOut) return FunctionsFor<In, Out, Chroma::kHalfOut>(coarse);
  }
  return FunctionsFor<In, Out, Chroma::kFull>(coarse);
}

MatrixRows::Functions Choose(int from_depth, int to_depth, Chroma chroma, bool coarse) {
  using Byte = std::uint8_t;
  using Word = std::uint16_t;
  if (from_depth > 16) {
    return to_depth == 8 ? FunctionsFor<float, Byte>(chroma, coarse)
                         : FunctionsFor<float, Word>(chroma, coarse);
  }
  if (to_depth > 16) {
    return from_depth == 8 ? FunctionsFor<Byte, float>(chroma, coarse)
                           : FunctionsFor<Word, float>(chroma, coarse);
  }
  if (from_depth == 8) {
    return to_depth == 8 ? FunctionsFor<Byte, Byte>(chroma, coarse)
                         : FunctionsFor<Byte, Word>(chroma, coarse);
  }
  return to_depth == 8 ? FunctionsFor<Word, Byte>(chroma, coarse)
                       : FunctionsFor<Word, Word>(chroma, coarse);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(Choose);
MatrixRows::MatrixRows(const Affine& affine, const PixelLayout& from, const PixelLayout& to,
                       bool coarse) {
  const Chroma chroma = from.chroma_shift_x != 0 ? Chroma::kHalfIn
                        : to.chroma_shift_x != 0 ? Chroma::kHalfOut
                                                 : Chroma::kFull;
  // The sum of two pixels must fit in a word.
  coarse = coarse && (chroma != Chroma::kHalfOut || from.depth <= 14);
  functions_ = HWY_DYNAMIC_DISPATCH(Choose)(from.depth, to.depth, chroma, coarse);

  constants_.depth = from.depth;
  constants_.max = to.floating ? 1 : to.max_value();
  // No weight between samples of one depth reaches 4.
  constants_.shift = 13 + from.depth - to.depth;
  for (int i = 0; i < 3; ++i) {
    constants_.exact[i][3] = static_cast<float>(affine.offsets[i]);
    for (int j = 0; j < 3; ++j) constants_.exact[i][j] = static_cast<float>(affine.weights[i][j]);
    if (from.floating || to.floating) continue;

    // The offset makes up for the weights' rounding, as seen from the middle of the range.
    const double middle = 1 << (from.depth - 1);
    double offset = std::ldexp(affine.offsets[i] + 0.5, constants_.shift);
    for (int j = 0; j < 3; ++j) {
      const double weight = std::ldexp(affine.weights[i][j], constants_.shift);
      constants_.weights[i][j] = static_cast<std::int16_t>(std::round(weight));
      offset += middle * (from.depth == 16 ? weight : weight - constants_.weights[i][j]);
    }
    constants_.offsets[i] = static_cast<std::int32_t>(std::round(offset));
  }
}

}  // namespace fgraph::kernels
#endif
