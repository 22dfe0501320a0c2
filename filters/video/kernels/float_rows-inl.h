// Rows of any kind of sample as floats. Choosing the kind for each vector costs next to nothing
// beside heavy arithmetic, which then need not be compiled three times.
#if defined(FGRAPH_KERNELS_FLOAT_ROWS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNELS_FLOAT_ROWS_INL_H_
#undef FGRAPH_KERNELS_FLOAT_ROWS_INL_H_
#else
#define FGRAPH_KERNELS_FLOAT_ROWS_INL_H_
#endif

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

using FloatTag = hn::ScalableTag<float>;
using Floats = hn::Vec<FloatTag>;
inline constexpr int kFloatDepth = 32;

// The whole parts of numbers that are small enough. ConvertTo() spends longer on the others.
HWY_INLINE hn::Vec<hn::RebindToSigned<FloatTag>> Truncate(Floats v) {
#if HWY_TARGET == HWY_AVX3_DL
  return {_mm512_cvttps_epi32(v.raw)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_cvttps_epi32(v.raw)};
#else
  return hn::ConvertTo(hn::RebindToSigned<FloatTag>(), v);
#endif
}

// The samples from number `x` on, of `depth` bits each.
HWY_INLINE Floats LoadLevels(const std::uint8_t* row, int x, int depth) {
  const FloatTag d;
  if (depth == 8) return LoadAs(d, row + x);
  if (depth == kFloatDepth) return LoadAs(d, reinterpret_cast<const float*>(row) + x);
  return LoadAs(d, reinterpret_cast<const std::uint16_t*>(row) + x);
}

// The reverse. Integers are rounded down, and limited to what `depth` bits can hold.
HWY_INLINE void StoreLevels(Floats levels, std::uint8_t* row, int x, int depth) {
  const FloatTag d;
  if (depth == kFloatDepth) return hn::StoreU(levels, d, reinterpret_cast<float*>(row) + x);
  const hn::RebindToSigned<FloatTag> ints;
  const auto most = hn::Set(d, static_cast<float>((1 << depth) - 1));
  const auto whole = Truncate(hn::Min(levels, most));
  if (depth == 8) return StoreAs(whole, ints, row + x);
  StoreAs(whole, ints, reinterpret_cast<std::uint16_t*>(row) + x);
}

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
