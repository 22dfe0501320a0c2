// A row goes through floats a piece at a time, so memory is passed over once and each pair of
// layouts needs no code of its own.
#include <algorithm>
#include <array>
#include <cstring>

#include "ofxhost/picture.h"

// The same as in the rest of the program. Unoptimised, all of it shares one copy of the function
// with which Highway picks a target, and would jump to one that is not there.
#define HWY_WANT_AVX3_DL
#define HWY_DISABLED_TARGETS \
  (HWY_AVX3 | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/convert_row.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ofxhost::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kPiece = 256;  // Pixels.
using Planes = std::array<float*, 4>;

// Calls `step(tag, index)` over [0, count): whole vectors, then single lanes.
template <class Step>
HWY_INLINE void Sweep(int count, Step step) {
  const hn::ScalableTag<float> whole;
  const int lanes = static_cast<int>(hn::Lanes(whole));
  int i = 0;
  for (; i + lanes <= count; i += lanes) step(whole, i);
  for (; i < count; ++i) step(hn::CappedTag<float, 1>(), i);
}

template <class T>
void IntegersToFloat(const std::uint8_t* bytes, float* out, int count) {
  const auto* in = reinterpret_cast<const T*>(bytes);
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    const auto wide = hn::PromoteTo(hn::Rebind<std::int32_t, decltype(d)>(),
                                    hn::LoadU(hn::Rebind<T, decltype(d)>(), in + i));
    hn::StoreU(hn::Div(hn::ConvertTo(d, wide), hn::Set(d, hwy::LimitsMax<T>())), d, out + i);
  });
}

template <class T>
void FloatToIntegers(const float* in, std::uint8_t* bytes, int count) {
  auto* out = reinterpret_cast<T*>(bytes);
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    const hn::Rebind<T, decltype(d)> narrow;
    const auto value = hn::LoadU(d, in + i);
    // Written so that NaN becomes 0.
    const auto unit = hn::Min(hn::IfThenElseZero(hn::Gt(value, hn::Zero(d)), value), hn::Set(d, 1));
    hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(hn::Mul(unit, hn::Set(d, hwy::LimitsMax<T>())))),
               narrow, out + i);
  });
}

// Gives the floats, in `spare` unless they are floats already.
const float* ToFloat(Depth depth, const std::uint8_t* in, float* spare, int count) {
  if (depth == Depth::kFloat) return reinterpret_cast<const float*>(in);
  if (depth == Depth::kByte) IntegersToFloat<std::uint8_t>(in, spare, count);
  if (depth == Depth::kShort) IntegersToFloat<std::uint16_t>(in, spare, count);
  if (depth != Depth::kHalf) return spare;
  const auto* halves = reinterpret_cast<const hwy::float16_t*>(in);
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    hn::StoreU(hn::PromoteTo(d, hn::LoadU(hn::Rebind<hwy::float16_t, decltype(d)>(), halves + i)),
               d, spare + i);
  });
  return spare;
}

void FromFloat(Depth depth, const float* in, std::uint8_t* out, int count) {
  if (depth == Depth::kFloat) std::memmove(out, in, count * sizeof(float));
  if (depth == Depth::kByte) FloatToIntegers<std::uint8_t>(in, out, count);
  if (depth == Depth::kShort) FloatToIntegers<std::uint16_t>(in, out, count);
  if (depth != Depth::kHalf) return;
  auto* halves = reinterpret_cast<hwy::float16_t*>(out);
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    const hn::Rebind<hwy::float16_t, decltype(d)> narrow;
    hn::StoreU(hn::DemoteTo(narrow, hn::LoadU(d, in + i)), narrow, halves + i);
  });
}

void Separate(const float* in, int channels, const Planes& out, int count) {
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    auto red = hn::Zero(d);
    auto green = red;
    auto blue = red;
    auto alpha = hn::Set(d, 1);
    if (channels == 1) alpha = hn::LoadU(d, in + i);
    if (channels == 3) hn::LoadInterleaved3(d, in + (3 * i), red, green, blue);
    if (channels == 4) hn::LoadInterleaved4(d, in + (4 * i), red, green, blue, alpha);
    hn::StoreU(red, d, out[0] + i);
    hn::StoreU(green, d, out[1] + i);
    hn::StoreU(blue, d, out[2] + i);
    hn::StoreU(alpha, d, out[3] + i);
  });
}

