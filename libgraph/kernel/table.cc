#include "kernel/table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "fgraph/interleave.h"
#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/table.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "kernel/byte_table-inl.h"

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

void LookUpBytes(const std::uint8_t* in, std::uint8_t* out, int count, const std::uint8_t* values) {
  const ByteTag d;
  const ByteTable table(values);
  for (int i = 0; i < count; i += kLanes<ByteTag>)
    hn::StoreU(table(hn::LoadU(d, in + i)), d, out + i);
}

// A lookup does not mind the order of lanes, so it is enough to bring the bytes of each sample into
// a vector of their own, which takes no shuffles. Doing so again puts them back.
//
// With three samples, lane i of v[n] must hold sample (i - n) mod 3. It goes to v[(i - n) mod 3].
HWY_INLINE void SortSamples(Bytes (&v)[3]) {
  static constexpr auto kEveryThird = [] {
    std::array<std::uint8_t, kLanes<ByteTag> + 2> lanes = {};
    for (std::size_t i = 0; i < lanes.size(); i += 3) lanes[i] = 0xFF;
    return lanes;
  }();
  const auto lanes_at = [](int i) HWY_ATTR {
    return hn::MaskFromVec(hn::LoadU(ByteTag(), &kEveryThird[(3 - i) % 3]));
  };
  const Bytes from[] = {v[0], v[1], v[2]};
  for (int s = 0; s < 3; ++s) {
    v[s] = hn::IfThenElse(lanes_at(s), from[0],
                          hn::IfThenElse(lanes_at((s + 1) % 3), from[1], from[2]));
  }
}

// Swaps the odd lanes of `a` with the even ones of `b`.
template <class Lane>
HWY_INLINE void SwapLanes(Bytes& a, Bytes& b) {
  const hn::ScalableTag<Lane> d;
  const hn::RepartitionToWide<decltype(d)> pairs;
  const auto up = hn::BitCast(d, hn::ShiftLeft<8 * sizeof(Lane)>(hn::BitCast(pairs, b)));
  const auto down = hn::BitCast(d, hn::ShiftRight<8 * sizeof(Lane)>(hn::BitCast(pairs, a)));
  a = hn::BitCast(ByteTag(), hn::OddEven(up, hn::BitCast(d, a)));
  b = hn::BitCast(ByteTag(), hn::OddEven(hn::BitCast(d, b), down));
}

// With four, it is a transposition within each pixel's place.
HWY_INLINE void SortSamples(Bytes (&v)[4]) {
  SwapLanes<std::uint16_t>(v[0], v[2]);
  SwapLanes<std::uint16_t>(v[1], v[3]);
  SwapLanes<std::uint8_t>(v[0], v[1]);
  SwapLanes<std::uint8_t>(v[2], v[3]);
}

template <int kSamples>
void LookUpPackedBytes(const std::uint8_t* in, std::uint8_t* out, int width, PixelTables tables) {
  const ByteTag d;
  constexpr int kStep = kLanes<ByteTag>;
  // Where in memory each vector is, so that their samples lie as SortSamples() wants.
  constexpr bool kCrossed = kSamples == 3 && kStep % 3 == 1;
  constexpr std::array kOffsets = {0, (kCrossed ? 2 : 1) * kStep, (kCrossed ? 1 : 2) * kStep,
                                   3 * kStep};
  ByteTable loaded[kSamples];
  std::array<bool, kSamples> changed = {};
  for (int s = 0; s < kSamples; ++s) {
    changed[s] = tables[s].has_value();
    if (changed[s]) loaded[s] = ByteTable(tables[s]->bytes().data());
  }
  for (int i = 0; i < width * kSamples; i += kStep * kSamples) {
    Bytes v[kSamples];
    for (int n = 0; n < kSamples; ++n) v[n] = hn::LoadU(d, in + i + kOffsets[n]);
    SortSamples(v);
    HWY_UNROLL(4)
    for (int s = 0; s < kSamples; ++s) {
      if (changed[s]) v[s] = loaded[s](v[s]);
    }
    SortSamples(v);
    for (int n = 0; n < kSamples; ++n) hn::StoreU(v[n], d, out + i + kOffsets[n]);
  }
}

#if HWY_TARGET == HWY_AVX3_DL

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
    const auto page_at = [&](int n) HWY_ATTR { return pages[n](Bytes{index}).raw; };
    const __mmask64 odd = _mm512_test_epi8_mask(page, _mm512_set1_epi8(1));
    const __mmask64 late = _mm512_test_epi8_mask(page, _mm512_set1_epi8(2));
    const __m512i low =
        _mm512_mask_blend_epi8(late, _mm512_mask_blend_epi8(odd, page_at(0), page_at(1)),
                               _mm512_mask_blend_epi8(odd, page_at(2), page_at(3)));
    __m512i high = page_at(4);
    high = _mm512_mask_mov_epi8(high, late, _mm512_srli_epi16(high, 4));
    high = _mm512_mask_mov_epi8(high, odd, _mm512_srli_epi16(high, 2));
    high = _mm512_and_si512(high, _mm512_set1_epi8(3));
    _mm512_storeu_si512(out + i, _mm512_unpacklo_epi8(low, high));
    _mm512_storeu_si512(out + i + 32, _mm512_unpackhi_epi8(low, high));
  }
}

#else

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

const std::uint16_t* Identity() {
  static const std::vector<std::uint16_t> kValues = [] {
    std::vector<std::uint16_t> values(1 << 16);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }();
  return kValues.data();
}

void LookUpPixels(PixelTables tables, int sample_bytes, const std::uint8_t* in, std::uint8_t* out,
                  int width) {
  if (sample_bytes == 1 && tables.size() == 3) return LookUpPackedBytes<3>(in, out, width, tables);
  if (sample_bytes == 1 && tables.size() == 4) return LookUpPackedBytes<4>(in, out, width, tables);
  // Values that are loaded one by one may as well be loaded in their pixels' order.
  const auto loaded = [](const std::optional<Table>& table) {
    return table && !table->words().empty();
  };
  if (std::ranges::count_if(tables, loaded) >= 3 &&
      std::ranges::none_of(tables, [](const auto& table) { return table && table->ramp(); })) {
    const auto* from = reinterpret_cast<const std::uint16_t*>(in);
    auto* to = reinterpret_cast<std::uint16_t*>(out);
    const auto words = [&](int s) { return tables[s] ? tables[s]->words().data() : Identity(); };
    if (tables.size() == 3) return LookUpWords<3>(from, to, width, {words(0), words(1), words(2)});
    return LookUpWords<4>(from, to, width, {words(0), words(1), words(2), words(3)});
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
