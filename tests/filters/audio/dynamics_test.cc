#include <algorithm>
#include <cmath>

#include "levels.h"
#include "sound.h"

namespace fgraph::testing {
namespace {

// Two channels that swell and fade at different times, the second with an offset.
constexpr std::string_view kSwells =
    "0.9*sin(2100*t)*pow(sin(2.3*t+0.3),4)|0.02+0.3*sin(1300*t)*lt(mod(t,0.7),0.2)";

double Peak(std::span<const double> samples) {
  return std::max(std::ranges::max(samples), -std::ranges::min(samples));
}

// The first sample of each frame of doubles.
std::vector<double> Firsts(const Clip& clip) {
  std::vector<double> firsts;
  firsts.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) firsts.push_back(frame.samples<double>(0)[0]);
  return firsts;
}

using Dynamics = ChainsOnOneSound;

TEST_F(Dynamics, CompressorsAndTheLimiterGiveFfmpegsSamples) {
  MakeSound(kSwells, 2);
  for (const auto& [chain, ours, theirs] : RunBoth({
           "acompressor",
           "acompressor=2:downward:0.05:9:1:80:3:1:maximum:peak",
           "acompressor=mode=upward:threshold=0.3:ratio=1.5:knee=8:mix=0.6",
           "acompressor=mode=upward:detection=peak:knee=1",
           ("asplit[a][b];[b]highpass=300,aformat=channel_layouts=mono[key];"
            "[a]aformat=channel_layouts=stereo[main];"
            "[main][key]sidechaincompress=0.5:threshold=0.02:ratio=6:level_sc=2"),
           "alimiter=limit=0.3",
           "alimiter=3:0.5:0.7:20:300:level=0",
           "alimiter=limit=0.1:attack=1:release=5:latency=1",
       })) {
    // ffmpeg's limiter passes a gain of 1 for a sample as it recovers.
    EXPECT_TRUE(Near(ours, theirs, chain.starts_with("alimiter") ? 0.02 : 1e-5)) << chain;
  }
}

TEST_F(Dynamics, DynaudnormFollowsFfmpeg) {
  MakeSound(kSwells, 3.03);
  for (const auto& [chain, ours, theirs] : RunBoth({
           "dynaudnorm",
           "dynaudnorm=50:5",
           "dynaudnorm=f=30:g=3:b=1:m=40",
           "dynaudnorm=f=100:g=8:n=0:b=1:p=0.5",
           "dynaudnorm=f=40:g=7:r=0.2:c=1",
           "dynaudnorm=f=40:g=7:s=3",
           "dynaudnorm=f=40:g=5:t=0.1",
           "dynaudnorm=f=60:g=9:h=FR:n=0",
           "dynaudnorm=f=100:g=11:o=0.7",
       })) {
    EXPECT_TRUE(SameLevels(ours, theirs, 400, 0.05)) << chain;
  }
}

TEST(Compressor, SettlesOnItsCurveAndTakesCommands) {
  const Clip out = Filtered("acompressor=threshold=0.1:ratio=2:attack=0.01:release=0.01",
                            Level(0.4, {800, 800}), Commanding("acompressor", "ratio", "1", 0.1));
  EXPECT_TRUE(Near(Firsts(out), {0.2, 0.4}));
  EXPECT_TRUE(
      Near(Firsts(Filtered("acompressor=threshold=0.1:attack=0.01:level_sc=4", Level(0.4, {8}))),
           {0.1}));
}

TEST(Compressor, RecoversFromASampleThatIsNotANumber) {
  const Clip out = Filtered("acompressor=threshold=0.1:attack=0.01",
                            Sound({300, 300}, [](int, int n) { return n == 5 ? NAN : 0.4; }));
  EXPECT_NEAR(Channel(out, 0).back(), 0.2, 1e-6);
}

TEST(Limiter, KeepsFramesAndTimesThroughAChangeOfAttack) {
  const auto spike = [](int, int n) { return n == 900 ? 1 : 0.25; };
  for (const char* attack : {"1", "40"}) {
    const Clip out =
        Filtered("alimiter=limit=0.5:level=0:latency=1", Sound({7, 393, 700}, spike, 50),
                 Commanding("alimiter", "attack", attack, 0.05));
    EXPECT_EQ(Times(out), (std::vector<std::int64_t>{50, 57, 450}));
    const std::vector<double> samples = Channel(out, 0);
    ASSERT_EQ(samples.size(), 1100U);
    EXPECT_NEAR(samples[900], 0.5, 1e-9);
    EXPECT_EQ(samples[850] == 0.25, attack[0] == '1');
  }
}

TEST(Limiter, RecoversLessBetweenPeaksWithAsc) {
  const auto power = [](std::string_view options) {
    const auto ripple = [](int, int n) { return n == 100 ? 4 : (n % 20 == 0 ? 1 : 0.2); };
    return Power(Channel(Filtered(Cat("alimiter=limit=0.5:", options), Sound({1000}, ripple)), 0));
  };
  EXPECT_LT(power("asc=1:asc_level=0"), power("asc=0"));
  EXPECT_LT(power("asc=1:asc_level=1"), power("asc=1:asc_level=0"));
}

TEST(Limiter, PassesDisabledFramesInTheirPlace) {
  const Clip out = Filtered("alimiter=limit=0.5:level=0:latency=1:enable='not(eq(n,1))'",
                            Level(0.75, {100, 10, 100}));
  EXPECT_TRUE(Near(Firsts(out), {0.5, 0.75, 0.5}));
}

TEST(Dynaudnorm, SaysWhenTheSoundIsTooShort) {
  const Outcome outcome = RunGraph("dynaudnorm", Level(0.125, {8000}));
  EXPECT_TRUE(Near(Firsts(outcome.clip()), {0.125, 0.125}));
  EXPECT_TRUE(Mentions(outcome.log, {"only 2 of the 31", "framelen"}));
  EXPECT_TRUE(FailsWith(RunGraph("dynaudnorm=curve=p", Level(0, {1})).status, {"curve"}));
}

TEST(Dynaudnorm, ChangesItsWindowWithoutLosingSoundOrGain) {
  for (const char* size : {"3", "21"}) {
    const std::vector<double> out =
        Channel(Filtered("dynaudnorm=f=10:g=9:b=1:m=100:p=0.5", Level(0.25, std::vector(40, 100)),
                         Commanding("dynaudnorm", "g", size, 0.2)),
                0);
    EXPECT_TRUE(Near(out, std::vector(4000, 0.5), 1e-3)) << size;
  }
}

TEST(Dynaudnorm, GivesTheSameWhenItsBlocksSpillAndPassesDisabledOnes) {
  const auto run = [](std::int64_t memory) {
    return Channel(Filtered("dynaudnorm=f=100:g=5:enable='lt(t,0.5)'", Level(0.125, {8000}),
                            {.max_memory = memory}),
                   0);
  };
  const std::vector<double> out = run(0);
  EXPECT_GT(Peak(std::span(out).first(4000)), 0.5);
  EXPECT_EQ(Peak(std::span(out).subspan(4000)), 0.125);
  EXPECT_EQ(run(1), out);
}

}  // namespace
}  // namespace fgraph::testing
