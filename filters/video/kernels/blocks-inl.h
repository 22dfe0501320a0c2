// Vectors whose 16-byte blocks come from different places. Where neighbouring lanes want
// neighbouring memory, this is several times faster than a gather.
#if defined(FGRAPH_KERNELS_BLOCKS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNELS_BLOCKS_INL_H_
#undef FGRAPH_KERNELS_BLOCKS_INL_H_
#else
#define FGRAPH_KERNELS_BLOCKS_INL_H_
#endif

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

template <class D>
inline constexpr int kBlocks = kLanes<D> * static_cast<int>(sizeof(hn::TFromD<D>)) / kBlockBytes;

// Block i is loaded from `address(i)`.
template <int kFirst = 0, class D, class Address>
HWY_INLINE hn::Vec<D> LoadBlocks(D d, const Address& address) {
  if constexpr (kBlocks<D> == 1) {
    return hn::LoadU(d, reinterpret_cast<const hn::TFromD<D>*>(address(kFirst)));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, LoadBlocks<kFirst + (kBlocks<D> / 2)>(half, address),
                       LoadBlocks<kFirst>(half, address));
  }
}

// Within every block of 32-bit lanes, swaps lane i of `v[j]` with lane j of `v[i]`.
template <class D>
HWY_INLINE void TransposeWithinBlocks(D d, hn::Vec<D> (&v)[4]) {
  const hn::Repartition<std::uint64_t, D> pairs;
  const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(d, v[0], v[1]));
  const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(d, v[2], v[3]));
  const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[0], v[1]));
  const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[2], v[3]));
  v[0] = hn::BitCast(d, hn::InterleaveLower(pairs, low01, low23));
  v[1] = hn::BitCast(d, hn::InterleaveUpper(pairs, low01, low23));
  v[2] = hn::BitCast(d, hn::InterleaveLower(pairs, high01, high23));
  v[3] = hn::BitCast(d, hn::InterleaveUpper(pairs, high01, high23));
}

// Transposes the square that the same block of all the vectors makes, in every block.
template <class D, int kSide>
HWY_INLINE void TransposeSquares(D d, hn::Vec<D> (&rows)[kSide]) {
  static_assert(kSide * sizeof(hn::TFromD<D>) == kBlockBytes);
  // Each perfect shuffle moves one bit of a lane's row number into its column number.
#pragma GCC unroll 4
  for (int bit = 1; bit < kSide; bit *= 2) {
    hn::Vec<D> next[kSide];
#pragma GCC unroll 8
    for (int i = 0; i < kSide / 2; ++i) {
      next[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + (kSide / 2)]);
      next[(2 * i) + 1] = hn::InterleaveUpper(d, rows[i], rows[i + (kSide / 2)]);
    }
#pragma GCC unroll 16
    for (int i = 0; i < kSide; ++i) rows[i] = next[i];
  }
}

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
