#include <cmath>
#include <limits>

#include "sound.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;
using Ticks = std::vector<std::int64_t>;

RunOptions Commanding(const char* filter, const char* option, const char* value, Duration at) {
  return {.before_run = [=](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand(filter, option, value, at)));
  }};
}

TEST(Volume, TakesFactorsAndDecibels) {
  EXPECT_TRUE(Near(Levels(Filtered("volume=3", Level(0.5, {7}))), {1.5}));
  EXPECT_TRUE(Near(Levels(Filtered("volume=-6dB", Level(1, {7}))), {std::pow(10, -6.0 / 20)}));
}

TEST(Volume, ScalesEveryChannelInEachPrecisionsOwnFormats) {
  const std::vector<std::pair<const char*, std::vector<AVSampleFormat>>> precisions = {
      {"fixed",
       {AV_SAMPLE_FMT_U8, AV_SAMPLE_FMT_U8P, AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S16P,
        AV_SAMPLE_FMT_S32, AV_SAMPLE_FMT_S32P}},
      {"float", {AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP}},
      {"double", {AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_DBLP}}};
  for (const auto& [precision, formats] : precisions) {
    for (const AVSampleFormat format : formats) {
      SCOPED_TRACE(ToString(format));
      const Clip out = Filtered(Cat("volume=-0.75:", precision), NoiseClip(Audio(format), 2, 1, 37),
                                {.auto_convert = false});
      const double half_step = std::max(std::exp2(-8 * av_get_bytes_per_sample(format)), 1e-7);
      for (const int channel : {0, 1}) {
        std::vector<double> wanted = Channel(NoiseClip(Audio(format), 2, 1, 37), channel);
        for (double& sample : wanted) sample *= -0.75;
        EXPECT_TRUE(Near(Channel(out, channel), wanted, half_step));
      }
    }
  }
}

TEST(Volume, FixedPointRoundsTheGainAndClips) {
  const auto result = [](const char* gain) {
    return Channel(Filtered(Cat("aformat=s16,volume=", gain, ":fixed"), Level(0.5, {1})), 0)[0];
  };
  EXPECT_EQ(result("0.3"), 0.5 * 77 / 256);
  EXPECT_EQ(result("-1"), -0.5);
  EXPECT_EQ(result("1e300"), 32767.0 / 32768);
  EXPECT_EQ(result("-1e308"), -1);
}

TEST(Volume, KnowsEveryVariable) {
  const std::vector<std::pair<const char*, std::vector<double>>> cases = {
      {"n", {0, 1, 2}},
      {"nb_channels+1", {2, 2, 2}},
      {"nb_samples", {80, 40, 8}},
      {"nb_consumed_samples", {0, 80, 120}},
      {"isnan(pos)*2", {2, 2, 2}},
      {"pts", {800, 880, 920}},
      {"sample_rate", {8000, 8000, 8000}},
      {"startpts", {800, 800, 800}},
      {"startt", {0.1, 0.1, 0.1}},
      {"t", {0.1, 0.11, 0.115}},
      {"tb*800", {0.1, 0.1, 0.1}},
      {"volume+0.25", {0.25, 0.5, 0.75}}};
  for (const auto& [expression, wanted] : cases) {
    const Clip out =
        Filtered(Cat("volume=", expression, ":eval=frame"), Level(1, {80, 40, 8}, 800));
    EXPECT_TRUE(Near(Levels(out), wanted)) << expression;
  }
}

TEST(Volume, SilencesFramesWhoseGainIsNotFinite) {
  const Outcome outcome = RunGraph("volume=1/n:eval=frame", Level(1, {4, 4, 4}));
  EXPECT_TRUE(Near(Levels(outcome.clip()), {0, 1, 0.5}));
  EXPECT_TRUE(Mentions(outcome.log, {"1/n", "frame 0", "silenced"}));
}

