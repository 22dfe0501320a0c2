#include "video/color/kernels/key.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/key.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr FloatTag kFloats;
constexpr int kStep = kLanes<FloatTag>;

template <std::size_t kCount>
HWY_INLINE Floats Distance(const std::array<const std::uint8_t*, kCount>& rows, int x, int depth,
                           const std::array<float, kCount>& key) {
  Floats squares = hn::Zero(kFloats);
  for (std::size_t c = 0; c < kCount; ++c) {
    const Floats offset = LoadLevels(rows[c], x, depth) - hn::Set(kFloats, key[c]);
    squares += offset * offset;
  }
  return hn::Sqrt(squares);
}

HWY_INLINE void StoreAlpha(Floats distance, AlphaRamp ramp, std::uint8_t* alpha, int x) {
  const Floats level = (distance - hn::Set(kFloats, ramp.start)) * hn::Set(kFloats, ramp.slope);
  StoreLevels(level, alpha, x, ramp.depth);
}

void KeyColors(const Pixels& pixels, std::array<float, 3> key, AlphaRamp ramp) {
  const std::array rgb = {pixels.in[0], pixels.in[1], pixels.in[2]};
  std::uint8_t* alpha = pixels.out[3];
  for (int x = 0, width = pixels.width; x < width; x += kStep) {
    StoreAlpha(Distance(rgb, x, ramp.depth, key), ramp, alpha, x);
  }
}

void ChromaDistances(std::array<const std::uint8_t*, 2> chroma, int width,
                     const PixelLayout& layout, std::array<float, 2> key, float* distances) {
  const int depth = layout.depth;
  const int shift = layout.chroma_shift_x;
  for (int x = 0; x < width; x += kStep << shift) {
    const Floats distance = Distance(chroma, x >> shift, depth, key);
    if (shift == 0) {
      hn::StoreU(distance, kFloats, distances + x);
    } else {
      hn::StoreInterleaved2(distance, distance, kFloats, distances + x);
    }
  }
}

void SumNeighbours(const float* values, int width, float* sums) {
  for (int x = 0; x < width; x += kStep) {
    const Floats sides = hn::LoadU(kFloats, values + x - 1) + hn::LoadU(kFloats, values + x + 1);
    hn::StoreU(sides + hn::LoadU(kFloats, values + x), kFloats, sums + x);
  }
}

void KeySums(std::array<const float*, 3> rows, int width, AlphaRamp ramp, std::uint8_t* alpha) {
  for (int x = 0; x < width; x += kStep) {
    const Floats sides = hn::LoadU(kFloats, rows[0] + x) + hn::LoadU(kFloats, rows[2] + x);
    StoreAlpha(sides + hn::LoadU(kFloats, rows[1] + x), ramp, alpha, x);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(KeyColors);
void KeyColors(const Pixels& pixels, std::array<float, 3> key, AlphaRamp ramp) {
  HWY_DYNAMIC_DISPATCH(KeyColors)(pixels, key, ramp);
}

HWY_EXPORT(ChromaDistances);
void ChromaDistances(std::array<const std::uint8_t*, 2> chroma, int width,
                     const PixelLayout& layout, std::array<float, 2> key, float* distances) {
  HWY_DYNAMIC_DISPATCH(ChromaDistances)(chroma, width, layout, key, distances);
}

HWY_EXPORT(SumNeighbours);
void SumNeighbours(const float* values, int width, float* sums) {
  HWY_DYNAMIC_DISPATCH(SumNeighbours)(values, width, sums);
}

HWY_EXPORT(KeySums);
void KeySums(std::array<const float*, 3> rows, int width, AlphaRamp ramp, std::uint8_t* alpha) {
  HWY_DYNAMIC_DISPATCH(KeySums)(rows, width, ramp, alpha);
}

}  // namespace fgraph::kernels
#endif
