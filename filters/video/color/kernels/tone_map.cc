#include "video/color/kernels/tone_map.h"

#include <numbers>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/tone_map.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/color/kernels/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr hn::RebindToSigned<FloatTag> kInts;
constexpr int kMantissaBits = 23;
constexpr int kExponentBias = 127;
constexpr float kLn2 = std::numbers::ln2_v<float>;

// By rising powers of x.
template <std::size_t kCount>
HWY_INLINE Floats Polynomial(Floats x, const std::array<float, kCount>& coefficients) {
  Floats sum = All(coefficients.back());
  for (std::size_t i = kCount - 1; i-- > 0;) sum = (sum * x) + All(coefficients[i]);
  return sum;
}

// Highway's own logarithm and exponential differ from one instruction set to another.
// This one takes x apart into a power of two and a factor near 1, for the series of 2 atanh.
HWY_INLINE Floats Log2(Floats x) {
  const auto bits = hn::BitCast(kInts, x);
  const auto power = hn::ShiftRight<kMantissaBits>(
      bits - hn::BitCast(kInts, All(std::numbers::sqrt2_v<float> / 2)));
  const Floats factor = hn::BitCast(kFloats, bits - hn::ShiftLeft<kMantissaBits>(power));
  const Floats z = (factor - All(1)) / (factor + All(1));
  const Floats series = z * Polynomial(z * z, std::array{1.0F, 1.0F / 3, 1.0F / 5, 1.0F / 7});
  return hn::ConvertTo(kFloats, power) + (series * All(2 / kLn2));
}

HWY_INLINE Floats Exp2(Floats x) {
  x = hn::Clamp(x, All(1 - kExponentBias), All(kExponentBias));
  const Floats whole = hn::Round(x);
  const auto power = hn::ShiftLeft<kMantissaBits>(Truncate(whole + All(kExponentBias)));
  constexpr std::array kSeries = {1.0F,      1.0F,       1.0F / 2,  1.0F / 6,
                                  1.0F / 24, 1.0F / 120, 1.0F / 720};
  return hn::BitCast(kFloats, power) * Polynomial((x - whole) * All(kLn2), kSeries);
}

void MapRow(const Pixels& pixels, const ToneMapping& mapping) {
  constexpr float kDarkest = 1e-6F;
  ChangeColors(pixels, kFloatDepth, [mapping](Colors& rgb) HWY_ATTR {
    if (mapping.desaturate_above > 0) {
      const Floats luma = Weighted(rgb, mapping.luma_weights);
      const Floats excess = hn::Max(luma - All(mapping.desaturate_above), All(0));
      const Floats share = excess / hn::Max(luma, All(kDarkest));
      for (Floats& level : rgb) level += (luma - level) * share;
    }
    const LightCurve& curve = mapping.curve;
    const Floats x = hn::Max(Largest(rgb), All(kDarkest));
    Floats gain = Polynomial(x, curve.numerator) / (Polynomial(x, curve.denominator) * x);
    if (curve.exponent != 0) gain *= Exp2(Log2(x) * All(curve.exponent));
    gain = hn::IfThenElse(x > All(curve.knee), gain, All(curve.slope));
    for (Floats& level : rgb) level *= gain;
  });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MapRow);
Kernel MapTones(const PixelLayout& layout, const ToneMapping& mapping) {
  return EachPixel(layout, 0b111, [mapping](const Pixels& pixels) {
    HWY_DYNAMIC_DISPATCH(MapRow)(pixels, mapping);
  });
}

}  // namespace fgraph::kernels
#endif
