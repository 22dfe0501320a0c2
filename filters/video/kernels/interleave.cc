#include "video/kernels/interleave.h"

#include "video/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/interleave.cc"
#include <hwy/foreach_target.h>

#include "video/kernels/for_each-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <int kStep>
void Split(const std::uint8_t* pixels, ByteRows rows, int width) {
  ForEachVector<std::uint8_t>(width, [=](auto d, int x) HWY_ATTR {
    hn::Vec<decltype(d)> v[kStep];
    const std::uint8_t* from = pixels + (x * kStep);
    if constexpr (kStep == 2) hn::LoadInterleaved2(d, from, v[0], v[1]);
    if constexpr (kStep == 3) hn::LoadInterleaved3(d, from, v[0], v[1], v[2]);
    if constexpr (kStep == 4) hn::LoadInterleaved4(d, from, v[0], v[1], v[2], v[3]);
    for (int i = 0; i < kStep; ++i) hn::StoreU(v[i], d, rows[i] + x);
  });
}

template <int kStep>
void Join(ByteRows rows, std::uint8_t* pixels, int width) {
  ForEachVector<std::uint8_t>(width, [=](auto d, int x) HWY_ATTR {
    hn::Vec<decltype(d)> v[kStep];
    for (int i = 0; i < kStep; ++i) v[i] = hn::LoadU(d, rows[i] + x);
    std::uint8_t* to = pixels + (x * kStep);
    if constexpr (kStep == 2) hn::StoreInterleaved2(v[0], v[1], d, to);
    if constexpr (kStep == 3) hn::StoreInterleaved3(v[0], v[1], v[2], d, to);
    if constexpr (kStep == 4) hn::StoreInterleaved4(v[0], v[1], v[2], v[3], d, to);
  });
}

void Deinterleave(const std::uint8_t* pixels, ByteRows rows, int width, int step) {
  (step == 2 ? Split<2> : step == 3 ? Split<3> : Split<4>)(pixels, rows, width);
}

void Interleave(ByteRows rows, std::uint8_t* pixels, int width, int step) {
  (step == 2 ? Join<2> : step == 3 ? Join<3> : Join<4>)(rows, pixels, width);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(Deinterleave);
void Deinterleave(const std::uint8_t* pixels, ByteRows rows, int width, int step) {
  HWY_DYNAMIC_DISPATCH(Deinterleave)(pixels, rows, width, step);
}

HWY_EXPORT(Interleave);
void Interleave(ByteRows rows, std::uint8_t* pixels, int width, int step) {
  HWY_DYNAMIC_DISPATCH(Interleave)(rows, pixels, width, step);
}

}  // namespace fgraph::kernels
#endif
