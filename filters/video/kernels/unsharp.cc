#include "video/kernels/unsharp.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/unsharp.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// Each row is blurred down the columns into scratch, and from there along itself. The sums are
// 16-bit integers where those can hold them, as for bytes under the usual 5x5 mask, and otherwise
// floats.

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

// The last step. Both kinds round the blur to the nearest integer, and the change downwards.
struct Boost {
  int sum_bits;  // The weights of the blur sum to 2 to this power.
  int amount;    // With kAmountBits of fraction.
  int max_value;

  template <class D>
  HWY_INLINE void Store(D d, hn::Vec<D> sum, const std::uint8_t* in, std::uint8_t* out) const
    requires std::is_same_v<hn::TFromD<D>, std::uint16_t>
  {
    const hn::RebindToSigned<D> di;
    const auto fraction = static_cast<std::int16_t>(amount);
    const auto whole = static_cast<std::int16_t>((amount - fraction) >> kAmountBits);
    const auto blurred =
        hn::ShiftRightSame(hn::Add(sum, hn::Set(d, 1 << (sum_bits - 1))), sum_bits);
    const auto sample = LoadAs(di, in);
    const auto detail = hn::Sub(sample, hn::BitCast(di, blurred));
    const auto change =
        hn::Add(hn::Mul(detail, hn::Set(di, whole)), hn::MulHigh(detail, hn::Set(di, fraction)));
    StoreAs(hn::Add(sample, change), di, out);
  }

  template <class D, class Sample>
  HWY_INLINE void Store(D d, hn::Vec<D> sum, const Sample* in, Sample* out) const
    requires std::is_same_v<hn::TFromD<D>, float>
  {
    const auto scale = hn::Set(d, 1 / static_cast<float>(std::int64_t{1} << sum_bits));
    const auto gain = hn::Set(d, static_cast<float>(amount) / (1 << kAmountBits));
    const auto blurred = hn::Floor(hn::Add(hn::Mul(sum, scale), hn::Set(d, 0.5F)));
    const auto sample = LoadAs(d, in);
    const auto change = hn::Floor(hn::Mul(hn::Sub(sample, blurred), gain));
    StoreAs(hn::Min(hn::Add(sample, change), hn::Set(d, static_cast<float>(max_value))), d, out);
  }
};

// A `kRadius` that is known here, for both directions, unrolls the sums.
template <class Sample, class Lane, int kRadius>
void SharpenRows(const UnsharpMask& mask, int depth, const PlaneStrip& strip) {
  using D = hn::ScalableTag<Lane>;
  const D d;
  const int radius_x = kRadius != kAnyRadius ? kRadius : mask.width / 2;
  const int radius_y = kRadius != kAnyRadius ? kRadius : mask.height / 2;
  const auto weights_x = Binomials<Lane>(radius_x);
  const auto weights_y = Binomials<Lane>(radius_y);
  const Boost boost = {
      .sum_bits = 2 * (radius_x + radius_y),
      .amount = static_cast<int>(std::ldexp(static_cast<float>(mask.amount), kAmountBits)),
      .max_value = (1 << depth) - 1};
  const int width = strip.in.width;
  Lane* const sums = reinterpret_cast<Lane*>(strip.scratch + kAlignment);

  for (int y = strip.rows.begin; y < strip.rows.end; ++y) {
    std::array<const Sample*, UnsharpMask::kMaxSide> rows;
    for (int i = -radius_y; i <= radius_y; ++i) rows[kMaxRadius + i] = strip.in.row<Sample>(y + i);
    for (int x = 0; x < width; x += kLanes<D>) {
      const auto below = [&](int i) HWY_ATTR { return LoadAs(d, rows[kMaxRadius + i] + x); };
      hn::Store(Blur(d, radius_y, weights_y.data(), below), d, sums + x);
    }

    std::fill_n(sums - radius_x, radius_x, sums[0]);
    std::fill_n(sums + width, radius_x, sums[width - 1]);
    Sample* const out = strip.out.row<Sample>(y);
    for (int x = 0; x < width; x += kLanes<D>) {
      const auto beside = [&](int i) HWY_ATTR { return hn::LoadU(d, sums + x + i); };
      boost.Store(d, Blur(d, radius_x, weights_x.data(), beside), rows[kMaxRadius] + x, out + x);
    }
  }
}

template <class Sample, class Lane>
void SharpenAs(const UnsharpMask& mask, int depth, const PlaneStrip& strip) {
  if (mask.width == 5 && mask.height == 5) return SharpenRows<Sample, Lane, 2>(mask, depth, strip);
  if (mask.width == 3 && mask.height == 3) return SharpenRows<Sample, Lane, 1>(mask, depth, strip);
  SharpenRows<Sample, Lane, kAnyRadius>(mask, depth, strip);
}

void SharpenStrip(const UnsharpMask& mask, int depth, const PlaneStrip& strip) {
  if (depth > 8) return SharpenAs<std::uint16_t, float>(mask, depth, strip);
  const int bits = depth + (mask.width - 1) + (mask.height - 1);
  if (bits <= 16) return SharpenAs<std::uint8_t, std::uint16_t>(mask, depth, strip);
  SharpenRows<std::uint8_t, float, kAnyRadius>(mask, depth, strip);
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
