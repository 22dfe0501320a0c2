#include "video/fields/kernels/flicker.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/fields/kernels/flicker.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// Two averages, one rounded up and one down, stay within the samples' own width.
template <class Sample>
void Linear(FlickerRows rows) {
  const hn::ScalableTag<Sample> d;
  for (int x = 0; x < rows.width; x += kLanes<decltype(d)>) {
    const auto row = [&](int i) HWY_ATTR {
      return hn::LoadU(d, reinterpret_cast<const Sample*>(rows.in[i]) + x);
    };
    const auto around = hn::AverageRound(row(1), row(3));
    hn::StoreU(hn::Not(hn::AverageRound(hn::Not(around), hn::Not(row(2)))), d,
               reinterpret_cast<Sample*>(rows.out) + x);
  }
}

template <class Sample, class Sum>
void Complex(FlickerRows rows) {
  const hn::ScalableTag<Sum> d;
  const auto most = hn::Set(d, static_cast<Sum>((1 << rows.depth) - 1));
  for (int x = 0; x < rows.width; x += kLanes<decltype(d)>) {
    const auto row = [&](int i) HWY_ATTR {
      return LoadAs(d, reinterpret_cast<const Sample*>(rows.in[i]) + x);
    };
    const auto own = row(2);
    const auto twice = hn::Add(own, own);
    const auto near = hn::Sub(hn::Add(row(1), row(3)), twice);
    const auto far = hn::Sub(hn::Add(row(0), row(4)), twice);
    const auto change =
        hn::ShiftRight<3>(hn::Add(hn::Sub(hn::Add(near, near), far), hn::Set(d, 4)));
    const auto allowed = hn::IfThenElse(hn::Gt(near, hn::Zero(d)), hn::Max(change, hn::Zero(d)),
                                        hn::Min(change, hn::Zero(d)));
    StoreAs(hn::Min(hn::Add(own, allowed), most), d, reinterpret_cast<Sample*>(rows.out) + x);
  }
}

void LinearRow(const FlickerRows& rows) {
  (rows.depth > 8 ? Linear<std::uint16_t> : Linear<std::uint8_t>)(rows);
}

void ComplexRow(const FlickerRows& rows) {
  (rows.depth > 8 ? Complex<std::uint16_t, std::int32_t>
                  : Complex<std::uint8_t, std::int16_t>)(rows);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(LinearRow);
void BlurFlicker(const FlickerRows& rows) { HWY_DYNAMIC_DISPATCH(LinearRow)(rows); }

HWY_EXPORT(ComplexRow);
void BlurFlickerSharply(const FlickerRows& rows) { HWY_DYNAMIC_DISPATCH(ComplexRow)(rows); }

}  // namespace fgraph::kernels
#endif
