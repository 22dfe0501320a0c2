#include "video/geometry/kernels/mirror.h"

#include <array>
#include <cstring>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/geometry/kernels/mirror.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// The input is read forwards and the output written backwards. Processors prefetch that far better
// than the opposite, or than working inwards from both ends, which could be done in place.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// Mirrors the input's pixels from number `x` on.
HWY_INLINE void MirrorPixels(const std::uint8_t* in, std::uint8_t* out, int width, int step,
                             int x) {
  for (; x < width; ++x) std::memcpy(out + ((width - 1 - x) * step), in + (x * step), step);
}

#if HWY_TARGET != HWY_SCALAR

// Reverses the whole pixels at the start of each 16-byte block, and moves them to its end.
template <int kStep, class D>
HWY_INLINE hn::Vec<D> MirrorWithinBlocks(D d, hn::Vec<D> v) {
  alignas(kBlockBytes) static constexpr auto kSources = [] {
    std::array<std::uint8_t, kBlockBytes> sources = {};
    for (int i = 0; i < kBlockBytes / kStep * kStep; ++i) {
      sources[kBlockBytes - ((i / kStep + 1) * kStep) + (i % kStep)] = i;
    }
    return sources;
  }();
  return hn::TableLookupBytes(v, hn::LoadDup128(d, kSources.data()));
}

// Goes on from the input's pixel `x` while a vector fits, and returns where it stopped. Bytes of a
// vector that make no whole pixel land where the next pixels will.
template <int kStep, class D>
HWY_INLINE int MirrorVectors(D d, const std::uint8_t* in, std::uint8_t* out, int width, int x) {
  // Stores that run backwards are slow to fetch their cache lines, so ask for those of the next
  // row, which most likely follows. A wrong guess is harmless: a prefetch accesses nothing.
  const auto next_row = reinterpret_cast<std::uintptr_t>(out + (width * kStep));
  for (; (width - x) * kStep >= kLanes<D>; x += kLanes<D> / kStep) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array.
    __builtin_prefetch(reinterpret_cast<const void*>(next_row + (x * kStep)), /*rw=*/1);
    const auto mirrored = MirrorWithinBlocks<kStep>(d, hn::LoadU(d, in + (x * kStep)));
    hn::StoreU(hn::ReverseBlocks(d, mirrored), d, out + (((width - x) * kStep) - kLanes<D>));
  }
  return x;
}

#endif

template <int kStep>
void Mirror(const std::uint8_t* in, std::uint8_t* out, int width) {
  int x = 0;
#if HWY_TARGET != HWY_SCALAR
  if constexpr (kBlockBytes % kStep == 0) {
    x = MirrorVectors<kStep>(hn::ScalableTag<std::uint8_t>(), in, out, width, x);
  }
  x = MirrorVectors<kStep>(hn::Full128<std::uint8_t>(), in, out, width, x);
#endif
  MirrorPixels(in, out, width, kStep, x);
}

void MirrorRow(const std::uint8_t* in, std::uint8_t* out, int width, int step) {
  switch (step) {
    case 1:
      return Mirror<1>(in, out, width);
    case 2:
      return Mirror<2>(in, out, width);
    case 3:
      return Mirror<3>(in, out, width);
    case 4:
      return Mirror<4>(in, out, width);
    case 6:
      return Mirror<6>(in, out, width);
    case 8:
      return Mirror<8>(in, out, width);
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