TEST(Volume, FollowsCommandsAndEnable) {
  EXPECT_TRUE(Near(Levels(Filtered("volume=0.5", Level(1, {80, 80, 80}),
                                   Commanding("volume", "volume", "volume/2", {10'000}))),
                   {0.5, 0.25, 0.25}));
  EXPECT_TRUE(Near(Levels(Filtered("volume=0:enable='eq(n,1)'", Level(1, {8, 8, 8}))), {1, 0, 1}));
}

TEST(Volume, WorksInPlaceOrStraightIntoANewFrame) {
  Clip own = Level(1, {64});
  const std::uint8_t* memory = own.frames[0].plane(0).data;
  EXPECT_EQ(Filtered("volume=2", std::move(own)).frames[0].plane(0).data, memory);

  for (const double gain : {1, 2}) {
    Clip shared = Level(1, {64});
    const Frame kept = shared.frames[0].Share();
    const Outcome outcome = RunGraph(Cat("volume=", gain), std::move(shared));
    EXPECT_EQ(outcome.copies(), 0);
    EXPECT_TRUE(Near(Levels(outcome.clip()), {gain}));
    EXPECT_EQ(outcome.clip().frames[0].plane(0).data == kept.plane(0).data, gain == 1);
    EXPECT_EQ(kept.samples<float>(0)[0], 1);
  }
}

TEST(Volume, ExplainsWhatItRefuses) {
  const auto status = [](const char* text) { return RunGraph(text, Level(1, {4})).status; };
  EXPECT_TRUE(FailsWith(status("volume=1-t"), {"'1-t'", "eval=frame"}));
  EXPECT_TRUE(FailsWith(status("volume=1/0"), {"not a finite number"}));
  EXPECT_TRUE(FailsWith(status("volume=replaygain=track"), {"'replaygain'", "not supported"}));
  EXPECT_TRUE(FailsWith(status("volume=replaygain_preamp=3"), {"'replaygain_preamp'"}));
  EXPECT_TRUE(IsOk(status("volume=replaygain=ignore:replaygain_preamp=0:replaygain_noclip=0")));
}

TEST(Amix, AveragesEachSampleWhateverTheFraming) {
  for (const AVSampleFormat format :
       {AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_DBLP}) {
    const auto inputs = [&] {
      return Clips(NoiseClip(Audio(format), 3, 1, 70), NoiseClip(Audio(format), 7, 2, 30),
                   NoiseClip(Audio(format), 1, 3, 210));
    };
    const Clip out = Filtered("amix=3", inputs(), {.auto_convert = false});
    EXPECT_EQ(Sizes(out), Ints({70, 70, 70}));
    for (const int channel : {0, 1}) {
      std::vector<double> wanted(210);
      for (const Clip& input : inputs()) {
        const std::vector<double> samples = Channel(input, channel);
        for (int i = 0; i < 210; ++i) wanted[i] += samples[i] / 3;
      }
      EXPECT_TRUE(Near(Channel(out, channel), wanted)) << ToString(format);
    }
  }
}

TEST(Amix, WeighsItsInputs) {
  const auto level = [](const char* options) {
    return Levels(
        Filtered(Cat("amix=3:", options), Clips(Level(1, {4}), Level(0.5, {4}), Level(0.25, {4}))));
  };
  EXPECT_TRUE(Near(level("weights=1 2 5"), {3.25 / 8}));
  EXPECT_TRUE(Near(level("weights=4|2"), {5.5 / 8}));
  EXPECT_TRUE(Near(level("weights=2 -1 1"), {1.75 / 4}));
  EXPECT_TRUE(Near(level("weights=2 -1 1:normalize=0"), {1.75}));
  EXPECT_TRUE(Near(level("weights=0"), {0}));
  EXPECT_TRUE(Near(level("normalize=0"), {1.75}));
}

TEST(Amix, EndsAsDurationSaysAndCutsFramesWhereInputsEnd) {
  const auto mix = [](const char* duration) {
    return Filtered(
        Cat("amix=3:", duration),
        Clips(Level(1, {100, 100}, 1000), Level(1, {70, 60}, 5), Level(1, {150, 90, 30})));
  };
  EXPECT_EQ(Sizes(mix("shortest")), Ints({100, 30}));
  EXPECT_EQ(Sizes(mix("first")), Ints({100, 30, 70}));
  const Clip longest = mix("longest");
  EXPECT_EQ(Times(longest), Ticks({1000, 1100, 1130, 1200, 1240}));
  EXPECT_EQ(longest.end_time, 1270);
}

TEST(Amix, RaisesTheRestWhenAnInputEnds) {
  const auto levels = [](const char* seconds) {
    return Levels(Filtered(Cat("amix=dropout_transition=", seconds),
                           Clips(Level(1, Ints(6, 80)), Level(0, {80}))));
  };
  EXPECT_TRUE(Near(levels("0.04"), {0.5, 1 / 1.75, 1 / 1.5, 1 / 1.25, 1, 1}));
  EXPECT_TRUE(Near(levels("0"), {0.5, 1, 1, 1, 1, 1}));
}

TEST(Amix, TakesEmptyInputs) {
  const Clip second =
      Filtered("amix=dropout_transition=0", Clips(Level(1, {}), Level(1, {8, 8}, 40)));
  EXPECT_EQ(Times(second), Ticks({40, 48}));
  EXPECT_TRUE(Near(Levels(second), {1, 1}));
  EXPECT_TRUE(Filtered("amix", Clips(Level(1, {}), Level(1, {}))).frames.empty());
  EXPECT_TRUE(
      Filtered("amix=duration=shortest", Clips(Level(1, {8}), Level(1, {}))).frames.empty());
}

TEST(Amix, TakesMissingAndExtremeTimes) {
  Clip untimed = Level(1, {8, 8});
  for (Frame& frame : untimed.frames) frame.info().pts = kNoTime;
  EXPECT_EQ(Times(Filtered("amix=1", std::move(untimed))), Ticks({kNoTime, kNoTime}));
  constexpr std::int64_t kLate = std::numeric_limits<std::int64_t>::max() - 1;
  EXPECT_EQ(Times(Filtered("amix", Clips(Level(1, {8}, kLate), Level(1, {16})))),
            Ticks({kLate, kNoTime}));
}

TEST(Amix, StopsAnEndlessInputAndIsTheSameOnAnyThreads) {
  const auto run = [](int threads) {
    return Digests(Filtered("sine=r=8000:samples_per_frame=33[s];[0][1][s]amix=3:first:0.05",
                            Clips(Level(0.5, Ints(40, 50)), Level(0.25, Ints(9, 71))),
                            {.threads = threads}));
  };
  EXPECT_EQ(run(1).size(), 41);
  EXPECT_EQ(run(4), run(1));
}

TEST(Amix, FollowsCommandsEvenAfterTheFirstInputEnds) {
  const auto levels = [](const Ints& first) {
    return Levels(Filtered("amix=normalize=0", Clips(Level(0, first), Level(1, {80, 80, 80})),
                           Commanding("amix", "weights", "1 3", {20'000})));
  };
  EXPECT_TRUE(Near(levels({80, 80, 80}), {1, 1, 3}));
  EXPECT_TRUE(Near(levels({80}), {1, 1, 3}));
}

TEST(Amix, WarnsWhenItsFirstInputReducesAnother) {
  const Outcome outcome =
      RunGraph("amix", Clips(Level(1, {80}), NoiseClip(Audio(AV_SAMPLE_FMT_FLTP, 48000), 5)));
  EXPECT_EQ(ToString(outcome.clip().format), "8000 Hz mono fltp");
  EXPECT_TRUE(Mentions(outcome.log, {"48000 to 8000", "stereo to mono"}));
}

TEST(Amix, ExplainsBadWeights) {
  const auto run = [](const char* weights) {
    return RunGraph(Cat("amix=1:weights=", weights), Level(1, {4}));
  };
  EXPECT_TRUE(FailsWith(run("loud").status, {"'weights'", "loud"}));
  EXPECT_TRUE(FailsWith(run("1e99").status, {"1e99", "too large"}));
  EXPECT_TRUE(FailsWith(run("''").status, {"give a weight"}));
  EXPECT_TRUE(Mentions(run("1 2").log, {"2 weights", "inputs=1"}));
}

}  // namespace
}  // namespace fgraph::testing
