#include "video/blur/kernels/convolve.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/blur/kernels/convolve.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// Each input row is widened once, into a ring of rows with mirrored margins. Every weight but the
// zeros then costs a load, a multiplication and an addition. Where the least and the greatest
// possible sums are near enough, the lanes are 16-bit integers that wrap; otherwise floats.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// Lanes before each row of the ring. Those of the next row serve as the margin after it.
constexpr int kMargin = kPaddedPixels;
static_assert(2 * (ConvolutionMatrix::kMaxWeights / 2) <= kMargin);

std::size_t RingLanes(int rows, int width) {
  return (static_cast<std::size_t>(rows) * (kMargin + PaddedWidth(width))) + kMargin;
}

// Which of `count` samples stands at `i`, which may be past their ends.
int Extend(const ConvolutionMatrix& matrix, int i, int count) {
  if (count == 1 || (i >= count && matrix.repeat_far_edges)) return count - 1;
  while (i < 0 || i >= count) i = i < 0 ? -i : (2 * (count - 1)) - i;
  return i;
}

// The sums that a matrix can give.
struct SumRange {
  SumRange(const ConvolutionMatrix& matrix, int max_value) {
    for (const std::int64_t weight : matrix.weights)
      (weight < 0 ? low : high) += weight * max_value;
  }

  std::int64_t low = 0;
  std::int64_t high = 0;
};

// Each kind of finish says what sums start from, and makes samples of them.

// For float sums.
struct FloatFinish {
  float scale;
  float bias;
  float max_value;

  float start() const { return 0; }

  template <class D>
  HWY_INLINE auto operator()(D d, hn::Vec<D> sum) const {
    const auto exact = hn::Add(hn::Mul(sum, hn::Set(d, scale)), hn::Set(d, bias));
    const auto raised = hn::Add(exact, hn::Set(d, 0.5F));
    return hn::ConvertTo(hn::RebindToSigned<D>(),
                         hn::Clamp(raised, hn::Zero(d), hn::Set(d, max_value)));
  }
};

// For 16-bit sums, counted from the least possible.
struct WideningFinish {
  FloatFinish finish;
  int low;

  std::uint16_t start() const { return static_cast<std::uint16_t>(-low); }

  template <class D>
  HWY_INLINE auto operator()(D /*d*/, hn::Vec<D> sum) const {
    const hn::Repartition<std::int32_t, D> di;
    const hn::Repartition<std::uint32_t, D> du;
    const hn::Repartition<float, D> df;
    const auto one = [&](hn::Vec<decltype(du)> part) HWY_ATTR {
      return finish(df, hn::ConvertTo(df, hn::Add(hn::BitCast(di, part), hn::Set(di, low))));
    };
    const auto even = one(hn::And(hn::BitCast(du, sum), hn::Set(du, 0xFFFF)));
    const auto odd = one(hn::ShiftRight<16>(hn::BitCast(du, sum)));
    return hn::BitCast(hn::RebindToSigned<D>(), hn::Or(even, hn::ShiftLeft<16>(odd)));
  }
};

// The same, without floats, where the scale is 1 over a power of two and the bias is whole.
struct ShiftingFinish {
  static std::optional<ShiftingFinish> For(const FloatFinish& finish, SumRange sums) {
    int exponent = 0;
    if (std::frexp(finish.scale, &exponent) != 0.5F) return std::nullopt;
    const int shift = 1 - exponent;
    if (shift < 0 || shift > 15 || finish.bias != std::floor(finish.bias)) return std::nullopt;
    const std::int64_t half = (1 << shift) / 2;
    const std::int64_t levels_below = (sums.low + half) >> shift;
    const std::int64_t start = half - (levels_below * (1 << shift));
    const std::int64_t least = levels_below + static_cast<std::int64_t>(finish.bias);
    const std::int64_t greatest = least + ((sums.high + start) >> shift);
    if (sums.high + start > UINT16_MAX || least < INT16_MIN || greatest > INT16_MAX ||
        finish.max_value > INT16_MAX) {
      return std::nullopt;
    }
    return ShiftingFinish{static_cast<std::uint16_t>(start), shift,
                          static_cast<std::int16_t>(least),
                          static_cast<std::int16_t>(finish.max_value)};
  }

  std::uint16_t offset;
  int shift;
  std::int16_t least;
  std::int16_t max_value;

  std::uint16_t start() const { return offset; }

  template <class D>
  HWY_INLINE auto operator()(D /*d*/, hn::Vec<D> sum) const {
    const hn::RebindToSigned<D> di;
    const auto level = hn::Add(hn::BitCast(di, hn::ShiftRightSame(sum, shift)), hn::Set(di, least));
    return hn::Clamp(level, hn::Zero(di), hn::Set(di, max_value));
  }
};

