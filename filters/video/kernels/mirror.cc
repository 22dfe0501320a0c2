#include "video/kernels/mirror.h"

#include "video/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/mirror.cc"
#include <hwy/foreach_target.h>

#include "video/kernels/for_each-inl.h"

// A row is worked from both ends inwards, reading a run at each end before writing either. So it
// can be mirrored in place, and the last two runs may overlap.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// Mirrors all but the `done` pixels at each end.
HWY_INLINE void MirrorPixels(const std::uint8_t* in, std::uint8_t* out, int width, int step,
                             int done) {
  for (int left = done * step, right = (width - done - 1) * step; left <= right;
       left += step, right -= step) {
    for (int i = 0; i < step; ++i) {
      const std::uint8_t first = in[left + i];
      out[left + i] = in[right + i];
      out[right + i] = first;
    }
  }
}

#if HWY_TARGET != HWY_SCALAR

template <class D>
HWY_INLINE hn::Vec<D> Reversed(D d, hn::Vec<D> v) {
  if constexpr (sizeof(hn::TFromD<D>) == 1) {
    const hn::RepartitionToWide<D> pairs;
    const auto reversed = hn::Reverse(pairs, hn::BitCast(pairs, v));
    return hn::BitCast(d, hn::Or(hn::ShiftLeft<8>(reversed), hn::ShiftRight<8>(reversed)));
  } else {
    return hn::Reverse(d, v);
  }
}

// Goes on from `done` pixels at each end while a run fits between them; returns how many are done
// then. A pixel is `kParts` lanes.
template <int kParts, class D, class T = hn::TFromD<D>>
HWY_INLINE int MirrorRuns(D d, const T* in, T* out, int width, int done) {
  for (; done + kLanes<D> <= width - done; done += kLanes<D>) {
    const int left = done * kParts;
    const int right = (width - done - kLanes<D>)*kParts;
    if constexpr (kParts == 1) {
      const auto first = hn::LoadU(d, in + left);
      hn::StoreU(Reversed(d, hn::LoadU(d, in + right)), d, out + left);
      hn::StoreU(Reversed(d, first), d, out + right);
    } else {
      hn::Vec<D> l0, l1, l2, r0, r1, r2;
      hn::LoadInterleaved3(d, in + left, l0, l1, l2);
      hn::LoadInterleaved3(d, in + right, r0, r1, r2);
      hn::StoreInterleaved3(Reversed(d, r0), Reversed(d, r1), Reversed(d, r2), d, out + left);
      hn::StoreInterleaved3(Reversed(d, l0), Reversed(d, l1), Reversed(d, l2), d, out + right);
    }
  }
  return done;
}

#endif

template <class T, int kParts>
void Mirror(const std::uint8_t* in, std::uint8_t* out, int width) {
  int done = 0;
#if HWY_TARGET != HWY_SCALAR
  const auto* from = reinterpret_cast<const T*>(in);
  auto* to = reinterpret_cast<T*>(out);
  done = MirrorRuns<kParts>(hn::ScalableTag<T>(), from, to, width, done);
  done = MirrorRuns<kParts>(hn::Full128<T>(), from, to, width, done);
#endif
  MirrorPixels(in, out, width, sizeof(T) * kParts, done);
}

void MirrorRow(const std::uint8_t* in, std::uint8_t* out, int width, int step) {
  switch (step) {
    case 1:
      return Mirror<std::uint8_t, 1>(in, out, width);
    case 2:
      return Mirror<std::uint16_t, 1>(in, out, width);
    case 3:
      return Mirror<std::uint8_t, 3>(in, out, width);
    case 4:
      return Mirror<std::uint32_t, 1>(in, out, width);
    case 6:
      return Mirror<std::uint16_t, 3>(in, out, width);
    case 8:
      return Mirror<std::uint64_t, 1>(in, out, width);
    default:
      return MirrorPixels(in, out, width, step, 0);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MirrorRow);
void MirrorRow(const std::uint8_t* in, std::uint8_t* out, int width, int step) {
  HWY_DYNAMIC_DISPATCH(MirrorRow)(in, out, width, step);
}

}  // namespace fgraph::kernels
#endif
