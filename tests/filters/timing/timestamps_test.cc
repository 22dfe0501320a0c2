// trim, setpts and settb, and timestamps at their limits.

#include <limits>

#include "timed_clips.h"

namespace fgraph::testing {
namespace {

constexpr std::int64_t kHuge = std::numeric_limits<std::int64_t>::max();

TEST(Trim, KeepsTheSectionThatEachOptionNames) {
  const std::vector<std::pair<const char*, Numbers>> cases = {
      {"trim=0.08:0.2", {2, 3, 4}},
      {"trim=starti=280ms", {7, 8}},
      {"trim=start_pts=3:end_pts=5", {3, 4}},
      {"trim=start_frame=6:end_frame=7", {6}},
      {"trim=start_frame=-1:end_frame=2", {0, 1}},
      {"trim=start=0.2:duration=0.08", {5, 6}},
      {"trim=start=0.2:start_frame=3:end=0.16:end_frame=6", {3, 4, 5}},
      {"trim=end_pts=2:duration=0.12", {0, 1, 2}},
      {"trim=end_frame=0", {}},
      {"trim=0.2:0.1", {}},
      // Less than a tick is still a limit.
      {"trim=duration=0.001", {0}},
  };
  for (const auto& [description, kept] : cases) {
    const Clip out = Filtered(description, Steady(9));
    EXPECT_EQ(NumbersOf(out), kept) << description;
    EXPECT_EQ(Times(out), Ticks(kept.begin(), kept.end())) << description;
  }
}

TEST(Trim, EndsWhenTheFirstDroppedFrameStarts) {
  EXPECT_EQ(Filtered("trim=end_frame=2", Numbered({0, 1, 7, 8}, 9)).end_time, 7);
  EXPECT_EQ(Filtered("trim=start_frame=2", Numbered({0, 1, 7, 8}, 12)).end_time, 12);
}

TEST(Trim, StopsAnEndlessStream) {
  EXPECT_EQ(NumbersOf(Filtered("loop=-1:2,trim=end_frame=5", Steady(2))), (Numbers{0, 1, 0, 1, 0}));
}

TEST(Trim, TimesFramesThatHaveNoTimestampByTheirDurations) {
  EXPECT_EQ(NumbersOf(Filtered("trim=0.08:0.16", Untimed(Steady(9)))), (Numbers{2, 3}));
}

TEST(Trim, CopesWithExtremeTimes) {
  const auto extremes = [] { return Numbered({-kHuge, 0, kHuge - 1}, kHuge); };
  EXPECT_EQ(NumbersOf(Filtered("trim=start_pts=5", extremes())), Numbers{2});
  EXPECT_EQ(NumbersOf(Filtered("trim=duration=9000000000000", extremes())), Numbers{0});
}

TEST(Trim, RefusesNegativeAmounts) {
  EXPECT_TRUE(FailsWith(RunGraph("trim=duration=-1", Steady(1)).status, {"negative"}));
  EXPECT_TRUE(FailsWith(RunGraph("trim=end_frame=-1", Steady(1)).status, {"counted from 0"}));
}

TEST(AudioTrim, CutsToTheSampleWithoutCopies) {
  struct Case {
    const char* description;
    int first;
    int end;
  };
  for (const AVSampleFormat format : {AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_S16}) {
    const std::vector<double> all = Channel(NoiseClip(Audio(format), 10), 1);
    for (const auto& [description, first, end] : {
             Case{"atrim=start_sample=133:end_sample=701", 133, 701},
             Case{"atrim=start_pts=210:end_pts=220", 210, 220},
             Case{"atrim=0.01:0.05", 80, 400},
             Case{"atrim=start=0.02:duration=0.03", 160, 400},
             Case{"atrim=start=0.1:start_sample=750", 750, 1000},
         }) {
      const Outcome outcome = RunGraph(description, NoiseClip(Audio(format), 10));
      EXPECT_EQ(Channel(outcome.clip(), 1), std::vector(all.begin() + first, all.begin() + end))
          << description;
      EXPECT_EQ(Times(outcome.clip()).front(), first) << description;
      EXPECT_EQ(outcome.clip().end_time, end) << description;
      EXPECT_EQ(outcome.copies(), 0);
    }
  }
}

TEST(AudioTrim, CountsSamplesWhateverTheTimeBase) {
  const Clip out =
      Filtered("asettb=1/16000,atrim=start_pts=150:end_pts=250", NoiseClip(Audio(), 4));
  EXPECT_EQ(Times(out), (Ticks{300, 400}));
  EXPECT_EQ(Channel(out, 0).size(), 100);
}

TEST(Timing, TimestampsStopAtTheirLimits) {
  const auto extremes = [] { return Numbered({-kHuge, 0, kHuge - 1}, kHuge); };
  EXPECT_EQ(Times(Filtered("loop=1:3", extremes())),
            (Ticks{-kHuge, 0, kHuge - 1, 0, kHuge, kHuge}));
  EXPECT_EQ(Times(Filtered("fps=1000", extremes(), {.frame_limit = 2})),
            (Ticks{-kHuge, -kHuge + 1}));
  EXPECT_EQ(Times(Filtered("concat", Clips(extremes(), Steady(1)))),
            (Ticks{-kHuge, 0, kHuge, kHuge}));
  EXPECT_EQ(Times(Filtered("settb=AVTB", extremes())), (Ticks{kNoTime, 0, kNoTime}));
}

TEST(SetPts, GivesEveryVariableItsValue) {
  const std::vector<std::pair<const char*, Ticks>> cases = {
      {"PTS-STARTPTS", {0, 2, 6}},
      {"N*FRAME_RATE+FR", {25, 50, 75}},
      {"round(100*(T+STARTT+T_CHANGE))", {120, 128, 144}},
      {"1/TB+0.9", {25, 25, 25}},
      {"PREV_INPTS", {kNoTime, 10, 12}},
      {"round(PREV_INT*100)", {kNoTime, 40, 48}},
      {"if(N,PREV_OUTPTS+7,1)", {1, 8, 15}},
      {"if(N,round(PREV_OUTT*50),3)", {3, 6, 12}},
      {"INTERLACED", {0, 1, 0}},
      {"isnan(SR)+isnan(POS)+gt(RTCSTART,0)+gt(RTCTIME,0)", {4, 4, 4}},
      {"st(0,ld(0)+5)", {5, 10, 15}},
      {"1e30", {kNoTime, kNoTime, kNoTime}},
      {"-1/0", {kNoTime, kNoTime, kNoTime}},
  };
  for (const auto& [expression, times] : cases) {
    Clip in = Numbered({10, 12, 16}, 17);
    for (Frame& frame : in.frames) frame.info().duration = 1;
    in.frames[1].info().field_order = FieldOrder::kTopFirst;
    EXPECT_EQ(Times(Filtered(Cat("setpts='", expression, "'"), std::move(in))), times)
        << expression;
  }
}

TEST(SetPts, CountsSamplesOfSound) {
  EXPECT_EQ(Times(Filtered("asetpts=N+NB_CONSUMED_SAMPLES+S+NB_SAMPLES+SR", NoiseClip(Audio(), 3))),
            (Ticks{8200, 8400, 8600}));
}

TEST(SetPts, MovesTheEndAndTheDurationsButKeepsTheRate) {
  for (const char* description : {"setpts=3*PTS", "setpts=3*N"}) {
    const Clip out = Filtered(description, Steady(4));
    EXPECT_EQ(out.end_time, 12);
    for (const Frame& frame : out.frames) EXPECT_EQ(frame.info().duration, 3);
    EXPECT_EQ(out.format.frame_rate, (Rational{25, 1}));
  }
  EXPECT_EQ(Filtered("setpts=-PTS", Steady(2)).frames[1].info().duration, 0);
  EXPECT_FALSE(Filtered("setpts=PTS:strip_fps=1", Steady(1)).format.frame_rate.known());
}

TEST(SetPts, TakesANewExpressionAsACommand) {
  const auto send = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("setpts", "expr", "2*PTS+T_CHANGE*100", Duration{80'000})));
  };
  const Clip out = Filtered("setpts", Steady(4), {.before_run = send});
  EXPECT_EQ(Times(out), (Ticks{0, 1, 12, 14}));
  EXPECT_EQ(out.frames[3].info().duration, 2);
}

TEST(SetTimeBase, RescalesTimesDurationsAndTheEnd) {
  const Clip out = Filtered("settb=1/600", Steady(3));
  EXPECT_EQ(out.format.time_base, (Rational{1, 600}));
  EXPECT_EQ(Times(out), (Ticks{0, 24, 48}));
  EXPECT_EQ(out.frames[0].info().duration, 24);
  EXPECT_EQ(out.end_time, 72);
}

TEST(SetTimeBase, KnowsItsVariables) {
  EXPECT_EQ(Filtered("settb=AVTB", Steady(1)).format.time_base, kMicroseconds);
  EXPECT_EQ(Filtered("settb=tb=intb/4", Steady(1)).format.time_base, (Rational{1, 100}));
  EXPECT_EQ(Filtered("asettb=2/sr", NoiseClip(Audio(), 1)).format.time_base, (Rational{1, 4000}));
}

TEST(SetTimeBase, RefusesWhatIsNotAPositiveFraction) {
  for (const char* value : {"0", "-1", "1/sr", "0/0", "1e-30", "1e30"}) {
    EXPECT_TRUE(FailsWith(RunGraph(Cat("settb=", value), Steady(1)).status, {"1/90000"})) << value;
  }
}

}  // namespace
}  // namespace fgraph::testing