template <class D, class Sample>
HWY_INLINE void WidenRow(D d, const ConvolutionMatrix& matrix, const Sample* in, int width,
                         hn::TFromD<D>* out) {
  for (int x = 0; x < PaddedWidth(width); x += kLanes<D>) hn::Store(LoadAs(d, in + x), d, out + x);
  for (int i = 1; i <= matrix.size.width / 2; ++i) {
    out[-i] = in[Extend(matrix, -i, width)];
    out[width - 1 + i] = in[Extend(matrix, width - 1 + i, width)];
  }
}

// A weight that is not zero, and the samples that it applies to.
template <class Lane>
struct Tap {
  const Lane* samples;
  Lane weight;
};

// Writes a row, and meanwhile fetches `upcoming`.
template <class Lane, class Finish, class Sample>
HWY_INLINE void SumRow(std::span<const Tap<Lane>> taps, Finish finish, int width, Sample* out,
                       const Sample* upcoming) {
  using D = hn::ScalableTag<Lane>;
  constexpr int kVectors = std::min(kPaddedPixels / kLanes<D>, 4);
  const D d;
  for (int x = 0; x < width; x += kVectors * kLanes<D>) {
    __builtin_prefetch(upcoming + x);
    hn::Vec<D> sums[kVectors];
    for (auto& sum : sums) sum = hn::Set(d, finish.start());
    for (const Tap<Lane>& tap : taps) {
      const auto weight = hn::Set(d, tap.weight);
      for (int i = 0; i < kVectors; ++i) {
        sums[i] =
            hn::Add(sums[i], hn::Mul(hn::LoadU(d, tap.samples + x + (i * kLanes<D>)), weight));
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < kVectors; ++i) {
      StoreAs(finish(d, sums[i]), hn::RebindToSigned<D>(), out + x + (i * kLanes<D>));
    }
  }
}

template <class Sample, class Finish>
void ConvolveRows(const ConvolutionMatrix& matrix, Finish finish, const PlaneStrip& strip) {
  using Lane = decltype(finish.start());
  const int width = strip.in.width;
  const int radius_x = matrix.size.width / 2;
  const int radius_y = matrix.size.height / 2;
  const auto ring = [&](int y) {
    const int slot = (y + radius_y) % matrix.size.height;
    return reinterpret_cast<Lane*>(strip.scratch) + RingLanes(slot, width);
  };

  int next = strip.rows.begin + (strip.resumed ? radius_y : -radius_y);
  for (int y = strip.rows.begin; y < strip.rows.end; ++y) {
    for (; next <= y + radius_y; ++next) {
      const Sample* in = strip.in.row<Sample>(Extend(matrix, next, strip.in.height));
      WidenRow(hn::ScalableTag<Lane>(), matrix, in, width, ring(next));
    }
    std::array<Tap<Lane>, ConvolutionMatrix::kMaxWeights> taps;
    std::size_t count = 0;
    const int* weight = matrix.weights.data();
    for (int dy = -radius_y; dy <= radius_y; ++dy) {
      const Lane* row = ring(y + dy);
      for (int dx = -radius_x; dx <= radius_x; ++dx, ++weight) {
        if (*weight != 0) taps[count++] = {row + dx, static_cast<Lane>(*weight)};
      }
    }
    SumRow<Lane>({taps.data(), count}, finish, width, strip.out.row<Sample>(y),
                 strip.in.row<Sample>(next));
  }
}

template <class Sample>
void ConvolveAs(const ConvolutionMatrix& matrix, int max_value, const PlaneStrip& strip) {
  const FloatFinish finish = {matrix.scale, matrix.bias, static_cast<float>(max_value)};
  const SumRange sums(matrix, max_value);
  if (sums.high - sums.low > UINT16_MAX) {
    ConvolveRows<Sample>(matrix, finish, strip);
  } else if (const auto shifting = ShiftingFinish::For(finish, sums)) {
    ConvolveRows<Sample>(matrix, *shifting, strip);
  } else {
    ConvolveRows<Sample>(matrix, WideningFinish{finish, static_cast<int>(sums.low)}, strip);
  }
}

void ConvolveStrip(const ConvolutionMatrix& matrix, int depth, const PlaneStrip& strip) {
  if (depth == 8) return ConvolveAs<std::uint8_t>(matrix, UINT8_MAX, strip);
  ConvolveAs<std::uint16_t>(matrix, (1 << depth) - 1, strip);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(ConvolveStrip);
PlaneKernel Convolve(const ConvolutionMatrix& matrix, int depth, int width) {
  const std::size_t lanes = HWY_STATIC_DISPATCH(RingLanes)(matrix.size.height, width);
  return {.halo = matrix.size.height / 2,
          .scratch_bytes = lanes * sizeof(float),
          .run = [matrix, depth](const PlaneStrip& strip) {
            HWY_DYNAMIC_DISPATCH(ConvolveStrip)(matrix, depth, strip);
          }};
}

}  // namespace fgraph::kernels
#endif
