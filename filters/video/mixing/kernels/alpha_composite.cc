#include "video/mixing/kernels/alpha_composite.h"

#include <type_traits>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/mixing/kernels/alpha_composite.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

template <int kDepth>
struct Kernels {
  using Sample = std::conditional_t<kDepth == 8, std::uint8_t, std::uint16_t>;
  using Wide = hwy::MakeWide<Sample>;  // Holds the product of two samples.
  static constexpr int kMax = (1 << kDepth) - 1;

  // Samples from number `i` on, widened to the lanes of `d`. Stray high bits cannot overflow them.
  template <class D>
  static HWY_INLINE hn::Vec<D> Load(D d, const std::uint8_t* row, int i) {
    const hn::Rebind<Sample, D> narrow;
    const auto v = hn::PromoteTo(d, hn::LoadU(narrow, reinterpret_cast<const Sample*>(row) + i));
    return kDepth == 8 ? v : hn::Min(v, hn::Set(d, kMax));
  }

  template <class D>
  static HWY_INLINE void Store(D /*d*/, hn::Vec<D> v, std::uint8_t* row, int i) {
    const hn::Rebind<Sample, D> narrow;
    const auto samples = hn::DemoteTo(narrow, hn::BitCast(hn::RebindToSigned<D>(), v));
    hn::StoreU(samples, narrow, reinterpret_cast<Sample*>(row) + i);
  }

  // Both ways of dividing by kMax are exact up to its square.
  template <class D, class V>
  static HWY_INLINE V Mix(D d, V under, V over, V weight) {
    const V sum = hn::Add(hn::Mul(under, hn::Sub(hn::Set(d, kMax), weight)), hn::Mul(over, weight));
    if constexpr (kDepth == 8) {
      return hn::MulHigh(hn::Add(sum, hn::Set(d, 128)), hn::Set(d, 257));
    } else {
      const V carry = hn::Add(hn::ShiftRight<kDepth>(sum), hn::Set(d, 1));
      return hn::ShiftRight<kDepth>(hn::Add(sum, carry));
    }
  }

  static void Blend(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight,
                    int count) {
    ForEachVector<Wide>(count, [=](auto d, int i) HWY_ATTR {
      Store(d, Mix(d, Load(d, under, i), Load(d, over, i), Load(d, weight, i)), under, i);
    });
  }

  static void BlendPremultiplied(std::uint8_t* under, const std::uint8_t* over,
                                 const std::uint8_t* weight, int count, Premultiplied how) {
    ForEachVector<std::int32_t>(count, [=](auto d, int i) HWY_ATTR {
      const auto max = hn::Set(d, kMax);
      const auto before = Load(d, under, i);
      const auto weights = Load(d, weight, i);
      auto kept = hn::Mul(hn::Sub(before, hn::Set(d, how.zero)), hn::Sub(max, weights));
      // 1 / kMax is nearly (2^depth + 1) / 4^depth.
      kept = hn::Add(kept, hn::Set(d, (kMax + 1) / 2));
      kept = hn::ShiftRight<2 * kDepth>(hn::Mul(kept, hn::Set(d, kMax + 2)));
      const auto after = hn::Add(kept, hn::Add(Load(d, over, i), hn::Set(d, how.bias)));
      const auto counts = hn::Gt(weights, hn::Set(d, how.additive ? -1 : 0));
      Store(d, hn::IfThenElse(counts, hn::Clamp(after, hn::Zero(d), max), before), under, i);
    });
  }

  static void MergeAlpha(std::uint8_t* under, const std::uint8_t* over, int count) {
    ForEachVector<Wide>(count, [=](auto d, int i) HWY_ATTR {
      Store(d, Mix(d, Load(d, under, i), hn::Set(d, kMax), Load(d, over, i)), under, i);
    });
  }

  static void ShareOfAlpha(const std::uint8_t* under, const std::uint8_t* over, std::uint8_t* share,
                           int count) {
    ForEachVector<std::int32_t>(count, [=](auto d, int i) HWY_ATTR {
      const auto max = hn::Set(d, kMax);
      const auto one = hn::Set(d, 1);
      const auto lower = Load(d, under, i);
      const auto upper = Load(d, over, i);
      if (hn::AllTrue(d, hn::Eq(lower, max))) return Store(d, upper, share, i);

      const auto part = hn::Mul(upper, hn::Set(d, kMax * kMax));
      const auto whole =
          hn::Max(hn::Add(hn::Mul(lower, hn::Sub(max, upper)), hn::Mul(upper, max)), one);
      // There is no integer division. Floats come within one, and the remainder says which way.
      const hn::Rebind<float, decltype(d)> real;
      auto ratio = hn::ConvertTo(d, hn::Div(hn::ConvertTo(real, part), hn::ConvertTo(real, whole)));
      const auto remainder = hn::Sub(part, hn::Mul(ratio, whole));
      ratio = hn::Add(ratio, hn::IfThenZeroElse(hn::Lt(remainder, whole), one));
      ratio = hn::Sub(ratio, hn::IfThenElseZero(hn::Lt(remainder, hn::Zero(d)), one));
      Store(d, ratio, share, i);
    });
  }

