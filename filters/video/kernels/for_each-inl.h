// What kernels share. It is compiled once for each target, hence the guard.
#if defined(FGRAPH_FOR_EACH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_FOR_EACH_INL_H_
#undef FGRAPH_FOR_EACH_INL_H_
#else
#define FGRAPH_FOR_EACH_INL_H_
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Byte shuffles stay within blocks of this size.
inline constexpr int kBlockBytes = 16;

template <class D>
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(D()));

// Calls `body(d, i)` for runs that cover [0, count) exactly once, in order. The run starts at `i`
// and is as long as the tag `d` has lanes of T: whole vectors, then short ones, then single lanes.
// A lambda passed here needs HWY_ATTR, and should capture by value: the compiler must assume that
// storing bytes changes whatever is captured by reference.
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
