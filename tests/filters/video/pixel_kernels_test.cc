// Every kernel, on every target that this processor has, against plain arithmetic.
#include "fgraph/simd.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>
#include <vector>

#include "video/geometry/kernels/mirror.h"
#include "video/geometry/kernels/transpose.h"
#include "video/mixing/kernels/alpha_composite.h"

namespace fgraph::kernels {
namespace {

// Past two of the widest vectors, with every length of tail.
constexpr int kWidths = 200;

// Random bytes at an odd place in memory. Comparing two Rows compares the guard bytes round them.
class Row {
 public:
  // Without guards after it, AddressSanitizer sees any read past the end.
  Row(int bytes, int offset, int guard, unsigned seed)
      : offset_(offset), memory_(offset + bytes + guard) {
    std::minstd_rand random(seed);
    for (std::uint8_t& byte : memory_) byte = static_cast<std::uint8_t>(random() >> 8);
  }

  std::uint8_t* data() { return memory_.data() + offset_; }
  std::uint8_t& operator[](std::ptrdiff_t i) { return data()[i]; }

  int Get(int i, int depth) { return depth == 8 ? data()[i] : Words()[i]; }
  void Set(int i, int depth, int value) {
    if (depth == 8) {
      data()[i] = static_cast<std::uint8_t>(value);
    } else {
      Words()[i] = static_cast<std::uint16_t>(value);
    }
  }

  friend bool operator==(const Row&, const Row&) = default;

 private:
  std::uint16_t* Words() { return reinterpret_cast<std::uint16_t*>(data()); }

  int offset_;
  std::vector<std::uint8_t> memory_;
};

Row In(int bytes, unsigned seed = 1) { return {bytes, bytes % 7, 0, seed + bytes}; }
Row Out(int bytes) { return {bytes, 64 + (bytes % 5), 64, 99}; }

// Valid samples, with runs of the least and the greatest.
Row Samples(int count, int depth, unsigned seed, int guard = 0) {
  const int size = depth == 8 ? 1 : 2;
  const int max = (1 << depth) - 1;
  Row row(count * size, guard + (count % 5 * size), guard, (seed * 1000) + count);
  for (int i = 0; i < count; ++i) {
    const unsigned run = ((i / 24) + count + (seed * count / 7)) % 5;
    row.Set(i, depth, run == 0 ? 0 : run == 1 ? max : row.Get(i, depth) & max);
  }
  return row;
}

int Mixed(int under, int over, int weight, int depth) {
  const int max = (1 << depth) - 1;
  return ((under * (max - weight)) + (over * weight) + (depth == 8 ? 127 : 0)) / max;
}

int Share(int under, int over, int depth) {
  const int max = (1 << depth) - 1;
  return over == 0 ? 0 : over * max * max / (((under + over) * max) - (under * over));
}

class Kernel : public ::testing::TestWithParam<std::int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Target, Kernel, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST_P(Kernel, MirrorRow) {
  for (const int step : {1, 2, 3, 4, 6, 8, 12}) {
    for (int width = 0; width < kWidths; ++width) {
      const int bytes = width * step;
      Row in = In(bytes), out = Out(bytes), expected = out;
      for (int x = 0; x < width; ++x) {
        std::memcpy(&expected[x * step], &in[(width - 1 - x) * step], step);
      }
      MirrorRow(in.data(), out.data(), width, step);
      ASSERT_EQ(out, expected) << width << " of " << step;
    }
  }
}

void CheckTranspose(int width, int height, int step) {
  const int in_pitch = height * step;
  const int out_pitch = (width * step) + 3;
  Row in = In(width * in_pitch), out = Out(height * out_pitch), expected = out;
  const bool in_upward = (width + step) % 2 == 0;
  const bool out_upward = (width + height) % 3 == 0;
  const auto in_row = [&](int x) { return (in_upward ? width - 1 - x : x) * in_pitch; };
  const auto out_row = [&](int y) { return (out_upward ? height - 1 - y : y) * out_pitch; };
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      std::memcpy(&expected[out_row(y) + (x * step)], &in[in_row(x) + (y * step)], step);
    }
  }
  Transpose(&in[in_row(0)], in_row(1) - in_row(0), &out[out_row(0)], out_row(1) - out_row(0), width,
            height, step);
  ASSERT_EQ(out, expected) << width << "x" << height << " of " << step;
}

