#include "kernel/table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "fgraph/interleave.h"
#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/table.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

static_assert(std::endian::native == std::endian::little, "Pairs of samples are read as one.");

using internal::Ramp;
using internal::Table;
using PixelTables = std::span<const std::optional<Table>>;

// Packed rows are taken apart in runs that stay in the first-level cache.
constexpr int kRunBytes = 1024;

void InvertBytes(const std::uint8_t* in, std::uint8_t* out, int count) {
  const hn::ScalableTag<std::uint8_t> d;
  for (int i = 0; i < count; i += kLanes<decltype(d)>) {
    hn::StoreU(hn::Not(hn::LoadU(d, in + i)), d, out + i);
  }
}

// Only the upper half of the 32-bit sum is wanted, so the lower is worked out just for its carry.
void FollowRamp(const std::uint16_t* in, std::uint16_t* out, int count, Ramp ramp) {
  const hn::ScalableTag<std::uint16_t> d;
  const auto all = [d](std::uint32_t value)
                       HWY_ATTR { return hn::Set(d, static_cast<std::uint16_t>(value)); };
  for (int i = 0; i < count; i += kLanes<decltype(d)>) {
    const auto x = hn::LoadU(d, in + i);
    const auto carry = hn::Gt(hn::Mul(x, all(ramp.slope)), all(~ramp.offset));
    auto y = hn::Add(hn::Mul(x, all(ramp.slope >> 16)), hn::MulHigh(x, all(ramp.slope)));
    y = hn::Sub(hn::Add(y, all(ramp.offset >> 16)), hn::VecFromMask(d, carry));
    y = hn::IfThenElse(hn::Lt(x, all(ramp.first)), all(ramp.before), y);
    hn::StoreU(hn::IfThenElse(hn::Gt(x, all(ramp.last)), all(ramp.after), y), d, out + i);
  }
}

