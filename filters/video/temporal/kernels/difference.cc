#include "video/temporal/kernels/difference.h"

#include <cstdlib>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/temporal/kernels/difference.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// The compiler makes this into the instructions that are meant for it. Even the longest row's sum
// fits.
template <class Sample>
HWY_INLINE std::uint32_t RowDifference(const Sample* a, const Sample* b, int count) {
  std::uint32_t sum = 0;
  for (int i = 0; i < count; ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

double MeanDifference(ConstPlane a, ConstPlane b, int depth) {
  const int count = depth > 8 ? a.row_bytes / 2 : a.row_bytes;
  std::uint64_t sum = 0;
  for (int y = 0; y < a.height; ++y) {
    sum += depth > 8 ? RowDifference(a.row<std::uint16_t>(y), b.row<std::uint16_t>(y), count)
                     : RowDifference(a.row(y), b.row(y), count);
  }
  return static_cast<double>(sum) / (static_cast<double>(count) * a.height);
}

// A row of a cell is one 32-bit lane, whose halves each gather two of its columns.
void CellDifferences(ConstPlane a, ConstPlane b, int x, int y, int count, std::int32_t* sums) {
  ForEachVector<std::int32_t>(count, [=](auto d, int cell) HWY_ATTR {
    const hn::Repartition<std::uint8_t, decltype(d)> bytes;
    const auto even_bytes = hn::Set(d, 0x00FF00FF);
    auto halves = hn::Zero(d);
    for (int row = y; row < y + kCellSide; ++row) {
      const auto p = hn::LoadU(bytes, a.row(row) + x + (cell * kCellSide));
      const auto q = hn::LoadU(bytes, b.row(row) + x + (cell * kCellSide));
      const auto gaps = hn::BitCast(d, hn::SaturatedSub(p, q) | hn::SaturatedSub(q, p));
      halves = halves + (gaps & even_bytes) + (hn::ShiftRight<8>(gaps) & even_bytes);
    }
    hn::StoreU((halves & hn::Set(d, 0xFFFF)) + hn::ShiftRight<16>(halves), d, sums + cell);
  });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MeanDifference);
double MeanDifference(ConstPlane a, ConstPlane b, int depth) {
  return HWY_DYNAMIC_DISPATCH(MeanDifference)(a, b, depth);
}

HWY_EXPORT(CellDifferences);
void CellDifferences(ConstPlane a, ConstPlane b, int x, int y, int count, std::int32_t* sums) {
  HWY_DYNAMIC_DISPATCH(CellDifferences)(a, b, x, y, count, sums);
}

}  // namespace fgraph::kernels
#endif
