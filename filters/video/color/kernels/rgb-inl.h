// Arithmetic on vectors of RGB colours. It is compiled once for each target, hence the guard.
#if defined(FGRAPH_KERNELS_RGB_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNELS_RGB_INL_H_
#undef FGRAPH_KERNELS_RGB_INL_H_
#else
#define FGRAPH_KERNELS_RGB_INL_H_
#endif

#include "video/color/kernels/channel_mix.h"
#include "video/kernels/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

inline constexpr FloatTag kFloats;
inline constexpr int kStep = kLanes<FloatTag>;

HWY_INLINE Floats All(float value) { return hn::Set(kFloats, value); }

// Red, green and blue.
using Colors = Floats[3];

HWY_INLINE Floats Largest(const Colors& rgb) { return hn::Max(rgb[0], hn::Max(rgb[1], rgb[2])); }
HWY_INLINE Floats Smallest(const Colors& rgb) { return hn::Min(rgb[0], hn::Min(rgb[1], rgb[2])); }

HWY_INLINE Floats Weighted(const Colors& rgb, const std::array<float, 3>& weights) {
  return (rgb[0] * All(weights[0])) + (rgb[1] * All(weights[1])) + (rgb[2] * All(weights[2]));
}

// Lets `change` alter the colours of `pixels`, a vector at a time. The argument is a copy, which
// no store can change.
template <class Change>
HWY_INLINE void ChangeColors(Pixels pixels, int depth, Change change) {
  for (int x = 0; x < pixels.width; x += kStep) {
    Colors rgb;
    for (int c = 0; c < 3; ++c) rgb[c] = LoadLevels(pixels.in[c], x, depth);
    change(rgb);
    for (int c = 0; c < 3; ++c) StoreLevels(rgb[c], pixels.out[c], x, depth);
  }
}

// Of a positive number. Dividing its bits by 3 gives a guess, which Halley's method refines.
HWY_INLINE Floats CubeRoot(Floats v) {
  constexpr float kTwoThirdsOfBias = 709'921'088.0F;
  const Floats bits = hn::ConvertTo(kFloats, hn::BitCast(hn::RebindToSigned<FloatTag>(), v));
  Floats root = hn::BitCast(
      kFloats, Truncate((bits * hn::Set(kFloats, 1.0F / 3)) + hn::Set(kFloats, kTwoThirdsOfBias)));
  for (int i = 0; i < 2; ++i) {
    const Floats cube = root * root * root;
    root *= (cube + v + v) / (cube + cube + v);
  }
  return root;
}

// A colour that has no brightness measures 0 or less.
HWY_INLINE Floats Brightness(Floats r, Floats g, Floats b, Measure measure, float full_scale) {
  const Floats unit = hn::Set(kFloats, 1 / full_scale);
  switch (measure) {
    case Measure::kLightness:
      return hn::Max(r, hn::Max(g, b)) + hn::Min(r, hn::Min(g, b));
    case Measure::kLargest:
      return hn::Max(r, hn::Max(g, b));
    case Measure::kMean:
      return (r + g + b + hn::Set(kFloats, 1)) * hn::Set(kFloats, 1.0F / 3);
    case Measure::kSquares:
      return hn::Sqrt((r * r) + (g * g) + (b * b)) * unit;
    case Measure::kCubes: {
      const Floats sum = (r * r * r) + (g * g * g) + (b * b * b);
      const Floats least = hn::Set(kFloats, 1e-30F);  // Clear of denormals, which are slow.
      return hn::IfThenElseZero(sum > least, CubeRoot(hn::Max(sum, least)) * unit);
    }
    default:
      return r + g + b;
  }
}

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
