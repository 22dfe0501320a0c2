#include "video/color/kernels/grade.h"

#include "fgraph/simd.h"
#include "video/families.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/grade.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/color/kernels/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

void StretchRow(const Pixels& pixels, const PixelLayout& layout, const Stretch& stretch) {
  const float full = FullScale(layout);
  ChangeColors(pixels, layout.depth, [stretch, full](Colors& rgb) HWY_ATTR {
    const Colors in = {rgb[0], rgb[1], rgb[2]};
    for (int c = 0; c < 3; ++c) {
      rgb[c] = ((in[c] - All(stretch.from[c])) * All(stretch.gain[c])) + All(stretch.to[c]);
      if (stretch.whole) rgb[c] = hn::Trunc(rgb[c]);
    }
    if (stretch.preserved == Measure::kNone) return;
    const Floats before = Brightness(in[0], in[1], in[2], stretch.preserved, full);
    const Floats now = Brightness(rgb[0], rgb[1], rgb[2], stretch.preserved, full);
    const Floats ratio = hn::IfThenElse(now > All(0), before / now, All(1));
    for (Floats& level : rgb) level += ((level * ratio) - level) * All(stretch.amount);
  });
}

// From 0 to 1 as `distance` goes from -1/8 to 1/8.
HWY_INLINE Floats Edge(Floats distance) {
  return hn::Clamp((distance * All(4)) + All(0.5F), All(0), All(1));
}

void BalanceRow(const Pixels& pixels, const PixelLayout& layout, const Balance& balance) {
  constexpr float kThird = 0.333F;
  constexpr float kStrength = 0.7F;
  const float full = FullScale(layout);
  ChangeColors(pixels, layout.depth, [balance, full](Colors& rgb) HWY_ATTR {
    // Tones go by twice the lightness, as in ffmpeg, so that mid-grey is already a highlight.
    const Floats extremes = Largest(rgb) + Smallest(rgb);
    const Floats tone = extremes * All(1 / full);
    const Floats past_shadows = Edge(tone - All(kThird));
    const Floats highlights = Edge(tone - All(1 - kThird));
    const Floats shadows = All(1) - past_shadows;
    const Floats midtones = past_shadows * (All(1) - highlights);
    for (int c = 0; c < 3; ++c) {
      const Floats change = (shadows * All(balance.shadows[c])) +
                            (midtones * All(balance.midtones[c])) +
                            (highlights * All(balance.highlights[c]));
      rgb[c] = hn::Clamp(rgb[c] + (change * All(kStrength * full)), All(0), All(full));
    }
    // Adding the same to all three keeps the hue and the chroma.
    const Floats lost = balance.keep_lightness ? extremes - Largest(rgb) - Smallest(rgb) : All(0);
    for (Floats& level : rgb) level = hn::Round(level + (lost * All(0.5F)));
  });
}

void SaturateRow(const Pixels& pixels, const PixelLayout& layout, const Saturation& saturation) {
  const float unit = 1 / FullScale(layout);
  ChangeColors(pixels, layout.depth, [saturation, unit](Colors& rgb) HWY_ATTR {
    const Floats spread = (Largest(rgb) - Smallest(rgb)) * All(unit);
    const Floats luma = Weighted(rgb, saturation.luma_weights);
    for (int c = 0; c < 3; ++c) {
      const Floats gain = All(saturation.gain[c]) + (All(saturation.by_saturation[c]) * spread);
      rgb[c] = luma + ((rgb[c] - luma) * gain);
    }
  });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(StretchRow);
Kernel StretchColors(const PixelLayout& layout, const Stretch& stretch) {
  return EachPixel(layout, 0b111, [layout = &layout, stretch](const Pixels& pixels) {
    HWY_DYNAMIC_DISPATCH(StretchRow)(pixels, *layout, stretch);
  });
}

HWY_EXPORT(BalanceRow);
Kernel BalanceColors(const PixelLayout& layout, const Balance& balance) {
  return EachPixel(layout, 0b111, [layout = &layout, balance](const Pixels& pixels) {
    HWY_DYNAMIC_DISPATCH(BalanceRow)(pixels, *layout, balance);
  });
}

HWY_EXPORT(SaturateRow);
Kernel SaturateColors(const PixelLayout& layout, const Saturation& saturation) {
  return EachPixel(layout, 0b111, [layout = &layout, saturation](const Pixels& pixels) {
    HWY_DYNAMIC_DISPATCH(SaturateRow)(pixels, *layout, saturation);
  });
}

}  // namespace fgraph::kernels
#endif
