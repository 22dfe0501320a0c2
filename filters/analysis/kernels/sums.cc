#include "analysis/kernels/sums.h"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/kernels/sums.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// Most of these are plain loops, which the compiler vectorises for each target.
HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// So many squares of bytes fit in 31 bits.
constexpr int kRun = 1 << 15;

// The sum of `term(x)` for x below `count`, where a run of terms fits in their own type.
template <class Term>
HWY_INLINE std::uint64_t SumOf(int count, Term term) {
  std::uint64_t total = 0;
  for (int begin = 0; begin < count; begin += kRun) {
    const int end = std::min(begin + kRun, count);
    decltype(term(0)) sum = 0;
    for (int x = begin; x < end; ++x) sum += term(x);
    total += sum;
  }
  return total;
}

// In the narrowest arithmetic that is exact.
template <class Sample>
HWY_INLINE auto SquaredDifference(Sample a, Sample b) {
  if constexpr (sizeof(Sample) == 1) {
    const auto difference = static_cast<std::int16_t>(a - b);
    return difference * difference;
  } else {
    const std::uint32_t distance = static_cast<Sample>(std::max(a, b) - std::min(a, b));
    return std::uint64_t{distance * distance};
  }
}

template <class Sample>
Moments MomentsAs(const ConstPlane& plane) {
  Moments moments;
  const int count = plane.row_bytes / static_cast<int>(sizeof(Sample));
  for (int y = 0; y < plane.height; ++y) {
    const Sample* row = plane.row<Sample>(y);
    moments.sum += SumOf(count, [row](int x) HWY_ATTR { return int{row[x]}; });
    moments.squares +=
        SumOf(count, [row](int x) HWY_ATTR { return SquaredDifference<Sample>(row[x], 0); });
  }
  return moments;
}

template <class Sample>
std::int64_t CountAs(const ConstPlane& plane, int limit) {
  std::uint64_t count = 0;
  for (int y = 0; y < plane.height; ++y) {
    count +=
        SumOf(plane.width, [row = plane.row<Sample>(y), most = static_cast<Sample>(limit)](int x)
                               HWY_ATTR { return static_cast<std::uint16_t>(row[x] <= most); });
  }
  return static_cast<std::int64_t>(count);
}

template <class Sample>
std::uint64_t SquaredErrorAs(const ConstPlane& a, const ConstPlane& b) {
  std::uint64_t sum = 0;
  for (int y = 0; y < a.height; ++y) {
    sum += SumOf(a.width, [one = a.row<Sample>(y), other = b.row<Sample>(y)](int x)
                              HWY_ATTR { return SquaredDifference(one[x], other[x]); });
  }
  return sum;
}

// A window is four blocks, and neighbouring windows share two.
constexpr int kBlockSide = 4;
constexpr int kWindowSamples = 4 * kBlockSide * kBlockSide;

// Sums over each block in a row of them, for planes a and b.
template <class Sum>
struct BlockSums {
  explicit BlockSums(int count) : a(count), b(count), squares(count), products(count) {}

  std::vector<Sum> a;
  std::vector<Sum> b;
  std::vector<Sum> squares;  // Of both.
  std::vector<Sum> products;
};

// Sums as many blocks of bytes as whole vectors cover, and returns how many that is.
int SumWholeVectors(const ConstPlane& a, const ConstPlane& b, int top,
                    BlockSums<std::int32_t>& sums) {
  using D32 = hn::ScalableTag<std::int32_t>;
  const hn::ScalableTag<std::int16_t> d16;
  const D32 d;
  // Each lane has the sum over two columns.
  struct Halves {
    hn::Vec<D32> a, b, squares, products;
  };
  const auto halves_at = [&](int x) HWY_ATTR {
    auto column_a = hn::Zero(d16);
    auto column_b = hn::Zero(d16);
    auto squares = hn::Zero(d);
    auto products = hn::Zero(d);
    for (int y = top; y < top + kBlockSide; ++y) {
      const auto one = LoadAs(d16, a.row(y) + x);
      const auto other = LoadAs(d16, b.row(y) + x);
      column_a = hn::Add(column_a, one);
      column_b = hn::Add(column_b, other);
      squares = hn::Add(squares, hn::Add(PairwiseDot(d, one, one), PairwiseDot(d, other, other)));
      products = hn::Add(products, PairwiseDot(d, one, other));
    }
    const auto ones = hn::Set(d16, 1);
    return Halves{PairwiseDot(d, column_a, ones), PairwiseDot(d, column_b, ones), squares,
                  products};
  };
  const auto join = [&](hn::Vec<D32> left, hn::Vec<D32> right, std::int32_t* to) HWY_ATTR {
    hn::StoreU(hn::Add(hn::ConcatEven(d, right, left), hn::ConcatOdd(d, right, left)), d, to);
  };
  int i = 0;
  for (; i + kLanes<D32> <= a.width / kBlockSide; i += kLanes<D32>) {
    const Halves left = halves_at(kBlockSide * i);
    const Halves right = halves_at((kBlockSide * i) + (2 * kLanes<D32>));
    join(left.a, right.a, &sums.a[i]);
    join(left.b, right.b, &sums.b[i]);
    join(left.squares, right.squares, &sums.squares[i]);
    join(left.products, right.products, &sums.products[i]);
  }
  return i;
}