void Interleave(const Planes& in, int channels, float* out, int count) {
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    const auto red = hn::LoadU(d, in[0] + i);
    const auto green = hn::LoadU(d, in[1] + i);
    const auto blue = hn::LoadU(d, in[2] + i);
    const auto alpha = hn::LoadU(d, in[3] + i);
    if (channels == 1) hn::StoreU(alpha, d, out + i);
    if (channels == 3) hn::StoreInterleaved3(red, green, blue, d, out + (3 * i));
    if (channels == 4) hn::StoreInterleaved4(red, green, blue, alpha, d, out + (4 * i));
  });
}

void ChangeAlpha(const Planes& planes, AlphaChange change, int count) {
  Sweep(count, [&](auto d, int i) HWY_ATTR {
    const auto alpha = hn::LoadU(d, planes[3] + i);
    const auto divisor = hn::IfThenElse(hn::Gt(alpha, hn::Zero(d)), alpha, hn::Set(d, 1));
    for (int c = 0; c < 3; ++c) {
      const auto color = hn::LoadU(d, planes[c] + i);
      hn::StoreU(
          change == AlphaChange::kPremultiply ? hn::Mul(color, alpha) : hn::Div(color, divisor), d,
          planes[c] + i);
    }
  });
}

void ConvertPiece(const Row& from, const Row& to, int first, int count, AlphaChange alpha) {
  HWY_ALIGN std::array<float, 4 * kPiece> mixed;
  HWY_ALIGN std::array<float, 4 * kPiece> apart;
  const Planes planes = {&apart[0], &apart[kPiece], &apart[2 * kPiece], &apart[3 * kPiece]};
  const bool from_planes = from.planes[1] != nullptr;
  const bool to_planes = to.planes[1] != nullptr;
  const std::size_t plane_bytes = count * sizeof(float);

  const float* samples = nullptr;
  if (from_planes) {
    std::fill_n(planes[3], count, 1.0F);
    for (int c = 0; c < from.format.channels(); ++c)
      std::memcpy(planes[c], from.planes[c] + (first * sizeof(float)), plane_bytes);
  } else {
    samples = ToFloat(from.format.depth, from.planes[0] + (first * from.format.pixel_bytes()),
                      mixed.data(), count * from.format.channels());
  }
  if (from_planes || to_planes || from.format.components != to.format.components ||
      alpha != AlphaChange::kNone) {
    if (!from_planes) Separate(samples, from.format.channels(), planes, count);
    if (alpha != AlphaChange::kNone) ChangeAlpha(planes, alpha, count);
    if (!to_planes) Interleave(planes, to.format.channels(), mixed.data(), count);
    samples = mixed.data();
  }
  if (to_planes) {
    for (int c = 0; c < to.format.channels(); ++c)
      std::memcpy(to.planes[c] + (first * sizeof(float)), planes[c], plane_bytes);
  } else {
    FromFloat(to.format.depth, samples, to.planes[0] + (first * to.format.pixel_bytes()),
              count * to.format.channels());
  }
}

void ConvertPieces(const Row& from, const Row& to, int width, AlphaChange alpha) {
  for (int first = 0; first < width; first += kPiece)
    ConvertPiece(from, to, first, std::min(kPiece, width - first), alpha);
}

}  // namespace
}  // namespace ofxhost::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ofxhost {

HWY_EXPORT(ConvertPieces);

void ConvertRow(const Row& from, const Row& to, int width, AlphaChange alpha) {
  const bool interleaved = from.planes[1] == nullptr && to.planes[1] == nullptr;
  if (interleaved && from.format == to.format && alpha == AlphaChange::kNone) {
    std::memmove(to.planes[0], from.planes[0],
                 static_cast<std::size_t>(width) * from.format.pixel_bytes());
  } else {
    HWY_DYNAMIC_DISPATCH(ConvertPieces)(from, to, width, alpha);
  }
}

}  // namespace ofxhost
#endif