// Each of a pixel's samples has its own 65536 values. Gather instructions are slower than this:
// loads and stores set the pace, so samples come in pairs and leave in eights.
template <int kSamples>
void LookUpWords(const std::uint16_t* in, std::uint16_t* out, int width,
                 std::array<const std::uint16_t*, kSamples> values) {
  for (int i = 0; i < width * kSamples; i += 8 * kSamples) {
    HWY_UNROLL(4)
    for (int first = 0; first < 8 * kSamples; first += 8) {
      std::array<std::uint16_t, 8> found = {};
      HWY_UNROLL(4)
      for (int n = 0; n < 8; n += 2) {
        std::uint32_t pair = 0;
        std::memcpy(&pair, in + i + first + n, sizeof(pair));
        found[n] = values[(first + n) % kSamples][pair & 0xFFFF];
        found[n + 1] = values[(first + n + 1) % kSamples][pair >> 16];
      }
      std::memcpy(out + i + first, found.data(), sizeof(found));
    }
  }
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
  // Looks up the bytes in `lanes`, and keeps the rest. `upper` is those that are 128 or more.
  __m512i Within(__mmask64 lanes, __mmask64 upper, __m512i index) const {
    index =
        _mm512_mask2_permutex2var_epi8(parts_[0], index, _kandn_mask64(upper, lanes), parts_[1]);
    return _mm512_mask2_permutex2var_epi8(parts_[2], index, _kand_mask64(upper, lanes), parts_[3]);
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

// Each table in turn replaces its own bytes of a vector, so pixels need not be taken apart.
template <int kSamples>
void LookUpInTurn(const std::uint8_t* in, std::uint8_t* out, int width, PixelTables tables) {
  // The lanes of a pixel's first sample, where a vector starts with a pixel.
  constexpr std::uint64_t kFirst = kSamples == 3 ? 0x9249249249249249 : 0x1111111111111111;
  std::array<const std::uint8_t*, kSamples> values = {};
  for (int s = 0; s < kSamples; ++s) values[s] = tables[s] ? tables[s]->bytes().data() : nullptr;
  for (int i = 0; i < width * kSamples; i += 64 * kSamples) {
    __m512i v[kSamples];
    __mmask64 upper[kSamples];
    for (int n = 0; n < kSamples; ++n) {
      v[n] = _mm512_loadu_si512(in + i + (64 * n));
      upper[n] = _mm512_movepi8_mask(v[n]);
    }
    HWY_UNROLL(4)
    for (int s = 0; s < kSamples; ++s) {
      if (values[s] == nullptr) continue;
      const ByteTable table(values[s]);
      for (int n = 0; n < kSamples; ++n) {
        v[n] = table.Within(kFirst << ((s + (64 * (kSamples - n))) % kSamples), upper[n], v[n]);
      }
    }
    for (int n = 0; n < kSamples; ++n) _mm512_storeu_si512(out + i + (64 * n), v[n]);
  }
}

// 64 samples at a time, as low bytes within the page that the high bytes choose. See Pages().
void LookUpPages(const std::uint16_t* in, std::uint16_t* out, int count, int max,
                 const std::uint8_t* bytes) {
  const ByteTable pages[] = {ByteTable(bytes), ByteTable(bytes + 256), ByteTable(bytes + 512),
                             ByteTable(bytes + 768), ByteTable(bytes + 1024)};
  const __m512i limit = _mm512_set1_epi16(static_cast<std::int16_t>(max));
  const __m512i low_byte = _mm512_set1_epi16(0xFF);
  for (int i = 0; i < count; i += 64) {
    const __m512i a = _mm512_min_epu16(_mm512_loadu_si512(in + i), limit);
    const __m512i b = _mm512_min_epu16(_mm512_loadu_si512(in + i + 32), limit);
    const __m512i index =
        _mm512_packus_epi16(_mm512_and_si512(a, low_byte), _mm512_and_si512(b, low_byte));
    const __m512i page = _mm512_packus_epi16(_mm512_srli_epi16(a, 8), _mm512_srli_epi16(b, 8));
    const __mmask64 odd = _mm512_test_epi8_mask(page, _mm512_set1_epi8(1));
    const __mmask64 late = _mm512_test_epi8_mask(page, _mm512_set1_epi8(2));
    const __m512i low =
        _mm512_mask_blend_epi8(late, _mm512_mask_blend_epi8(odd, pages[0](index), pages[1](index)),
                               _mm512_mask_blend_epi8(odd, pages[2](index), pages[3](index)));
    __m512i high = pages[4](index);
    high = _mm512_mask_mov_epi8(high, late, _mm512_srli_epi16(high, 4));
    high = _mm512_mask_mov_epi8(high, odd, _mm512_srli_epi16(high, 2));
    high = _mm512_and_si512(high, _mm512_set1_epi8(3));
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

#if HWY_TARGET != HWY_AVX3_DL

// Half the work of the shuffles. The sum's low byte is dropped early, so the rest fits 16 bits.
void FollowRamp(const std::uint8_t* in, std::uint8_t* out, int count, Ramp ramp) {
  const hn::ScalableTag<std::uint8_t> d8;
  const hn::ScalableTag<std::uint16_t> d;
  const auto all = [](auto tag, std::uint32_t value) HWY_ATTR {
    return hn::Set(tag, static_cast<hn::TFromD<decltype(tag)>>(value));
  };
  const auto in_high_bytes = [&](hn::Vec<decltype(d)> x) HWY_ATTR {
    const auto low = hn::Add(hn::Mul(x, all(d, ramp.slope & 0xFF)), all(d, ramp.offset & 0xFF));
    const auto high = hn::Add(hn::Mul(x, all(d, ramp.slope >> 8)), all(d, ramp.offset >> 8));
    return hn::Add(high, hn::ShiftRight<8>(low));
  };
  for (int i = 0; i < count; i += kLanes<decltype(d8)>) {
    const auto x = hn::LoadU(d8, in + i);
    const auto even = in_high_bytes(hn::And(hn::BitCast(d, x), all(d, 0xFF)));
    const auto odd = in_high_bytes(hn::ShiftRight<8>(hn::BitCast(d, x)));
    auto y = hn::BitCast(d8, hn::Or(hn::ShiftRight<8>(even), hn::And(odd, all(d, 0xFF00))));
    y = hn::IfThenElse(hn::Lt(x, all(d8, ramp.first)), all(d8, ramp.before), y);
    y = hn::IfThenElse(hn::Gt(x, all(d8, ramp.last)), all(d8, ramp.after), y);
    hn::StoreU(y, d8, out + i);
  }
}

#endif

void LookUpRow(const Table& table, const std::uint8_t* in, std::uint8_t* out, int count) {
  if (table.max() == 255) {
    if (table.inverts()) return InvertBytes(in, out, count);
#if HWY_TARGET != HWY_AVX3_DL
    if (table.ramp()) return FollowRamp(in, out, count, *table.ramp());
#endif
    return LookUpBytes(in, out, count, table.bytes().data());
  }
  const auto* from = reinterpret_cast<const std::uint16_t*>(in);
  auto* to = reinterpret_cast<std::uint16_t*>(out);
  if (table.ramp()) return FollowRamp(from, to, count, *table.ramp());
#if HWY_TARGET == HWY_AVX3_DL
  if (!table.bytes().empty())
    return LookUpPages(from, to, count, table.max(), table.bytes().data());
#endif
  LookUpWords<1>(from, to, count, {table.words().data()});
}

void LookUpApart(PixelTables tables, int sample_bytes, const std::uint8_t* in, std::uint8_t* out,
                 int width) {
  const auto samples = static_cast<int>(tables.size());
  alignas(64) std::array<std::array<std::uint16_t, kRunBytes / 2>, 4> runs;
  SampleRows rows = {};
  for (int s = 0; s < samples; ++s) rows[s] = reinterpret_cast<std::uint8_t*>(runs[s].data());
  const int step = samples * sample_bytes;
  for (int x = 0; x < width; x += kRunBytes / sample_bytes) {
    const int run = std::min(kRunBytes / sample_bytes, width - x);
    Deinterleave(in + (x * step), rows, run, samples, sample_bytes);
    for (int s = 0; s < samples; ++s) {
      if (tables[s]) LookUpRow(*tables[s], rows[s], rows[s], run);
    }
    Interleave(rows, out + (x * step), run, samples, sample_bytes);
  }
}

void LookUpPixels(PixelTables tables, int sample_bytes, const std::uint8_t* in, std::uint8_t* out,
                  int width) {
#if HWY_TARGET == HWY_AVX3_DL
  if (sample_bytes == 1 && tables.size() == 3) return LookUpInTurn<3>(in, out, width, tables);
  if (sample_bytes == 1 && tables.size() == 4) return LookUpInTurn<4>(in, out, width, tables);
#endif
  // Values that are loaded one by one may as well be loaded in their pixels' order.
  const auto loaded = [](const std::optional<Table>& table) {
    return table && !table->words().empty();
  };
  if (tables.size() == 3 && std::ranges::all_of(tables, loaded)) {
    return LookUpWords<3>(
        reinterpret_cast<const std::uint16_t*>(in), reinterpret_cast<std::uint16_t*>(out), width,
        {tables[0]->words().data(), tables[1]->words().data(), tables[2]->words().data()});
  }
  LookUpApart(tables, sample_bytes, in, out, width);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(LookUpRow);
HWY_EXPORT(LookUpPixels);

}  // namespace fgraph::kernels

namespace fgraph::internal {
namespace {

// Past this, permuting through every page takes longer than loading each value.
constexpr int kMaxPagedValue = 1023;

// Four pages of 256 low bytes, then one that holds the two high bits of all four.
std::vector<std::uint8_t> Pages(std::span<const std::uint16_t> values) {
  std::vector<std::uint8_t> bytes(kMaxPagedValue + 1 + 256);
  for (std::size_t i = 0; i < values.size(); ++i) {
    bytes[i] = values[i] & 0xFF;
    bytes[kMaxPagedValue + 1 + (i % 256)] |= (values[i] >> 8) << (2 * (i / 256));
  }
  return bytes;
}

}  // namespace

Table::Table(std::span<const std::uint16_t> values)
    : max_(static_cast<int>(values.size()) - 1), ramp_(FitRamp(values)) {
  if (max_ == 255) {
    bytes_.assign(values.begin(), values.end());
    inverts_ = true;
    for (int i = 0; i <= max_; ++i) inverts_ = inverts_ && values[i] == max_ - i;
  } else if (!ramp_) {
    words_.assign(1 << 16, values.back());
    std::ranges::copy(values, words_.begin());
    if (max_ <= kMaxPagedValue) bytes_ = Pages(values);
  }
}

void Table::Apply(const std::uint8_t* in, std::uint8_t* out, int count) const {
  using namespace kernels;
  HWY_DYNAMIC_DISPATCH(LookUpRow)(*this, in, out, count);
}

void ApplyToPixels(std::span<const std::optional<Table>> tables, int sample_bytes,
                   const std::uint8_t* in, std::uint8_t* out, int width) {
  using namespace kernels;
  HWY_DYNAMIC_DISPATCH(LookUpPixels)(tables, sample_bytes, in, out, width);
}

}  // namespace fgraph::internal
#endif
