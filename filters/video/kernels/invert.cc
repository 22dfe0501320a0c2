#include "video/kernels/invert.h"

#include <cstring>

#include "video/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/invert.cc"
#include <hwy/foreach_target.h>

#include "video/kernels/for_each-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

HWY_INLINE void Xor(const std::uint8_t* a, const std::uint8_t* b, std::uint8_t* out, int bytes) {
  ForEachVector<std::uint8_t>(bytes, [=](auto d, int i) HWY_ATTR {
    hn::StoreU(hn::Xor(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, out + i);
  });
}

void InvertRow(const std::uint8_t* in, std::uint8_t* out, int bytes, const BitPattern& pattern) {
  constexpr int kPeriod = BitPattern::kPeriod;
  int i = 0;
  for (; i <= bytes - kPeriod; i += kPeriod) Xor(in + i, pattern.data(), out + i, kPeriod);
  Xor(in + i, pattern.data(), out + i, bytes - i);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

void BitPattern::AddSamples(int offset, int step, int depth) {
  const auto bits = static_cast<std::uint16_t>((1U << depth) - 1);
  for (int i = offset; i < kPeriod; i += step) {
    if (depth > 8) {
      std::memcpy(&bytes_[i], &bits, sizeof(bits));
    } else {
      bytes_[i] = static_cast<std::uint8_t>(bits);
    }
  }
}

HWY_EXPORT(InvertRow);
void InvertRow(const std::uint8_t* in, std::uint8_t* out, int bytes, const BitPattern& pattern) {
  HWY_DYNAMIC_DISPATCH(InvertRow)(in, out, bytes, pattern);
}

}  // namespace fgraph::kernels
#endif
