#include "video/blur/kernels/unsharp.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/blur/kernels/unsharp.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// Each row is blurred down the columns into scratch, and from there along itself. Every step adds
// bits to the sums, and the narrowest lanes that hold them are the fastest, so there are three
// kinds of arithmetic. All round the blur to the nearest integer, and the change downwards.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr int kMaxRadius = UnsharpMask::kMaxSide / 2;
constexpr int kAnyRadius = 0;
constexpr int kAmountBits = 16;

// A row of Pascal's triangle from its middle outwards. The whole row sums to 4^radius.
template <class Lane>
constexpr std::array<Lane, kMaxRadius + 1> Binomials(int radius) {
  std::array<Lane, kMaxRadius + 1> weights = {};
  for (int i = 0, weight = 1; i <= radius; ++i) {
    weights[radius - i] = static_cast<Lane>(weight);
    weight = weight * ((2 * radius) - i) / (i + 1);
  }
  return weights;
}

// The weighted sum of `at(-radius)` to `at(radius)`.
template <class D, class At>
HWY_INLINE hn::Vec<D> Blur(D d, int radius, const hn::TFromD<D>* weights, At at) {
  auto sum = hn::Add(at(-radius), at(radius));
  for (int i = radius - 1; i > 0; --i) {
    sum = hn::Add(sum, hn::Mul(hn::Add(at(-i), at(i)), hn::Set(d, weights[i])));
  }
  return hn::Add(sum, hn::Mul(at(0), hn::Set(d, weights[0])));
}

// Each kind of arithmetic has a type for the columns' sums, and blurs a vector of those along the
// row to a vector of samples. `bits` is the logarithm of the sum of all the mask's weights.

// Integers or floats throughout.
template <class T>
class Uniform {
 public:
  using Lane = T;

  Uniform(int radius, int bits) : weights_(Binomials<Lane>(radius)), radius_(radius), bits_(bits) {}

  template <class D>
  static HWY_INLINE hn::Vec<D> Encode(D /*d*/, hn::Vec<D> sums) {
    return sums;
  }

  template <class D>
  HWY_INLINE hn::Vec<D> Across(D d, const Lane* sums) const {
    const auto beside = [&](int i) HWY_ATTR { return hn::LoadU(d, sums + i); };
    const auto sum = Blur(d, radius_, weights_.data(), beside);
    if constexpr (std::is_integral_v<Lane>) {
      return hn::ShiftRightSame(hn::Add(sum, hn::Set(d, 1 << (bits_ - 1))), bits_);
    } else {
      const auto scale = hn::Set(d, 1 / static_cast<float>(std::int64_t{1} << bits_));
      return hn::Floor(hn::Add(hn::Mul(sum, scale), hn::Set(d, 0.5F)));
    }
  }

 private:
  std::array<Lane, kMaxRadius + 1> weights_;
  int radius_;
  int bits_;
};

// 16 bits down the columns, and 32 along the row. Those are multiplied in pairs, which must be
// signed, so the columns' sums are kept less 2^15.
class Widening {
 public:
  using Lane = std::uint16_t;
  static constexpr int kRadiusLimit = 7;

  Widening(int radius, int bits)
      : radius_(radius), bits_(bits), start_((kSign << (2 * radius)) + (1 << (bits - 1))) {
    const auto weights = Binomials<std::int32_t>(radius);
    for (int i = 0; i <= 2 * radius; ++i) {
      pairs_[i / 2] |= weights[std::abs(i - radius)] << (i % 2 * 16);
    }
  }

  template <class D>
  static HWY_INLINE hn::Vec<D> Encode(D d, hn::Vec<D> sums) {
    return hn::Xor(sums, hn::Set(d, kSign));
  }

  template <class D>
  HWY_INLINE hn::Vec<D> Across(D d, const Lane* sums) const {
    const hn::RebindToSigned<D> di;
    const hn::Repartition<std::int32_t, D> wide;
    auto even = hn::Set(wide, start_);
    auto odd = even;
    for (int i = 0; i <= radius_; ++i) {
      const auto pair = hn::BitCast(di, hn::Set(wide, pairs_[i]));
      const Lane* from = sums - radius_ + (2 * i);
      even = hn::Add(even, PairwiseDot(wide, LoadAs(di, from), pair));
      odd = hn::Add(odd, PairwiseDot(wide, LoadAs(di, from + 1), pair));
    }
    even = hn::ShiftRightSame(even, bits_);
    odd = hn::ShiftRightSame(odd, bits_);
    return hn::BitCast(d, hn::Or(even, hn::ShiftLeft<16>(odd)));
  }

 private:
  static constexpr int kSign = 1 << 15;

  std::array<std::int32_t, kMaxRadius + 1> pairs_ = {};
  int radius_;
  int bits_;
  int start_;
};

