#include "video/color/kernels/channel_mix.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/channel_mix.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/color/kernels/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// What to multiply a colour of brightness `now` by, to give it the brightness that it had.
HWY_INLINE Floats Correction(Floats before, Floats now, float full_scale) {
  return before / hn::IfThenElse(now > hn::Zero(kFloats), now, hn::Set(kFloats, 0.5F / full_scale));
}

// `kWhole` says that samples are integers. The arguments are copies, which no store can change.
template <int kCount, bool kWhole>
void Mix(Pixels pixels, ChannelMix mix) {
  const auto rounded = [](Floats v) HWY_ATTR { return kWhole ? hn::Round(v) : v; };
  for (int x = 0; x < pixels.width; x += kStep) {
    Floats in[kCount];
    Floats out[kCount];
    for (int c = 0; c < kCount; ++c) in[c] = LoadLevels(pixels.in[c], x, mix.depth);
    for (int c = 0; c < kCount; ++c) {
      out[c] = rounded(in[0] * hn::Set(kFloats, mix.gains[c][0]));
      for (int i = 1; i < kCount; ++i) out[c] += rounded(in[i] * hn::Set(kFloats, mix.gains[c][i]));
    }
    if (mix.preserved != Measure::kNone) {
      const Floats before = Brightness(in[0], in[1], in[2], mix.preserved, mix.full_scale);
      const Floats now = Brightness(out[0], out[1], out[2], mix.preserved, mix.full_scale);
      const Floats factor = Correction(before, now, mix.full_scale);
      for (int c = 0; c < 3; ++c) {
        const Floats shown =
            kWhole ? hn::Clamp(out[c], hn::Zero(kFloats), hn::Set(kFloats, mix.full_scale))
                   : out[c];
        out[c] = rounded(out[c] + (((shown * factor) - out[c]) * hn::Set(kFloats, mix.amount)));
      }
    }
    for (int c = 0; c < kCount; ++c) StoreLevels(out[c], pixels.out[c], x, mix.depth);
  }
}

void MixChannels(const Pixels& pixels, const ChannelMix& mix) {
  if (mix.depth == kFloatDepth)
    return (mix.count == 4 ? Mix<4, false> : Mix<3, false>)(pixels, mix);
  (mix.count == 4 ? Mix<4, true> : Mix<3, true>)(pixels, mix);
}

template <int kCount>
void MixFixed(Pixels pixels, const Matrix<std::int16_t>& matrix) {
  const hn::ScalableTag<std::int16_t> d;
  hn::Vec<decltype(d)> gains[kCount][kCount];
  for (int c = 0; c < kCount; ++c) {
    for (int i = 0; i < kCount; ++i) gains[c][i] = hn::Set(d, matrix[c][i]);
  }
  for (int x = 0; x < pixels.width; x += kLanes<decltype(d)>) {
    hn::Vec<decltype(d)> in[kCount];
    for (int c = 0; c < kCount; ++c) {
      in[c] = hn::ShiftLeft<15 - kGainBits>(LoadAs(d, pixels.in[c] + x));
    }
    for (int c = 0; c < kCount; ++c) {
      auto sum = hn::Zero(d);
      for (int i = 0; i < kCount; ++i) sum += hn::MulFixedPoint15(in[i], gains[c][i]);
      StoreAs(sum, d, pixels.out[c] + x);
    }
  }
}

void MixBytes(const Pixels& pixels, const Matrix<std::int16_t>& gains, int count) {
  (count == 4 ? MixFixed<4> : MixFixed<3>)(pixels, gains);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MixChannels);
void MixChannels(const Pixels& pixels, const ChannelMix& mix) {
  HWY_DYNAMIC_DISPATCH(MixChannels)(pixels, mix);
}

HWY_EXPORT(MixBytes);
void MixBytes(const Pixels& pixels, const Matrix<std::int16_t>& gains, int count) {
  HWY_DYNAMIC_DISPATCH(MixBytes)(pixels, gains, count);
}

}  // namespace fgraph::kernels
#endif
