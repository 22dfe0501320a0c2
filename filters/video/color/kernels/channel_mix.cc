#include "video/color/kernels/channel_mix.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/channel_mix.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr FloatTag kFloats;
constexpr int kStep = kLanes<FloatTag>;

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
HWY_INLINE Floats Brightness(Floats r, Floats g, Floats b, const ChannelMix& mix) {
  const Floats unit = hn::Set(kFloats, 1 / mix.full_scale);
  switch (mix.preserved) {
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
      const Floats factor = Correction(Brightness(in[0], in[1], in[2], mix),
                                       Brightness(out[0], out[1], out[2], mix), mix.full_scale);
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
