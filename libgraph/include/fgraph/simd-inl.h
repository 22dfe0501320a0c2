// What Highway kernels share. It is compiled once for each target, hence the guard.
#if defined(FGRAPH_SIMD_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_SIMD_INL_H_
#undef FGRAPH_SIMD_INL_H_
#else
#define FGRAPH_SIMD_INL_H_
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Byte shuffles stay within blocks of this size.
inline constexpr int kBlockBytes = 16;

template <class D>
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(D()));

// As many samples as `d` has lanes, converted to its type, which is at least as wide.
template <class D, class Sample>
HWY_INLINE hn::Vec<D> LoadAs(D d, const Sample* from) {
  using Lane = hn::TFromD<D>;
  if constexpr (std::is_same_v<Lane, Sample>) {
    return hn::LoadU(d, from);
  } else if constexpr (std::is_floating_point_v<Lane>) {
    return hn::ConvertTo(d, LoadAs(hn::RebindToSigned<D>(), from));
  } else if constexpr (sizeof(Lane) == sizeof(Sample)) {
    return hn::BitCast(d, hn::LoadU(hn::Rebind<Sample, D>(), from));
  } else {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<Sample, D>(), from));
  }
}

// The reverse. Floats go to the nearest integer. Signed lanes saturate if the samples are narrower.
template <class D, class Sample>
HWY_INLINE void StoreAs(hn::Vec<D> v, D d, Sample* to) {
  using Lane = hn::TFromD<D>;
  const hn::Rebind<Sample, D> samples;
  if constexpr (std::is_same_v<Lane, Sample>) {
    hn::StoreU(v, d, to);
  } else if constexpr (std::is_floating_point_v<Lane>) {
    StoreAs(hn::NearestInt(v), hn::RebindToSigned<D>(), to);
  } else if constexpr (sizeof(Lane) == sizeof(Sample)) {
    hn::StoreU(hn::BitCast(samples, v), samples, to);
#if HWY_TARGET == HWY_AVX3_DL
  } else if constexpr (std::is_same_v<D, hn::ScalableTag<std::int32_t>> && sizeof(Sample) == 1) {
    // Highway 1.0 takes twice as many instructions.
    const auto positive = hn::Max(v, hn::Zero(d));
    hn::StoreU(hn::Vec128<Sample>{_mm512_maskz_cvtusepi32_epi8(0xFFFF, positive.raw)}, samples, to);
#endif
  } else {
    hn::StoreU(hn::DemoteTo(samples, v), samples, to);
  }
}

// In each 32-bit lane, a0 * b0 + a1 * b1 of the two 16-bit lanes that lie there.
template <class D32, class V16>
HWY_INLINE hn::Vec<D32> PairwiseDot(D32 d, V16 a, V16 b) {
  auto second = hn::Zero(d);
  const auto first = hn::ReorderWidenMulAccumulate(d, a, b, hn::Zero(d), second);
  return hn::RearrangeToOddPlusEven(first, second);
}

// For rows without a kernel's padding: calls `body(d, i)` for runs that cover [0, count) exactly
// once, in order. The run starts at `i` and is as long as the tag `d` has lanes of T: whole
// vectors, then short ones, then single lanes. A lambda passed here needs HWY_ATTR, and should
// capture by value: the compiler must assume that storing bytes changes whatever is captured by
// reference.
template <class T, class Body>
HWY_INLINE void ForEachVector(int count, Body body) {
  using Whole = hn::ScalableTag<T>;
  using Short = hn::CappedTag<T, 8>;
  int i = 0;
  for (; i <= count - kLanes<Whole>; i += kLanes<Whole>) body(Whole(), i);
  if constexpr (kLanes<Short> < kLanes<Whole>) {
    for (; i <= count - kLanes<Short>; i += kLanes<Short>) body(Short(), i);
  }
  for (; i < count; ++i) body(hn::CappedTag<T, 1>(), i);
}

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
