#include "video/temporal/kernels/weighted_sum.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/temporal/kernels/weighted_sum.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <class Sample>
void AddRowsOf(std::span<const std::uint8_t* const> rows, const float* weights, bool fresh,
               float* sums, int count) {
  ForEachVector<float>(count, [=](auto d, int x) HWY_ATTR {
    auto sum = fresh ? hn::Zero(d) : hn::LoadU(d, sums + x);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      sum =
          sum + (LoadAs(d, reinterpret_cast<const Sample*>(rows[i]) + x) * hn::Set(d, weights[i]));
    }
    hn::StoreU(sum, d, sums + x);
  });
}

void AddRows(std::span<const std::uint8_t* const> rows, const float* weights, int depth, bool fresh,
             float* sums, int count) {
  if (depth == 8) return AddRowsOf<std::uint8_t>(rows, weights, fresh, sums, count);
  if (depth <= 16) return AddRowsOf<std::uint16_t>(rows, weights, fresh, sums, count);
  AddRowsOf<float>(rows, weights, fresh, sums, count);
}

template <class Sample>
void StoreSumsAs(const float* sums, float scale, int depth, std::uint8_t* out, int count) {
  ForEachVector<float>(count, [=](auto d, int x) HWY_ATTR {
    auto level = hn::LoadU(d, sums + x) * hn::Set(d, scale);
    if constexpr (std::is_integral_v<Sample>) {
      level = hn::Min(level, hn::Set(d, static_cast<float>((1 << depth) - 1)));
    }
    StoreAs(level, d, reinterpret_cast<Sample*>(out) + x);
  });
}

void StoreSums(const float* sums, float scale, int depth, std::uint8_t* out, int count) {
  if (depth == 8) return StoreSumsAs<std::uint8_t>(sums, scale, depth, out, count);
  if (depth <= 16) return StoreSumsAs<std::uint16_t>(sums, scale, depth, out, count);
  StoreSumsAs<float>(sums, scale, depth, out, count);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(AddRows);
void AddRows(std::span<const std::uint8_t* const> rows, const float* weights, int depth, bool fresh,
             float* sums, int count) {
  HWY_DYNAMIC_DISPATCH(AddRows)(rows, weights, depth, fresh, sums, count);
}

HWY_EXPORT(StoreSums);
void StoreSums(const float* sums, float scale, int depth, std::uint8_t* out, int count) {
  HWY_DYNAMIC_DISPATCH(StoreSums)(sums, scale, depth, out, count);
}

}  // namespace fgraph::kernels
#endif
