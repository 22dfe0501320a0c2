#include "kernel/table.h"

#include <algorithm>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/table.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <class Sample>
void Invert(const Sample* in, Sample* out, int count, int max) {
  const hn::ScalableTag<Sample> d;
  const auto all = hn::Set(d, static_cast<Sample>(max));
  for (int i = 0; i < count; i += kLanes<decltype(d)>) {
    hn::StoreU(hn::SaturatedSub(all, hn::LoadU(d, in + i)), d, out + i);
  }
}

void InvertSamples(const std::uint8_t* in, std::uint8_t* out, int count, int max) {
  if (max == 255) return Invert(in, out, count, max);
  Invert(reinterpret_cast<const std::uint16_t*>(in), reinterpret_cast<std::uint16_t*>(out), count,
         max);
}

#if HWY_TARGET == HWY_AVX3_DL

// Highway 1.0 has no lookup of bytes across a whole vector.
class ByteTable {
 public:
  explicit ByteTable(const std::uint8_t* values) {
    for (int i = 0; i < 4; ++i) parts_[i] = _mm512_loadu_si512(values + (64 * i));
  }
  __m512i operator()(__m512i index) const {
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(index),
                                  _mm512_permutex2var_epi8(parts_[0], index, parts_[1]),
                                  _mm512_permutex2var_epi8(parts_[2], index, parts_[3]));
  }

 private:
  __m512i parts_[4];
};

void LookUpBytes(const std::uint8_t* in, std::uint8_t* out, int count, const std::uint8_t* values) {
  const ByteTable table(values);
  for (int i = 0; i < count; i += 64) {
    _mm512_storeu_si512(out + i, table(_mm512_loadu_si512(in + i)));
  }
}

// 64 samples at a time, as their low bytes within each page of 256 that the high bytes choose.
void LookUpPages(const std::uint16_t* in, std::uint16_t* out, int count, int max,
                 const std::uint8_t* bytes) {
  const __m512i limit = _mm512_set1_epi16(static_cast<std::int16_t>(max));
  const __m512i low_byte = _mm512_set1_epi16(0xFF);
  for (int i = 0; i < count; i += 64) {
    const __m512i a = _mm512_min_epu16(_mm512_loadu_si512(in + i), limit);
    const __m512i b = _mm512_min_epu16(_mm512_loadu_si512(in + i + 32), limit);
    const __m512i index =
        _mm512_packus_epi16(_mm512_and_si512(a, low_byte), _mm512_and_si512(b, low_byte));
    const __m512i page = _mm512_packus_epi16(_mm512_srli_epi16(a, 8), _mm512_srli_epi16(b, 8));
    __m512i low = _mm512_setzero_si512();
    __m512i high = low;
    for (int p = 0; p <= max >> 8; ++p) {
      const __mmask64 here = _mm512_cmpeq_epi8_mask(page, _mm512_set1_epi8(static_cast<char>(p)));
      if (here == 0) continue;
      low = _mm512_mask_mov_epi8(low, here, ByteTable(bytes + (256 * p))(index));
      high = _mm512_mask_mov_epi8(high, here, ByteTable(bytes + max + 1 + (256 * p))(index));
    }
    _mm512_storeu_si512(out + i, _mm512_unpacklo_epi8(low, high));
    _mm512_storeu_si512(out + i + 32, _mm512_unpackhi_epi8(low, high));
  }
}

#elif HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_NEON

