// The filters that change how long sound lasts.
#include <cmath>
#include <numbers>

#include "levels.h"
#include "sound.h"

namespace fgraph::testing {
namespace {

using SilenceRemove = ChainsOnOneSound;

TEST_F(SilenceRemove, CutsWhereFfmpegDoes) {
  MakeSound(
      "0.002*sin(900*t)+0.5*sin(3000*t)*(between(t,0.3,0.34)+between(t,0.6,1)+between(t,1.8,2.2))",
      2.7);
  for (const auto& [chain, ours, theirs] : RunBoth({
           "silenceremove",
           "silenceremove=1:0:-40dB",
           "silenceremove=2:0:-40dB:0.1",
           "silenceremove=1:0.1:0.05:detection=peak:window=0.005",
           "silenceremove=1:0:-40dB:stop_periods=1:stop_duration=0.4:stop_threshold=-40dB",
           "silenceremove=1:0:-40dB:stop_periods=-1:stop_threshold=-40dB",
           "silenceremove=stop_periods=-1:stop_duration=0.35:stop_threshold=-40dB",
           "silenceremove=stop_periods=2:stop_duration=0.45:stop_threshold=-40dB",
       })) {
    EXPECT_FALSE(ours.empty()) << chain;
    EXPECT_TRUE(Near(ours, theirs)) << chain;
  }
}

// Sound at samples 0 to 99, 150 to 199 and 600 to 699.
Clip Phrases() {
  const auto value = [](int, int n) { return n < 100 || n / 50 == 3 || n / 100 == 6 ? 0.5 : 0; };
  return Sound(std::vector(10, 70), value, 1000);
}

TEST(Silence, KeepsShortPausesAndShortensLongOnes) {
  constexpr std::string_view kGraph =
      "silenceremove=1:window=0:stop_periods=-1:stop_duration=25ms:stop_silence=5ms";
  std::vector<double> wanted = Channel(Phrases(), 0);
  wanted.erase(wanted.begin() + 240, wanted.begin() + 600);
  for (const std::int64_t memory : {0, 1}) {
    const Clip out = Filtered(kGraph, Phrases(), {.max_memory = memory});
    EXPECT_EQ(Channel(out, 0), wanted);
    EXPECT_EQ(Times(out).back() + Sizes(out).back(), 1340);
  }
  const Clip copied = Filtered(Cat(kGraph, ":timestamp=copy"), Phrases());
  EXPECT_EQ(Times(copied).back() + Sizes(copied).back(), 1700);
}

TEST(Silence, WaitsForAllChannelsIfAsked) {
  const auto length = [](std::string_view mode) {
    const auto value = [](int c, int n) { return n >= 100 * (c + 1) ? 0.5 : 0; };
    const std::string graph = Cat("silenceremove=1:window=0:start_mode=", mode);
    return Channel(Filtered(graph, Sound({500}, value, 0, 8000, kStereo)), 0).size();
  };
  EXPECT_EQ(length("any"), 400U);
  EXPECT_EQ(length("all"), 300U);
  EXPECT_TRUE(FailsWith(RunGraph("silenceremove=detection=median", Phrases()).status, {"use rms"}));
}

class Tempo : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("atempo").ok()) GTEST_SKIP() << "built without SoundTouch";
  }

  static double Tone(int n) { return 0.5 * std::sin(2 * std::numbers::pi * 440 * n / 8000); }
};

TEST_F(Tempo, KeepsThePitchAndPutsEachSoundAtItsTime) {
  const auto burst = [](int, int n) { return n >= 16'000 && n < 24'000 ? Tone(n) : 0; };
  for (const double tempo : {0.5, 0.8, 1.6, 4.0}) {
    SCOPED_TRACE(tempo);
    const Clip out = Filtered(Cat("atempo=", tempo), Sound(std::vector(32, 1000), burst, 77));
    EXPECT_EQ(Times(out)[0], 77);
    const std::vector<double> samples = Channel(out, 0);
    ASSERT_EQ(std::ssize(samples), std::lround(32'000 / tempo));
    double moment = 0;
    int rises = 0;
    for (int n = 1; n < std::ssize(samples); ++n) {
      moment += n * samples[n] * samples[n];
      rises += samples[n - 1] < 0 && samples[n] >= 0 ? 1 : 0;
    }
    const double energy = Power(samples) * static_cast<double>(samples.size());
    EXPECT_NEAR(moment / energy, 20'000 / tempo, 100);
    EXPECT_NEAR(energy / 0.125, 8000 / tempo, 250);
    EXPECT_NEAR(rises, 440 / tempo, 15);
  }
}

TEST_F(Tempo, TakesAnyChannelsRateAndLength) {
  const auto value = [](int c, int n) { return Tone(n) * (c + 1) / 20; };
  const Clip wide = Filtered("atempo=2", Sound({4000}, value, 0, 8000, {20, 0}));
  for (const int c : {0, 15, 16, 19}) {
    EXPECT_NEAR(std::sqrt(Power(Channel(wide, c)) / 0.125) * 20 / (c + 1), 1, 0.05) << c;
  }
  for (const int rate : {100, 384'000}) {
    EXPECT_EQ(Channel(Filtered("atempo=100", Sound({900}, value, 0, rate)), 0).size(), 9U);
  }
  EXPECT_EQ(Channel(Filtered("atempo=0.5", Level(0.5, {1})), 0).size(), 2U);
}

TEST_F(Tempo, PassesSoundUntouchedUntilACommand) {
  const auto make = [] { return Sound(std::vector(16, 1000), [](int, int n) { return Tone(n); }); };
  EXPECT_EQ(Channel(Filtered("atempo", make()), 0), Channel(make(), 0));
  const RunOptions command = Commanding("atempo", "tempo", "2", 1);
  EXPECT_EQ(Channel(Filtered("atempo", make(), command), 0).size(), 12'000U);
  const std::vector<double> out = Channel(Filtered("atempo=0.8", make(), command), 0);
  EXPECT_NEAR(static_cast<double>(out.size()), 14'000, 400);
  EXPECT_TRUE(SameLevels(out, std::vector(out.size(), std::sqrt(0.125)), 1600, 0.5));
  EXPECT_TRUE(FailsWith(RunGraph("atempo=0.4", make()).status, {"0.5", "100"}));
}

}  // namespace
}  // namespace fgraph::testing
