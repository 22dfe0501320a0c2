// loop, fps, reverse and apad.

#include "timed_clips.h"

namespace fgraph::testing {
namespace {

TEST(Reverse, MovesThePicturesAndLeavesTheTimes) {
  const Outcome outcome = RunGraph("reverse", Numbered({3, 4, 9, 11}, 15));
  EXPECT_EQ(NumbersOf(outcome.clip()), (Numbers{3, 2, 1, 0}));
  EXPECT_EQ(Times(outcome.clip()), (Ticks{3, 4, 9, 11}));
  EXPECT_EQ(outcome.clip().end_time, 15);
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Reverse, TurnsSoundRoundSampleBySample) {
  for (const AVSampleFormat format : {AV_SAMPLE_FMT_U8, AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_DBLP}) {
    const auto sound = [&] { return NoiseClip(Audio(format), 3); };
    const Clip out = Filtered("atrim=start_sample=30,areverse", sound());
    EXPECT_EQ(Times(out), (Ticks{30, 130, 230}));
    EXPECT_EQ(out.end_time, 300);
    for (const int channel : {0, 1}) {
      const std::vector<double> in = Channel(sound(), channel);
      EXPECT_EQ(Channel(out, channel), std::vector(in.rbegin(), in.rend() - 30));
    }
  }
}

TEST(Reverse, RefusesAnEndlessStream) {
  EXPECT_TRUE(FailsWith(RunGraph("color,reverse", Clips()).status, {"never ends", "trim="}));
  EXPECT_TRUE(
      FailsWith(RunGraph("apad,areverse", NoiseClip(Audio(), 1)).status, {"never ends", "atrim="}));
}

Clip Padded(std::string_view options, int frames = 2) {
  return Filtered(Cat("apad=", options), NoiseClip(Audio(AV_SAMPLE_FMT_U8), frames),
                  {.frame_limit = 9});
}

TEST(AudioPad, AddsSilenceOfTheLengthAsked) {
  const Clip out = Padded("40:90");
  EXPECT_EQ(Times(out), (Ticks{0, 100, 200, 240, 280}));
  EXPECT_EQ(out.end_time, 290);
  const std::vector<double> samples = Channel(out, 1);
  EXPECT_EQ(std::vector(samples.begin() + 200, samples.end()), std::vector(90, 0.0));
  EXPECT_EQ(Padded("pad_dur=0.01").end_time, 280);
  EXPECT_EQ(Padded("whole_len=250").end_time, 250);
  EXPECT_EQ(Padded("whole_dur=0.01").end_time, 200);
  EXPECT_EQ(Padded("whole_dur=0.01", 0).end_time, 80);
  EXPECT_EQ(Padded("pad_len=0").end_time, 200);
  EXPECT_EQ(Padded("enable=lt(n\\,1)").end_time, 200);
  EXPECT_TRUE(FailsWith(RunGraph("apad=1:2:3", NoiseClip(Audio(), 1)).status, {"not both"}));
}

TEST(AudioPad, IsEndlessWithoutALength) {
  EXPECT_EQ(Padded("40").frames.size(), 9);
  EXPECT_TRUE(Padded("40").format.endless);
  EXPECT_FALSE(Padded("whole_dur=1").format.endless);
}

TEST(Loop, RepeatsAWholeClipWithoutCopies) {
  const Outcome outcome = RunGraph("loop=2:3", Steady(3));
  EXPECT_EQ(NumbersOf(outcome.clip()), (Numbers{0, 1, 2, 0, 1, 2, 0, 1, 2}));
  EXPECT_EQ(Times(outcome.clip()), (Ticks{0, 1, 2, 3, 4, 5, 6, 7, 8}));
  EXPECT_EQ(outcome.clip().end_time, 9);
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Loop, StartCountsFromOneAndLeavesAGapAsInFfmpeg) {
  const Clip out = Filtered("loop=loop=1:size=2:start=2", Steady(5));
  EXPECT_EQ(NumbersOf(out), (Numbers{0, 1, 2, 1, 2, 3, 4}));
  EXPECT_EQ(Times(out), (Ticks{0, 1, 2, 3, 4, 8, 9}));
  EXPECT_EQ(out.end_time, 10);
}

TEST(Loop, TimeLeavesNoGap) {
  for (const char* description : {"loop=2:1:time=0.08", "loop=2:1:-1:0.08"}) {
    const Clip out = Filtered(description, Steady(4));
    EXPECT_EQ(NumbersOf(out), (Numbers{0, 1, 2, 2, 2, 3}));
    EXPECT_EQ(Times(out), (Ticks{0, 1, 2, 3, 4, 5}));
    EXPECT_EQ(out.end_time, 6);
  }
}

TEST(Loop, RepeatsWhatThereIsOfAShortStream) {
  const Clip out = Filtered("loop=1:100", Numbered({10, 13}, 14));
  EXPECT_EQ(Times(out), (Ticks{10, 13, 14, 17}));
  EXPECT_EQ(out.end_time, 18);
  EXPECT_EQ(NumbersOf(Filtered("loop=-1:5:9", Steady(2))), (Numbers{0, 1}));
  EXPECT_EQ(NumbersOf(Filtered("loop=-1:5", Steady(0))), Numbers{});
  EXPECT_EQ(NumbersOf(Filtered("loop=1:5", Untimed(Steady(2)))), (Numbers{0, 1, 0, 1}));
}

TEST(Loop, ForEverIsLazyAndLetsGoOfItsInput) {
  const Outcome outcome = RunGraph("split[a][b];[a]loop=-1:2[out0];[b]null[out1]", Steady(200),
                                   {.outputs = {{}, {}}, .frame_limit = 300});
  EXPECT_EQ(Times(outcome.clip()).back(), 299);
  EXPECT_EQ(outcome.outputs[1].frames.size(), 200);
  for (const LinkInfo& link : outcome.links) EXPECT_LT(link.peak_queue, 100) << link.to;
}

TEST(Loop, ExplainsOptionsThatCannotWork) {
  EXPECT_TRUE(Mentions(RunGraph("loop=3", Steady(1)).log, {"size is 0"}));
  EXPECT_TRUE(FailsWith(RunGraph("loop=1:1:3:2", Steady(1)).status, {"not both"}));
  EXPECT_TRUE(FailsWith(RunGraph("loop=1:1:-1", Steady(1)).status, {"time"}));
}

TEST(Fps, RepeatsAndDropsWithoutCopies) {
  const Outcome up = RunGraph("fps=50", Steady(3));
  EXPECT_EQ(NumbersOf(up.clip()), (Numbers{0, 0, 1, 1, 2, 2}));
  EXPECT_EQ(Times(up.clip()), (Ticks{0, 1, 2, 3, 4, 5}));
  EXPECT_EQ(up.clip().format.time_base, (Rational{1, 50}));
  EXPECT_EQ(up.clip().end_time, 6);
  EXPECT_EQ(up.copies(), 0);
  // A slot is five frames, and gets the last of those that round to it.
  EXPECT_EQ(NumbersOf(Filtered("fps=5", Steady(15))), (Numbers{2, 7, 12}));
}

TEST(Fps, RoundsAsAsked) {
  struct Case {
    const char* round;
    std::int64_t first_slot;
    Numbers shown;
  };
  // In slots, the frames are at -1.7, -0.2 and 1.6, and the end is at 3.3.
  for (const auto& [round, first_slot, shown] : {
           Case{"zero", -1, {0, 1, 2, 2}},
           Case{"inf", -2, {0, 1, 1, 1, 2, 2}},
           Case{"down", -2, {0, 1, 1, 2, 2}},
           Case{"up", -1, {0, 1, 1, 2, 2}},
           Case{"near", -2, {0, 0, 1, 1, 2}},
       }) {
    const Clip out = Filtered(Cat("fps=1:round=", round), Numbered({-17, -2, 16}, 33, {1, 10}));
    EXPECT_EQ(NumbersOf(out), shown) << round;
    EXPECT_EQ(Times(out).front(), first_slot) << round;
  }
}

TEST(Fps, TheEndTimeDecidesTheLastFrames) {
  EXPECT_EQ(NumbersOf(Filtered("fps=25", Numbered({0, 1}, 4))), (Numbers{0, 1, 1, 1}));
  EXPECT_EQ(NumbersOf(Filtered("fps=5", Steady(6))), Numbers{2});
  EXPECT_EQ(NumbersOf(Filtered("fps=5:eof_action=pass", Steady(6))), (Numbers{2, 5}));
  EXPECT_EQ(Filtered("trim=end_frame=4,fps=100", Steady(9)).frames.size(), 16);
  EXPECT_EQ(Filtered("setpts=2*PTS,fps=25", Steady(3)).frames.size(), 6);
  EXPECT_EQ(Filtered("loop=4:1,fps=25", Steady(1)).frames.size(), 5);
  EXPECT_EQ(Filtered("fps=start_time=0", Steady(0)).frames.size(), 0);
}

TEST(Fps, StartTimePadsOrCuts) {
  EXPECT_EQ(NumbersOf(Filtered("fps=25:0", Numbered({2, 3}, 4))), (Numbers{0, 0, 0, 1}));
  const Clip cut = Filtered("fps=25:0.12", Steady(5));
  EXPECT_EQ(NumbersOf(cut), (Numbers{3, 4}));
  EXPECT_EQ(Times(cut), (Ticks{3, 4}));
}

TEST(Fps, AHugeGapCostsNoMemory) {
  const Outcome outcome =
      RunGraph("fps", Numbered({0, std::int64_t{1} << 60}, kNoTime), {.frame_limit = 200});
  EXPECT_EQ(NumbersOf(outcome.clip()), Numbers(200, 0));
  for (const LinkInfo& link : outcome.links) EXPECT_LT(link.peak_queue, 100);
}

TEST(Fps, KeepsFramesThatHaveNoTimestamp) {
  EXPECT_EQ(NumbersOf(Filtered("fps=50", Untimed(Steady(2)))), (Numbers{0, 0, 1, 1}));
}

TEST(Fps, KnowsRatesByName) {
  const std::vector<std::pair<const char*, Rational>> cases = {
      {"ntsc", {30000, 1001}},      {"pal", {25, 1}},          {"film", {24, 1}},
      {"ntsc_film", {24000, 1001}}, {"source_fps/2", {25, 2}}, {"29.97", {2997, 100}}};
  for (const auto& [text, rate] : cases) {
    EXPECT_EQ(Filtered(Cat("fps=", text), Steady(1)).format.frame_rate, rate) << text;
  }
}

TEST(Fps, RefusesImpossibleValues) {
  for (const char* rate : {"0", "-5", "0/0", "1e30"}) {
    EXPECT_TRUE(FailsWith(RunGraph(Cat("fps=", rate), Steady(1)).status, {"positive"})) << rate;
  }
  for (const char* time : {"1e30", "0/0"}) {
    EXPECT_TRUE(FailsWith(RunGraph(Cat("fps=25:", time), Steady(1)).status, {"start_time"}));
  }
  EXPECT_TRUE(FailsWith(RunGraph("setpts=strip_fps=1,fps=source_fps", Steady(1)).status,
                        {"no steady rate"}));
}

}  // namespace
}  // namespace fgraph::testing