TEST_P(Kernel, Transpose) {
  for (const int step : {1, 2, 3, 4, 6, 8, 12}) {
    for (int width = 1; width <= 130 / step; ++width) CheckTranspose(width, 19, step);
    for (int height = 1; height <= 35; ++height) CheckTranspose(67, height, step);
    CheckTranspose(131, 277, step);
  }
}

// Checks that `run(out, a, b, count, depth)` sets each sample of `out` to `want(out, a, b, depth)`.
template <class Run, class Want>
void CheckSamples(Run run, Want want) {
  for (const int depth : {8, 10}) {
    for (int count = 0; count < kWidths; ++count) {
      Row a = Samples(count, depth, 1), b = Samples(count, depth, 2);
      Row out = Samples(count, depth, 3, 64), expected = out;
      for (int i = 0; i < count; ++i) {
        expected.Set(i, depth, want(out.Get(i, depth), a.Get(i, depth), b.Get(i, depth), depth));
      }
      run(out.data(), a.data(), b.data(), count, depth);
      ASSERT_EQ(out, expected) << count << " at " << depth << " bits";
    }
  }
}

TEST_P(Kernel, Blend) { CheckSamples(Blend, Mixed); }

TEST_P(Kernel, BlendPremultiplied) {
  for (const Premultiplied how :
       {Premultiplied{}, {.zero = 128}, {.bias = -16}, {.additive = false}}) {
    CheckSamples([&](auto... arguments) { BlendPremultiplied(arguments..., how); },
                 [&](int under, int over, int weight, int depth) {
                   if (weight == 0 && !how.additive) return under;
                   const int max = (1 << depth) - 1;
                   const double product = (under - how.zero) * (max - weight);
                   // To the nearest, except that ffmpeg's negative near-ties go up.
                   const double kept =
                       std::floor((product + ((max - 1) / 2.0) + (product < 0)) / max);
                   return std::clamp(static_cast<int>(kept) + over + how.bias, 0, max);
                 });
  }
}

TEST_P(Kernel, MergeAlpha) {
  CheckSamples([](auto* under, auto* over, auto*, int count,
                  int depth) { MergeAlpha(under, over, count, depth); },
               [](int under, int over, int, int depth) {
                 return Mixed(under, (1 << depth) - 1, over, depth);
               });
}

TEST_P(Kernel, ShareOfAlpha) {
  CheckSamples([](auto* share, auto* under, auto* over, int count,
                  int depth) { ShareOfAlpha(under, over, share, count, depth); },
               [](int, int under, int over, int depth) { return Share(under, over, depth); });
}

TEST_P(Kernel, ShareOfAlphaIsExactForEveryPair) {
  for (const int depth : {8, 10}) {
    const int count = 1 << depth;
    Row under = Samples(count, depth, 1), over = under, share = under;
    for (int i = 0; i < count; ++i) under.Set(i, depth, i);
    int wrong = 0;
    for (int upper = 0; upper < count; ++upper) {
      for (int i = 0; i < count; ++i) over.Set(i, depth, upper);
      ShareOfAlpha(under.data(), over.data(), share.data(), count, depth);
      for (int i = 0; i < count; ++i) wrong += share.Get(i, depth) != Share(i, upper, depth);
    }
    EXPECT_EQ(wrong, 0) << depth << " bits";
  }
}

TEST_P(Kernel, HalveAlpha) {
  for (const int depth : {8, 10}) {
    for (int count = 0; count < kWidths; ++count) {
      for (const bool two_rows : {false, true}) {
        Row row = Samples(count, depth, 1), below = Samples(count, depth, 2);
        Row out = Samples((count + 1) / 2, depth, 3, 64), expected = out;
        for (int x = 0; x < count; x += 2) {
          const bool two_columns = x + 1 < count;
          const int first = row.Get(x, depth);
          const int sum = first + (two_columns ? row.Get(x + 1, depth) : first) +
                          (two_rows ? below.Get(x, depth) : first) +
                          (two_rows && two_columns ? below.Get(x + 1, depth) : first);
          expected.Set(x / 2, depth, sum / 4);
        }
        HalveAlpha(row.data(), two_rows ? below.data() : nullptr, out.data(), count, depth);
        ASSERT_EQ(out, expected) << count << " at " << depth << " bits";
      }
    }
  }
}

}  // namespace
}  // namespace fgraph::kernels
