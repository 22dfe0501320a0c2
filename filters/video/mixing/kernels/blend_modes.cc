#include "video/mixing/kernels/blend_modes.h"

#include <algorithm>
#include <type_traits>

#include "fgraph/simd.h"
#include "video/mixing/kernels/crossfade.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/mixing/kernels/blend_modes.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/float_rows-inl.h"
#include "video/mixing/kernels/blend_modes-inl.h"

// Opaque bytes are blended where they lie, if the mode needs no division. All else goes through
// short runs of floats, so that a mode is not compiled again for each depth and for opacity.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <class M>
using Element = std::conditional_t<M::kBytes, std::uint8_t, float>;
template <class M>
using ModeLoop = void (*)(const Element<M>*, const Element<M>*, Element<M>*, int count, int max);

template <class M, auto kMode>
HWY_FLATTEN void Loop(const Element<M>* top, const Element<M>* bottom, Element<M>* out, int count,
                      int max) {
  const hn::ScalableTag<Element<M>> d;
  const M modes(max);
  for (int x = 0; x < count; x += kLanes<decltype(d)>) {
    if constexpr (M::kBytes) {
      // Taking the even bytes and then the odd ones needs no shuffles.
      const typename M::D wide;
      const auto low = hn::Set(wide, 0xFF);
      const auto a = hn::BitCast(wide, hn::LoadU(d, top + x));
      const auto b = hn::BitCast(wide, hn::LoadU(d, bottom + x));
      const auto even = (modes.*kMode)(a & low, b & low);
      const auto odd = (modes.*kMode)(hn::ShiftRight<8>(a) & low, hn::ShiftRight<8>(b) & low);
      hn::StoreU(hn::BitCast(d, (even & low) | hn::ShiftLeft<8>(odd)), d, out + x);
    } else {
      hn::StoreU((modes.*kMode)(hn::LoadU(d, top + x), hn::LoadU(d, bottom + x)), d, out + x);
    }
  }
}

// Null if the mode divides.
template <class M>
ModeLoop<M> SimpleLoop(BlendMode mode) {
  switch (mode) {
    case BlendMode::kAddition:
      return Loop<M, &M::Addition>;
    case BlendMode::kAnd:
      return Loop<M, &M::And>;
    case BlendMode::kAverage:
      return Loop<M, &M::Average>;
    case BlendMode::kBleach:
      return Loop<M, &M::Bleach>;
    case BlendMode::kDarken:
      return Loop<M, &M::Darken>;
    case BlendMode::kDifference:
      return Loop<M, &M::Difference>;
    case BlendMode::kExclusion:
      return Loop<M, &M::Exclusion>;
    case BlendMode::kExtremity:
      return Loop<M, &M::Extremity>;
    case BlendMode::kGrainExtract:
      return Loop<M, &M::GrainExtract>;
    case BlendMode::kGrainMerge:
      return Loop<M, &M::GrainMerge>;
    case BlendMode::kHardLight:
      return Loop<M, &M::HardLight>;
    case BlendMode::kHardMix:
      return Loop<M, &M::HardMix>;
    case BlendMode::kLighten:
      return Loop<M, &M::Lighten>;
    case BlendMode::kLinearLight:
      return Loop<M, &M::LinearLight>;
    case BlendMode::kMultiply:
      return Loop<M, &M::Multiply>;
    case BlendMode::kNegation:
      return Loop<M, &M::Negation>;
    case BlendMode::kOr:
      return Loop<M, &M::Or>;
    case BlendMode::kOverlay:
      return Loop<M, &M::Overlay>;
    case BlendMode::kPhoenix:
      return Loop<M, &M::Phoenix>;
    case BlendMode::kPinLight:
      return Loop<M, &M::PinLight>;
    case BlendMode::kScreen:
      return Loop<M, &M::Screen>;
    case BlendMode::kSoftLight:
      return Loop<M, &M::SoftLight>;
    case BlendMode::kStain:
      return Loop<M, &M::Stain>;
    case BlendMode::kSubtract:
      return Loop<M, &M::Subtract>;
    case BlendMode::kXor:
      return Loop<M, &M::Xor>;
    default:
      return nullptr;
  }
}