// A shuffle holds 16 values, and gives 0 for an index that is negative. Each half of the table is
// taken as 8 such blocks, XORed with their neighbours, so that the lookups of an index that falls
// by 16 at a time add up to the value in its own block.
void LookUpBytes(const std::uint8_t* in, std::uint8_t* out, int count, const std::uint8_t* values) {
  const hn::ScalableTag<std::int8_t> d;
  const auto* table = reinterpret_cast<const std::int8_t*>(values);
  hn::Vec<decltype(d)> blocks[16];
  for (int b = 0; b < 16; ++b) {
    blocks[b] = hn::LoadDup128(d, table + (16 * b));
    if (b % 8 != 0) blocks[b] = hn::Xor(blocks[b], hn::LoadDup128(d, table + (16 * (b - 1))));
  }
  for (int i = 0; i < count; i += kLanes<decltype(d)>) {
    const auto samples = hn::LoadU(d, reinterpret_cast<const std::int8_t*>(in + i));
    auto index = hn::And(samples, hn::Set(d, 0x7F));
    auto lower = hn::Zero(d);
    auto upper = hn::Zero(d);
    for (int b = 0; b < 8; ++b) {
      // Only x86 ignores the bits between the sign and the low four.
      const auto within = HWY_ARCH_X86 ? index : hn::And(index, hn::Set(d, ~0x70));
      lower = hn::Xor(lower, hn::TableLookupBytesOr0(blocks[b], within));
      upper = hn::Xor(upper, hn::TableLookupBytesOr0(blocks[8 + b], within));
      index = hn::Sub(index, hn::Set(d, 16));
    }
    hn::StoreU(hn::IfThenElse(hn::Lt(samples, hn::Zero(d)), upper, lower), d,
               reinterpret_cast<std::int8_t*>(out + i));
  }
}

#else

void LookUpBytes(const std::uint8_t* in, std::uint8_t* out, int count, const std::uint8_t* values) {
  for (int i = 0; i < count; ++i) out[i] = values[in[i]];
}

#endif

void LookUpWords(const std::uint16_t* in, std::uint16_t* out, int count, int max,
                 const std::uint16_t* values, [[maybe_unused]] const std::uint8_t* bytes) {
#if HWY_TARGET == HWY_AVX3_DL
  if (bytes != nullptr) return LookUpPages(in, out, count, max, bytes);
#endif
  // Gather instructions are no quicker than this.
  const hn::ScalableTag<std::uint16_t> d;
  const auto limit = hn::Set(d, static_cast<std::uint16_t>(max));
  for (int i = 0; i < count; i += kLanes<decltype(d)>) {
    hn::StoreU(hn::Min(hn::LoadU(d, in + i), limit), d, out + i);
  }
  for (int i = 0; i < count; i += 4) {
    const std::uint16_t found[] = {values[out[i]], values[out[i + 1]], values[out[i + 2]],
                                   values[out[i + 3]]};
    std::copy_n(found, 4, out + i);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {
namespace {

// Past this, shuffling through every page takes longer than loading each value.
constexpr int kMaxShuffledValue = 1023;

}  // namespace

HWY_EXPORT(InvertSamples);
HWY_EXPORT(LookUpBytes);
HWY_EXPORT(LookUpWords);

}  // namespace fgraph::kernels

namespace fgraph::internal {

Table::Table(std::span<const std::uint16_t> values)
    : max_(static_cast<int>(values.size()) - 1), words_(values.begin(), values.end()) {
  for (int i = 0; i <= max_; ++i) inverts_ = inverts_ && values[i] == max_ - i;
  if (max_ > kernels::kMaxShuffledValue) return;
  bytes_.resize(2 * values.size());
  for (int i = 0; i <= max_; ++i) {
    bytes_[i] = values[i] & 0xFF;
    bytes_[max_ + 1 + i] = values[i] >> 8;
  }
}

void Table::Apply(const std::uint8_t* in, std::uint8_t* out, int count) const {
  using namespace kernels;
  if (inverts_) return HWY_DYNAMIC_DISPATCH(InvertSamples)(in, out, count, max_);
  if (max_ == 255) return HWY_DYNAMIC_DISPATCH(LookUpBytes)(in, out, count, bytes_.data());
  HWY_DYNAMIC_DISPATCH(LookUpWords)
  (reinterpret_cast<const std::uint16_t*>(in), reinterpret_cast<std::uint16_t*>(out), count, max_,
   words_.data(), bytes_.empty() ? nullptr : bytes_.data());
}

}  // namespace fgraph::internal
#endif
