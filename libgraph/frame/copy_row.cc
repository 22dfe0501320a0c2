#include <cstring>

#include "fgraph/simd.h"
#include "frame/buffer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frame/copy_row.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// glibc copies a few kilobytes backwards when both rows lie alike in their pages, as those of
// pooled pictures do. That defeats the fetching of the next row, and takes three times as long.
void CopyForwards(const std::uint8_t* from, std::uint8_t* to, int bytes) {
  const hn::ScalableTag<std::uint8_t> d;
  constexpr int kStep = kLanes<decltype(d)>;
  int i = 0;
  for (; i <= bytes - kStep; i += kStep) hn::StoreU(hn::LoadU(d, from + i), d, to + i);
  if (i < bytes) std::memcpy(to + i, from + i, bytes - i);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph {
namespace kernels {
HWY_EXPORT(CopyForwards);
}  // namespace kernels

void internal::CopyRow(const std::uint8_t* from, std::uint8_t* to, int bytes) {
  using namespace kernels;
  HWY_DYNAMIC_DISPATCH(CopyForwards)(from, to, bytes);
}

}  // namespace fgraph
#endif