template <class M>
ModeLoop<M> AnyLoop(BlendMode mode) {
  switch (mode) {
    case BlendMode::kBurn:
      return Loop<M, &M::Burn>;
    case BlendMode::kDivide:
      return Loop<M, &M::Divide>;
    case BlendMode::kDodge:
      return Loop<M, &M::Dodge>;
    case BlendMode::kFreeze:
      return Loop<M, &M::Freeze>;
    case BlendMode::kGeometric:
      return Loop<M, &M::Geometric>;
    case BlendMode::kGlow:
      return Loop<M, &M::Glow>;
    case BlendMode::kHardOverlay:
      return Loop<M, &M::HardOverlay>;
    case BlendMode::kHarmonic:
      return Loop<M, &M::Harmonic>;
    case BlendMode::kHeat:
      return Loop<M, &M::Heat>;
    case BlendMode::kInterpolate:
      return Loop<M, &M::Interpolate>;
    case BlendMode::kMultiply128:
      return Loop<M, &M::Multiply128>;
    case BlendMode::kReflect:
      return Loop<M, &M::Reflect>;
    case BlendMode::kSoftDifference:
      return Loop<M, &M::SoftDifference>;
    case BlendMode::kVividLight:
      return Loop<M, &M::VividLight>;
    default:
      return SimpleLoop<M>(mode);
  }
}

// Asks for memory well ahead of `at`, so that it comes while a run is being worked on.
HWY_INLINE void FetchAhead(const void* at) {
  constexpr std::uintptr_t kDistance = 2048;
  const auto ahead = reinterpret_cast<std::uintptr_t>(at) + kDistance;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array.
  __builtin_prefetch(reinterpret_cast<const void*>(ahead));
}

template <class Sample>
void BlendAsFloats(Blending how, const Sample* top, const Sample* bottom, Sample* out, int width,
                   int max) {
  constexpr bool kReals = std::is_floating_point_v<Sample>;
  constexpr int kRun = 512;
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto loop = AnyLoop<Modes<kReals ? Numbers::kReals : Numbers::kIntegers>>(how.mode);
  const auto opacity = hn::Set(d, how.opacity);
  HWY_ALIGN float tops[kRun];
  HWY_ALIGN float results[kRun];
  for (int start = 0; start < width; start += kRun) {
    const int count = std::min(kRun, width - start);
    for (int x = 0; x < count; x += kLanes<decltype(d)>) {
      FetchAhead(top + start + x);
      FetchAhead(out + start + x);
      hn::Store(LoadAs(d, top + start + x), d, tops + x);
      hn::Store(LoadAs(d, bottom + start + x), d, results + x);
    }
    loop(tops, results, results, count, max);
    for (int x = 0; x < count; x += kLanes<decltype(d)>) {
      FetchAhead(bottom + start + x);
      const auto a = hn::Load(d, tops + x);
      const auto mixed = a + ((hn::Load(d, results + x) - a) * opacity);
      if constexpr (kReals) {
        hn::StoreU(mixed, d, out + start + x);
      } else {
        StoreAs(Truncate(mixed) & hn::Set(di, max), di, out + start + x);
      }
    }
  }
}

void BlendByMode(Blending how, const std::uint8_t* top, const std::uint8_t* bottom,
                 std::uint8_t* out, int width, int depth) {
  if (depth == 32) {
    BlendAsFloats(how, reinterpret_cast<const float*>(top), reinterpret_cast<const float*>(bottom),
                  reinterpret_cast<float*>(out), width, 1);
  } else if (depth > 8) {
    BlendAsFloats(how, reinterpret_cast<const std::uint16_t*>(top),
                  reinterpret_cast<const std::uint16_t*>(bottom),
                  reinterpret_cast<std::uint16_t*>(out), width, (1 << depth) - 1);
  } else if (const auto loop = SimpleLoop<Modes<Numbers::kBytes>>(how.mode);
             loop != nullptr && how.opacity == 1) {
    loop(top, bottom, out, width, 255);
  } else {
    BlendAsFloats(how, top, bottom, out, width, 255);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(BlendByMode);
void BlendRow(Blending how, const std::uint8_t* top, const std::uint8_t* bottom, std::uint8_t* out,
              int width, int depth) {
  if (how.mode == BlendMode::kNormal)
    return Crossfade({top, bottom, out, width, depth}, how.opacity);
  HWY_DYNAMIC_DISPATCH(BlendByMode)(how, top, bottom, out, width, depth);
}

}  // namespace fgraph::kernels
#endif
