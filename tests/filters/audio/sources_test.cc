#include <cmath>
#include <numbers>

#include "sound.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;

Outcome Generate(std::string_view description, std::size_t frame_limit = 10'000) {
  return RunGraph(description, std::vector<Clip>(),
                  {.outputs = {{.type = MediaType::kAudio}}, .frame_limit = frame_limit});
}

double Tone(double turns) { return 4095.0 / 32768 * std::sin(2 * std::numbers::pi * turns); }

// Rounding to 16 bits, and the phase to 15.
constexpr double kToneError = 1.3 / 32768;

TEST(Sine, MakesATone) {
  const Outcome outcome = Generate("sine=f=880:r=32000:d=0.1");
  const Clip& out = outcome.clip();
  EXPECT_EQ(ToString(out.format), "32000 Hz mono s16");
  EXPECT_EQ(Sizes(out), Ints({1024, 1024, 1024, 128}));
  EXPECT_EQ(Times(out), std::vector<std::int64_t>({0, 1024, 2048, 3072}));
  EXPECT_EQ(out.end_time, 3200);
  std::vector<double> wanted(3200);
  for (int n = 0; n < 3200; ++n) wanted[n] = Tone(880.0 * n / 32000);
  EXPECT_TRUE(Near(Channel(out, 0), wanted, kToneError));
}

TEST(Sine, AdvancesByAWholeStepOfPhase) {
  // 440 / 44100 of 2^32 is 42852281.41.
  const std::vector<double> out = Channel(Generate("sine=d=60:samples_per_frame=65536").clip(), 0);
  ASSERT_EQ(out.size(), 2'646'000);
  for (int n = 2'645'900; n < 2'646'000; ++n) {
    EXPECT_NEAR(out[n], Tone(42852281 * 0x1p-32 * n), kToneError);
  }
}

TEST(Sine, BeepsEverySecond) {
  std::vector<double> wanted(2100);
  for (int n = 0, beeped = 0; n < 2100; ++n) {
    wanted[n] = Tone(0.03 * n) + (n % 1000 < 40 ? 2 * Tone(0.12 * beeped++) : 0);
  }
  EXPECT_TRUE(Near(Channel(Generate("sine=30:4:1000:2.1:77").clip(), 0), wanted, 3 * kToneError));
}

TEST(Sine, SizesFramesByAnExpression) {
  EXPECT_EQ(Sizes(Generate("sine=samples_per_frame=10+n+pts", 3).clip()), Ints({10, 21, 43}));
  EXPECT_EQ(Sizes(Generate("sine=samples_per_frame=5+t/TB", 3).clip()), Ints({5, 10, 20}));
  const Outcome none = Generate("sine=samples_per_frame=0/0", 2);
  EXPECT_EQ(Sizes(none.clip()), Ints({1024, 1024}));
  EXPECT_TRUE(Mentions(none.log, {"frame 0", "1024"}));
}

TEST(Sine, TakesExtremesAndRefusesNonsense) {
  EXPECT_TRUE(IsOk(Generate("sine=1e12:1e12:1:3").status));
  EXPECT_TRUE(Generate("sine=d=1us").clip().frames.empty());
  EXPECT_TRUE(FailsWith(Generate("sine=d=-1").status, {"'duration'", "give 0"}));
  EXPECT_TRUE(FailsWith(Generate("sine=f=-1").status, {"outside the range"}));
  EXPECT_TRUE(FailsWith(Generate("sine=samples_per_frame=1e30").status, {"over the limit"}));
}

TEST(Anullsrc, IsSilentInEveryFormat) {
  for (const char* format : {"u8", "u8p", "s16", "s32p", "s64", "flt", "dblp"}) {
    const Outcome outcome = Generate(Cat("anullsrc=5.1:8000:30:10ms,aformat=", format));
    const Clip& out = outcome.clip();
    EXPECT_EQ(ToString(out.format), Cat("8000 Hz 5.1 ", format));
    EXPECT_EQ(outcome.links.size(), 2) << "no converter is needed";
    EXPECT_EQ(Sizes(out), Ints({30, 30, 20}));
    for (int c = 0; c < 6; ++c) EXPECT_EQ(Channel(out, c), std::vector<double>(80)) << format;
  }
}

TEST(Anullsrc, LastsForEverUnlessTold) {
  const Outcome endless = Generate("anullsrc", 50);
  EXPECT_EQ(Sizes(endless.clip()), Ints(50, 1024));
  EXPECT_EQ(endless.clip().format.sample_rate, 44100);
  EXPECT_EQ(endless.clip().format.channel_layout, kStereo);
  EXPECT_TRUE(Generate("anullsrc=d=0").clip().frames.empty());
}

}  // namespace
}  // namespace fgraph::testing
