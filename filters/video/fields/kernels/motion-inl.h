// What the deinterlacers' kernels share. It is compiled once for each target, hence the guard.
//
// Nearly everything is done in unsigned lanes as narrow as the samples, yet is exact: of a signed
// difference only the positive part ever matters, and a saturating subtraction gives that.
#if defined(FGRAPH_KERNELS_MOTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_KERNELS_MOTION_INL_H_
#undef FGRAPH_KERNELS_MOTION_INL_H_
#else
#define FGRAPH_KERNELS_MOTION_INL_H_
#endif

#include "fgraph/simd-inl.h"
#include "video/fields/kernels/deinterlace.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

template <class Sample>
HWY_INLINE const Sample* At(const std::uint8_t* row, int x) {
  return reinterpret_cast<const Sample*>(row) + x;
}

template <class D>
HWY_INLINE hn::Vec<D> LoadAt(D d, const std::uint8_t* row, int x) {
  return hn::LoadU(d, At<hn::TFromD<D>>(row, x));
}

template <class V>
HWY_INLINE V Distance(V a, V b) {
  return hn::Sub(hn::Max(a, b), hn::Min(a, b));
}

// Rounded down.
template <class V>
HWY_INLINE V Mean(V a, V b) {
  const hn::DFromV<V> d;
  return hn::Sub(hn::AverageRound(a, b), hn::And(hn::Xor(a, b), hn::Set(d, 1)));
}

// Signed lanes twice as wide, for half of the samples of `D`.
template <class D>
using Wide = hn::RebindToSigned<hn::RepartitionToWide<D>>;

// Joins two such halves, saturating.
template <class D>
HWY_INLINE hn::Vec<D> Narrow(D d, hn::Vec<Wide<D>> first, hn::Vec<Wide<D>> second) {
  const hn::Half<D> half;
  return hn::Combine(d, hn::DemoteTo(half, second), hn::DemoteTo(half, first));
}

// Stores the same columns of `kCount` missing rows. Until then nothing has been stored, so the
// compiler is free to share loads and arithmetic among the rows.
template <class D, int kCount>
HWY_INLINE void Put(const hn::Vec<D> (&made)[kCount], D d, const FieldRows& rows, int x) {
  using Sample = hn::TFromD<D>;
  for (int i = 0; i < kCount; ++i)
    hn::StoreU(made[i], d, reinterpret_cast<Sample*>(rows.out[i]) + x);
  constexpr int kCacheLineBytes = 64;
  if (kCount == 1 || x * sizeof(Sample) % kCacheLineBytes != 0) return;
#pragma GCC unroll 32
  for (const std::uint8_t* row : rows.upcoming) {
    __builtin_prefetch(At<Sample>(row, x), /*rw=*/0, /*locality=*/2);
  }
}

// What the neighbours in time say of a vector of samples of missing row number `i`.
template <class D>
struct Motion {
  using V = hn::Vec<D>;

  HWY_INLINE Motion(D d, const FieldRows& rows, int i, int x)
      : above(LoadAt(d, rows.field[i + 1], x)),
        below(LoadAt(d, rows.field[i + 2], x)),
        change(Distance(LoadAt(d, rows.before[i + 2], x), LoadAt(d, rows.after[i + 2], x))),
        still(Still(d, rows, i + 2, x)) {
    const V since = Mean(Distance(LoadAt(d, rows.previous[i], x), above),
                         Distance(LoadAt(d, rows.previous[i + 1], x), below));
    const V until = Mean(Distance(LoadAt(d, rows.next[i], x), above),
                         Distance(LoadAt(d, rows.next[i + 1], x), below));
    amount = hn::Max(hn::ShiftRight<1>(change), hn::Max(since, until));
  }

  static HWY_INLINE V Still(D d, const FieldRows& rows, int index, int x) {
    return Mean(LoadAt(d, rows.before[index], x), LoadAt(d, rows.after[index], x));
  }

  // How far `still` stands out from both rows beside it, if the zigzag goes on for another row.
  HWY_INLINE V Combing(D d, const FieldRows& rows, int i, int x) const {
    const V top = Still(d, rows, i + 1, x);
    const V bottom = Still(d, rows, i + 3, x);
    const V peak = hn::Min(hn::Min(hn::SaturatedSub(still, above), hn::SaturatedSub(still, below)),
                           hn::Max(hn::SaturatedSub(top, above), hn::SaturatedSub(bottom, below)));
    const V dip = hn::Min(hn::Min(hn::SaturatedSub(above, still), hn::SaturatedSub(below, still)),
                          hn::Max(hn::SaturatedSub(above, top), hn::SaturatedSub(below, bottom)));
    return hn::Max(peak, dip);
  }

  HWY_INLINE V Limit(V guess, V room) const {
    return hn::Min(hn::Max(guess, hn::SaturatedSub(still, room)), hn::SaturatedAdd(still, room));
  }

  V above;
  V below;
  V change;  // Of the missing sample, from before to after.
  V still;   // The missing sample if nothing moves.
  V amount;
};

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