  // Pairs of samples from pair number `i` on, widened to the lanes of `d`.
  template <class D, class V>
  static HWY_INLINE void LoadPairs(D d, const std::uint8_t* row, int i, V& left, V& right) {
    if constexpr (kLanes<D> == 1) {
      left = Load(d, row, 2 * i);
      right = Load(d, row, (2 * i) + 1);
    } else {
      const hn::Repartition<std::uint8_t, D> bytes;
      const V pairs = hn::BitCast(d, hn::LoadU(bytes, row + (i * sizeof(Wide))));
      left = hn::And(pairs, hn::Set(d, hwy::LimitsMax<Sample>()));
      right = hn::ShiftRight<8 * sizeof(Sample)>(pairs);
    }
  }

  static void HalveAlpha(const std::uint8_t* row, const std::uint8_t* below, std::uint8_t* out,
                         int count) {
    ForEachVector<Wide>(count / 2, [=](auto d, int i) HWY_ATTR {
      hn::Vec<decltype(d)> left, right;
      LoadPairs(d, row, i, left, right);
      const auto upper = hn::Add(left, right);
      right = left;
      if (below != nullptr) LoadPairs(d, below, i, left, right);
      Store(d, hn::ShiftRight<2>(hn::Add(upper, hn::Add(left, right))), out, i);
    });
    if (count % 2 != 0) {
      const int first = reinterpret_cast<const Sample*>(row)[count - 1];
      const int second = reinterpret_cast<const Sample*>(below != nullptr ? below : row)[count - 1];
      reinterpret_cast<Sample*>(out)[count / 2] = static_cast<Sample>(((3 * first) + second) / 4);
    }
  }
};

void Blend(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight, int count,
           int depth) {
  (depth == 8 ? Kernels<8>::Blend : Kernels<10>::Blend)(under, over, weight, count);
}

void BlendPremultiplied(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight,
                        int count, int depth, Premultiplied how) {
  (depth == 8 ? Kernels<8>::BlendPremultiplied : Kernels<10>::BlendPremultiplied)(
      under, over, weight, count, how);
}

void MergeAlpha(std::uint8_t* under, const std::uint8_t* over, int count, int depth) {
  (depth == 8 ? Kernels<8>::MergeAlpha : Kernels<10>::MergeAlpha)(under, over, count);
}

void ShareOfAlpha(const std::uint8_t* under, const std::uint8_t* over, std::uint8_t* share,
                  int count, int depth) {
  (depth == 8 ? Kernels<8>::ShareOfAlpha : Kernels<10>::ShareOfAlpha)(under, over, share, count);
}

void HalveAlpha(const std::uint8_t* row, const std::uint8_t* below, std::uint8_t* out, int count,
                int depth) {
  (depth == 8 ? Kernels<8>::HalveAlpha : Kernels<10>::HalveAlpha)(row, below, out, count);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(Blend);
void Blend(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight, int count,
           int depth) {
  HWY_DYNAMIC_DISPATCH(Blend)(under, over, weight, count, depth);
}

HWY_EXPORT(BlendPremultiplied);
void BlendPremultiplied(std::uint8_t* under, const std::uint8_t* over, const std::uint8_t* weight,
                        int count, int depth, Premultiplied how) {
  HWY_DYNAMIC_DISPATCH(BlendPremultiplied)(under, over, weight, count, depth, how);
}

HWY_EXPORT(MergeAlpha);
void MergeAlpha(std::uint8_t* under, const std::uint8_t* over, int count, int depth) {
  HWY_DYNAMIC_DISPATCH(MergeAlpha)(under, over, count, depth);
}

HWY_EXPORT(ShareOfAlpha);
void ShareOfAlpha(const std::uint8_t* under, const std::uint8_t* over, std::uint8_t* share,
                  int count, int depth) {
  HWY_DYNAMIC_DISPATCH(ShareOfAlpha)(under, over, share, count, depth);
}

HWY_EXPORT(HalveAlpha);
void HalveAlpha(const std::uint8_t* row, const std::uint8_t* below, std::uint8_t* out, int count,
                int depth) {
  HWY_DYNAMIC_DISPATCH(HalveAlpha)(row, below, out, count, depth);
}

}  // namespace fgraph::kernels
#endif
