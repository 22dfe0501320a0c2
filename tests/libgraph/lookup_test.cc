// Lookup tables, in each of their forms, against plain indexing.
#include "support/targets.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <random>
#include <vector>

#include "kernel/ramp.h"
#include "kernel/table.h"

namespace fgraph::testing {
namespace {

using internal::FitRamp;
using internal::Table;
using Values = std::vector<std::uint16_t>;

Values ValuesOf(int depth, const std::function<std::int64_t(std::int64_t)>& function) {
  Values values(1 << depth);
  for (int i = 0; i < 1 << depth; ++i) {
    values[i] = std::clamp<std::int64_t>(function(i), 0, (1 << depth) - 1);
  }
  return values;
}

Values Scrambled(int depth, unsigned seed) {
  std::minstd_rand random(seed);
  return ValuesOf(depth, [&](std::int64_t) { return random() % (1 << depth); });
}

// A negative, a fade, a steep gain that clips at both ends, a falling line, a step and a constant.
std::vector<Values> Straight(int depth) {
  const std::int64_t size = 1 << depth;
  return {ValuesOf(depth, [&](auto x) { return size - 1 - x; }),
          ValuesOf(depth, [&](auto x) { return ((x * 40'111) + 437'000) >> 16; }),
          ValuesOf(depth, [&](auto x) { return ((x * 190'001) >> 16) - size; }),
          ValuesOf(depth, [&](auto x) { return size - ((x * 70'003) >> 16); }),
          ValuesOf(depth, [&](auto x) { return x > size / 3 ? size : 5; }),
          ValuesOf(depth, [&](auto) { return 77; })};
}

// Both ends of the range, then noise, of which some is past the range if a sample can be.
template <class Sample>
std::vector<Sample> Samples(int depth, int count) {
  std::minstd_rand random(depth);
  std::vector<Sample> samples(count);
  for (int i = 0; i < count; ++i) samples[i] = random() % (i % 8 == 0 ? 1 << 16 : 1 << depth);
  for (int i = 0; i < 256; ++i) samples[i] = i < 128 ? i : (1 << depth) - 256 + i;
  return samples;
}

// `tables` has the values, or nothing, for each sample of a pixel.
template <class Sample>
void ExpectLookups(int depth, const std::vector<Values>& tables) {
  // Longer than one of the runs in which packed rows are taken apart.
  constexpr int kWidth = 17 * 64;
  const std::vector<Sample> in = Samples<Sample>(depth, kWidth * tables.size());
  std::vector<Sample> wanted = in;
  for (std::size_t i = 0; i < in.size(); ++i) {
    const Values& values = tables[i % tables.size()];
    if (!values.empty()) wanted[i] = values[std::min<std::size_t>(in[i], values.size() - 1)];
  }
  std::vector<std::optional<Table>> made(tables.size());
  for (std::size_t s = 0; s < tables.size(); ++s) {
    if (!tables[s].empty()) made[s].emplace(tables[s]);
  }
  OnEveryTarget([&] {
    for (const bool in_place : {false, true}) {
      std::vector<Sample> out = in_place ? in : std::vector<Sample>(in.size());
      const auto* from = reinterpret_cast<const std::uint8_t*>(in_place ? out.data() : in.data());
      auto* to = reinterpret_cast<std::uint8_t*>(out.data());
      if (made.size() == 1) {
        made[0]->Apply(from, to, kWidth);
      } else {
        internal::ApplyToPixels(made, sizeof(Sample), from, to, kWidth);
      }
      EXPECT_EQ(out, wanted) << depth << " bits";
    }
  });
}

void ExpectLookups(int depth, const std::vector<Values>& tables) {
  if (depth == 8) return ExpectLookups<std::uint8_t>(depth, tables);
  ExpectLookups<std::uint16_t>(depth, tables);
}

TEST(Table, LooksUpAnyValuesAtEveryDepth) {
  for (const int depth : {8, 9, 10, 12, 14, 16}) ExpectLookups(depth, {Scrambled(depth, 1)});
}

TEST(Table, WorksOutStraightLines) {
  for (const int depth : {8, 10, 16}) {
    for (const Values& values : Straight(depth)) {
      EXPECT_TRUE(Table(values).ramp()) << depth << " bits, from " << values.front();
      ExpectLookups(depth, {values});
    }
  }
}

TEST(Table, LooksUpEachSampleOfPackedPixels) {
  for (const int depth : {8, 10, 16}) {
    const Values a = Scrambled(depth, 1);
    const Values b = Scrambled(depth, 2);
    const Values c = Scrambled(depth, 3);
    const Values line = Straight(depth)[1];
    ExpectLookups(depth, {a, b});
    ExpectLookups(depth, {a, b, c});
    ExpectLookups(depth, {line, {}, c});
    ExpectLookups(depth, {{}, a, b, c});
    ExpectLookups(depth, {a, b, c, line});
  }
}

TEST(Ramp, FitsEveryLineExactlyAndNothingElse) {
  std::minstd_rand random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const auto slope = static_cast<std::int64_t>(random() % 300'000) - 150'000;
    const auto offset = static_cast<std::int64_t>(random() % (1 << 24));
    Values values = ValuesOf(8, [&](auto x) { return ((slope * (x - 128)) + offset) >> 16; });
    const bool dented = trial % 2 == 1;
    if (dented) values[random() % 256] ^= 1;

    const std::optional<internal::Ramp> ramp = FitRamp(values);
    ASSERT_TRUE(ramp || dented) << slope << " " << offset;
    for (std::uint32_t x = 0; ramp && x < 256; ++x) {
      const std::uint32_t line = ((ramp->slope * x) + ramp->offset) >> 16;
      ASSERT_EQ(x < ramp->first ? ramp->before : x > ramp->last ? ramp->after : line, values[x]);
    }
  }
  EXPECT_FALSE(FitRamp(ValuesOf(10, [](auto x) { return x * x / 1023; })));
}

}  // namespace
}  // namespace fgraph::testing