// Moves samples away from their blur. `amount` has kAmountBits of fraction.
template <class D, class Sample>
HWY_INLINE void Boost(D d, hn::Vec<D> blurred, int amount, int max_value, const Sample* in,
                      Sample* out) {
  if constexpr (std::is_integral_v<hn::TFromD<D>>) {
    const hn::RebindToSigned<D> di;
    const auto fraction = static_cast<std::int16_t>(amount);
    const auto whole = static_cast<std::int16_t>((amount - fraction) >> kAmountBits);
    const auto sample = LoadAs(di, in);
    const auto detail = hn::Sub(sample, hn::BitCast(di, blurred));
    const auto change =
        hn::Add(hn::Mul(detail, hn::Set(di, whole)), hn::MulHigh(detail, hn::Set(di, fraction)));
    auto result = hn::Add(sample, change);
    if constexpr (sizeof(Sample) > 1) {
      result = hn::Clamp(result, hn::Zero(di), hn::Set(di, static_cast<std::int16_t>(max_value)));
    }
    StoreAs(result, di, out);
  } else {
    const auto gain = hn::Set(d, static_cast<float>(amount) / (1 << kAmountBits));
    const auto sample = LoadAs(d, in);
    const auto change = hn::Floor(hn::Mul(hn::Sub(sample, blurred), gain));
    StoreAs(hn::Min(hn::Add(sample, change), hn::Set(d, static_cast<float>(max_value))), d, out);
  }
}

// A `kRadius` that is known here, for both directions, unrolls the sums.
template <class Sample, class Arithmetic, int kRadius = kAnyRadius>
void SharpenRows(const UnsharpMask& mask, int depth, const PlaneStrip& strip) {
  using Lane = typename Arithmetic::Lane;
  using D = hn::ScalableTag<Lane>;
  const D d;
  const int radius_x = kRadius != kAnyRadius ? kRadius : mask.width / 2;
  const int radius_y = kRadius != kAnyRadius ? kRadius : mask.height / 2;
  const Arithmetic arithmetic(radius_x, 2 * (radius_x + radius_y));
  const auto weights = Binomials<Lane>(radius_y);
  const int amount = static_cast<int>(static_cast<float>(mask.amount) * (1 << kAmountBits));
  const int width = strip.in.width;
  Lane* const sums = reinterpret_cast<Lane*>(strip.scratch + kAlignment);

  // Each loop prefetches the row that the other will be first to touch.
  for (int y = strip.rows.begin; y < strip.rows.end; ++y) {
    std::array<const Sample*, UnsharpMask::kMaxSide> rows;
    for (int i = -radius_y; i <= radius_y; ++i) rows[kMaxRadius + i] = strip.in.row<Sample>(y + i);
    const Sample* upcoming = strip.in.row<Sample>(y + radius_y + 1);
    Sample* const out = strip.out.row<Sample>(y);

    for (int x = 0; x < width; x += kLanes<D>) {
      __builtin_prefetch(out + x);
      const auto below = [&](int i) HWY_ATTR { return LoadAs(d, rows[kMaxRadius + i] + x); };
      hn::Store(Arithmetic::Encode(d, Blur(d, radius_y, weights.data(), below)), d, sums + x);
    }
    std::fill_n(sums - radius_x, radius_x, sums[0]);
    std::fill_n(sums + width, radius_x, sums[width - 1]);
    for (int x = 0; x < width; x += kLanes<D>) {
      __builtin_prefetch(upcoming + x);
      Boost(d, arithmetic.Across(d, sums + x), amount, (1 << depth) - 1, rows[kMaxRadius] + x,
            out + x);
    }
  }
}

void SharpenStrip(const UnsharpMask& mask, int depth, const PlaneStrip& strip) {
  using Byte = std::uint8_t;
  using Word = std::uint16_t;
  const int radius = mask.width == mask.height ? mask.width / 2 : kAnyRadius;
  // Twelve bits leave room for the greatest change.
  const bool can_widen =
      depth <= 12 && depth + mask.height - 1 <= 16 && mask.width / 2 <= Widening::kRadiusLimit;
  if (depth == 8) {
    if (radius == 1) return SharpenRows<Byte, Uniform<Word>, 1>(mask, depth, strip);
    if (radius == 2) return SharpenRows<Byte, Uniform<Word>, 2>(mask, depth, strip);
    if (radius == 3) return SharpenRows<Byte, Widening, 3>(mask, depth, strip);
    if (can_widen) return SharpenRows<Byte, Widening>(mask, depth, strip);
    return SharpenRows<Byte, Uniform<float>>(mask, depth, strip);
  }
  if (can_widen && radius == 2) return SharpenRows<Word, Widening, 2>(mask, depth, strip);
  if (can_widen) return SharpenRows<Word, Widening>(mask, depth, strip);
  SharpenRows<Word, Uniform<float>>(mask, depth, strip);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(SharpenStrip);
PlaneKernel Sharpen(const UnsharpMask& mask, int depth, int width) {
  if (mask.amount == 0) return {};
  static_assert(UnsharpMask::kMaxSide / 2 * sizeof(float) <= kAlignment, "The margins must fit.");
  return {.halo = mask.height / 2,
          .scratch_bytes = kAlignment + (PaddedWidth(width) * sizeof(float)) + kAlignment,
          .run = [mask, depth](const PlaneStrip& strip) {
            HWY_DYNAMIC_DISPATCH(SharpenStrip)(mask, depth, strip);
          }};
}

}  // namespace fgraph::kernels
#endif
