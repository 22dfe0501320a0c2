// Highway compiles this file once for each instruction set, and picks the best as the program runs.
#include "relief_row.h"

#include <fgraph/simd.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "relief_row.cc"
#include <hwy/foreach_target.h>
// This comes after foreach_target.h.
#include <fgraph/simd-inl.h>

HWY_BEFORE_NAMESPACE();
namespace relief::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using fgraph::kernels::HWY_NAMESPACE::LoadAs;
using fgraph::kernels::HWY_NAMESPACE::StoreAs;

template <class Sample>
void Light(const Sample* above, const Sample* below, Sample* out, int width, int strength,
           int depth) {
  const hn::ScalableTag<std::int32_t> d;
  const auto gain = hn::Set(d, strength);
  const auto grey = hn::Set(d, 1 << (depth - 1));
  const auto white = hn::Set(d, (1 << depth) - 1);
  // The last vector may run past `width`, into the padding.
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    const auto rise = hn::Sub(LoadAs(d, below + x), LoadAs(d, above + x));
    // StoreAs() takes what is negative to 0.
    StoreAs(hn::Min(hn::Add(grey, hn::Mul(gain, rise)), white), d, out + x);
  }
}

void LightRow(const std::uint8_t* above, const std::uint8_t* below, std::uint8_t* out, int width,
              int strength, int depth) {
  if (depth == 8) return Light(above, below, out, width, strength, depth);
  Light(reinterpret_cast<const std::uint16_t*>(above),
        reinterpret_cast<const std::uint16_t*>(below), reinterpret_cast<std::uint16_t*>(out), width,
        strength, depth);
}

}  // namespace relief::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace relief {

HWY_EXPORT(LightRow);

void LightRow(const std::uint8_t* above, const std::uint8_t* below, std::uint8_t* out, int width,
              int strength, int depth) {
  HWY_DYNAMIC_DISPATCH(LightRow)(above, below, out, width, strength, depth);
}

}  // namespace relief
#endif
