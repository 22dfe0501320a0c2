// Looking up a vector of bytes among 256 values. It is compiled once for each target.
#if defined(FGRAPH_KERNEL_BYTE_TABLE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNEL_BYTE_TABLE_INL_H_
#undef FGRAPH_KERNEL_BYTE_TABLE_INL_H_
#else
#define FGRAPH_KERNEL_BYTE_TABLE_INL_H_
#endif

#include <array>
#include <cstdint>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

using ByteTag = hn::ScalableTag<std::uint8_t>;
using Bytes = hn::Vec<ByteTag>;

#if HWY_TARGET == HWY_AVX3_DL

// Highway 1.0 has no lookup of bytes across a whole vector.
class ByteTable {
 public:
  ByteTable() = default;
  explicit ByteTable(const std::uint8_t* values) {
    for (int i = 0; i < 4; ++i) parts_[i] = _mm512_loadu_si512(values + (64 * i));
  }

  HWY_INLINE Bytes operator()(Bytes index) const {
    return {_mm512_mask_blend_epi8(_mm512_movepi8_mask(index.raw),
                                   _mm512_permutex2var_epi8(parts_[0], index.raw, parts_[1]),
                                   _mm512_permutex2var_epi8(parts_[2], index.raw, parts_[3]))};
  }

 private:
  __m512i parts_[4] = {};
};

#elif HWY_TARGET != HWY_EMU128

// A shuffle holds 16 values, and gives 0 for an index that is negative. Each half of the table is
// taken as 8 such blocks, XORed with their neighbours, so that the lookups of an index that falls
// by 16 at a time add up to the value in its own block.
class ByteTable {
 public:
  ByteTable() = default;
  explicit ByteTable(const std::uint8_t* values) {
    const ByteTag d;
    for (int b = 0; b < 16; ++b) {
      blocks_[b] = hn::LoadDup128(d, values + (16 * b));
      if (b % 8 != 0) blocks_[b] = hn::Xor(blocks_[b], hn::LoadDup128(d, values + (16 * (b - 1))));
    }
  }

  HWY_INLINE Bytes operator()(Bytes samples) const {
    const ByteTag d;
    Bytes index = hn::And(samples, hn::Set(d, 0x7F));
    Bytes lower = hn::Zero(d);
    Bytes upper = hn::Zero(d);
    for (int b = 0; b < 8; ++b) {
      // Only x86 ignores the bits between the sign and the low four.
      const Bytes within = HWY_ARCH_X86 ? index : hn::And(index, hn::Set(d, 0x8F));
      lower = hn::Xor(lower, hn::TableLookupBytesOr0(blocks_[b], within));
      upper = hn::Xor(upper, hn::TableLookupBytesOr0(blocks_[8 + b], within));
      index = hn::Sub(index, hn::Set(d, 16));
#if HWY_ARCH_X86
      // Left to itself, GCC does all the shuffles first, and runs out of registers.
      asm("" : "+x"(lower.raw), "+x"(upper.raw), "+x"(index.raw));
#endif
    }
    const hn::RebindToSigned<ByteTag> as_signed;
    const auto high = hn::Lt(hn::BitCast(as_signed, samples), hn::Zero(as_signed));
    return hn::IfThenElse(hn::RebindMask(d, high), upper, lower);
  }

 private:
  Bytes blocks_[16];
};

#else

class ByteTable {
 public:
  ByteTable() = default;
  explicit ByteTable(const std::uint8_t* values) : values_(values) {}

  HWY_INLINE Bytes operator()(Bytes index) const {
    std::array<std::uint8_t, kLanes<ByteTag>> lanes = {};
    hn::StoreU(index, ByteTag(), lanes.data());
    for (std::uint8_t& lane : lanes) lane = values_[lane];
    return hn::LoadU(ByteTag(), lanes.data());
  }

 private:
  const std::uint8_t* values_ = nullptr;
};

#endif

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