// The blocks from `first` on, of the row of them that starts at `top`.
template <class Sample, class Sum>
void SumBlocks(const ConstPlane& a, const ConstPlane& b, int top, int first, BlockSums<Sum>& sums) {
  Sum* HWY_RESTRICT of_a = sums.a.data();
  Sum* HWY_RESTRICT of_b = sums.b.data();
  Sum* HWY_RESTRICT squares = sums.squares.data();
  Sum* HWY_RESTRICT products = sums.products.data();
  const int count = a.width / kBlockSide;
  for (Sum* sum : {of_a, of_b, squares, products}) std::fill(sum + first, sum + count, 0);
  for (int y = top; y < top + kBlockSide; ++y) {
    const Sample* one = a.row<Sample>(y);
    const Sample* other = b.row<Sample>(y);
    for (int i = first; i < count; ++i) {
      for (int k = 0; k < kBlockSide; ++k) {
        const Sum p = one[(kBlockSide * i) + k];
        const Sum q = other[(kBlockSide * i) + k];
        of_a[i] += p;
        of_b[i] += q;
        squares[i] += (p * p) + (q * q);
        products[i] += p * q;
      }
    }
  }
}

// The windows that two rows of blocks make. The formula is that of Wang, Bovik, Sheikh and
// Simoncelli, multiplied through by the number of samples so that each factor is a whole number.
template <class Sum>
std::int64_t SumWindows(const BlockSums<Sum>& upper, const BlockSums<Sum>& lower, int depth) {
  const double peak = (1 << depth) - 1;
  const auto c1 = static_cast<Sum>(std::round(0.01 * 0.01 * peak * peak * kWindowSamples));
  const auto c2 = static_cast<Sum>(
      std::round(0.03 * 0.03 * peak * peak * kWindowSamples * (kWindowSamples - 1)));
  const int count = static_cast<int>(upper.a.size()) - 1;
  std::int64_t total = 0;
  for (int i = 0; i < count; ++i) {
    const auto window = [i](const std::vector<Sum>& up, const std::vector<Sum>& down)
                            HWY_ATTR { return up[i] + up[i + 1] + down[i] + down[i + 1]; };
    const Sum a = window(upper.a, lower.a);
    const Sum b = window(upper.b, lower.b);
    const Sum squared_means = (a * a) + (b * b);
    const Sum variances = (kWindowSamples * window(upper.squares, lower.squares)) - squared_means;
    const Sum covariance = (kWindowSamples * window(upper.products, lower.products)) - (a * b);
    const float similarity =
        static_cast<float>((2 * a * b) + c1) * static_cast<float>((2 * covariance) + c2) /
        (static_cast<float>(squared_means + c1) * static_cast<float>(variances + c2));
    total += static_cast<std::int32_t>(similarity * static_cast<float>(kSimilarityOne));
  }
  return total;
}

template <class Sample>
std::int64_t SimilarityAs(const ConstPlane& a, const ConstPlane& b, int depth) {
  // Those of 16-bit samples take up to 46 bits, which a double holds exactly.
  using Sum = std::conditional_t<sizeof(Sample) == 1, std::int32_t, double>;
  BlockSums<Sum> upper(a.width / kBlockSide);
  BlockSums<Sum> lower = upper;
  std::int64_t total = 0;
  for (int top = 0; top + kBlockSide <= a.height; top += kBlockSide) {
    int done = 0;
    if constexpr (sizeof(Sample) == 1) done = SumWholeVectors(a, b, top, lower);
    SumBlocks<Sample>(a, b, top, done, lower);
    if (top > 0) total += SumWindows(upper, lower, depth);
    std::swap(upper, lower);
  }
  return total;
}

Moments FindMoments(const ConstPlane& plane, int depth) {
  return (depth > 8 ? MomentsAs<std::uint16_t> : MomentsAs<std::uint8_t>)(plane);
}

std::int64_t FindCount(const ConstPlane& plane, int depth, int limit) {
  return (depth > 8 ? CountAs<std::uint16_t> : CountAs<std::uint8_t>)(plane, limit);
}

std::uint64_t FindSquaredError(const ConstPlane& a, const ConstPlane& b, int depth) {
  return (depth > 8 ? SquaredErrorAs<std::uint16_t> : SquaredErrorAs<std::uint8_t>)(a, b);
}

std::int64_t FindSimilarity(const ConstPlane& a, const ConstPlane& b, int depth) {
  return (depth > 8 ? SimilarityAs<std::uint16_t> : SimilarityAs<std::uint8_t>)(a, b, depth);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {
namespace {

HWY_EXPORT(FindMoments);
HWY_EXPORT(FindCount);
HWY_EXPORT(FindSquaredError);
HWY_EXPORT(FindSimilarity);

}  // namespace

Moments MomentsOf(const ConstPlane& plane, int depth) {
  return HWY_DYNAMIC_DISPATCH(FindMoments)(plane, depth);
}

std::int64_t CountAtMost(const ConstPlane& plane, int depth, int limit) {
  return HWY_DYNAMIC_DISPATCH(FindCount)(plane, depth, limit);
}

std::uint64_t SquaredError(const ConstPlane& a, const ConstPlane& b, int depth) {
  return HWY_DYNAMIC_DISPATCH(FindSquaredError)(a, b, depth);
}

std::int64_t SimilaritySum(const ConstPlane& a, const ConstPlane& b, int depth) {
  return HWY_DYNAMIC_DISPATCH(FindSimilarity)(a, b, depth);
}

}  // namespace fgraph::kernels
#endif
