#include <cmath>
#include <numbers>

#include "fgraph/convert.h"
#include "sound.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;
using Ticks = std::vector<std::int64_t>;

double Tone(int sample, int rate) {
  return 0.5 * std::sin(2 * std::numbers::pi * 300 * sample / rate);
}

Clip ToneClip(const Ints& sizes, int rate, std::int64_t start = 0) {
  return Sound(sizes, [rate](int, int n) { return Tone(n, rate); }, start, rate);
}

// Whether each frame starts within `slack` samples of the end of the last, from `start`.
::testing::AssertionResult Continuous(const Clip& clip, std::int64_t start, int slack = 0) {
  for (const Frame& frame : clip.frames) {
    if (frame.info().pts < start - slack || frame.info().pts > start + slack) {
      return ::testing::AssertionFailure()
             << "a frame is at " << frame.info().pts << ", not " << start;
    }
    start += frame.sample_count();
  }
  return ::testing::AssertionSuccess();
}

// Two frames of 800 ones, with `gap` samples between them.
Clip Gapped(std::int64_t gap) {
  Clip clip = Level(1, {800, 800});
  clip.frames[1].info().pts += gap;
  return clip;
}

std::vector<double> Runs(std::initializer_list<std::pair<int, double>> runs) {
  std::vector<double> values;
  for (const auto& [count, level] : runs) values.insert(values.end(), count, level);
  return values;
}

TEST(Aresample, KeepsPitchLengthAndTime) {
  for (const auto& [from, to] : {std::pair(44100, 48000), {48000, 8000}, {8000, 44100}}) {
    SCOPED_TRACE(Cat(from, " to ", to));
    const Clip out = Filtered(Cat("aresample=", to), ToneClip(Ints(10, from / 50), from, from));
    EXPECT_EQ(out.format.time_base, Rational(1, to));
    EXPECT_TRUE(Continuous(out, to, 1));
    EXPECT_EQ(out.end_time, to + (to / 5));
    const std::vector<double> samples = Channel(out, 0);
    ASSERT_EQ(samples.size(), to / 5);
    for (int n = 200; n < (to / 5) - 200; ++n) ASSERT_NEAR(samples[n], Tone(n, to), 1e-4) << n;
  }
}

TEST(Aresample, HoldsNothingBackFromLargeFrames) {
  const Clip out = Filtered("aresample=48000", Level(1, {65536, 65536}));
  ASSERT_EQ(out.frames.size(), 3);
  EXPECT_EQ(out.frames[1].sample_count(), 6 * 65536);
}

TEST(Aresample, TakesTinyAndEmptyStreams) {
  EXPECT_EQ(Channel(Filtered("aresample=16000", Level(1, Ints(100, 1))), 0).size(), 200);
  EXPECT_TRUE(Filtered("aresample=16000", Level(1, {})).frames.empty());
}

TEST(Aresample, ChangesLayoutAndFormat) {
  const auto stereo = [] {
    return Sound({8}, [](int c, int) { return c == 0 ? 0.5 : 0.25; }, 0, 8000, kStereo);
  };
  const Clip whole = Filtered("aresample=ochl=mono:osf=s16", stereo());
  EXPECT_EQ(ToString(whole.format), "8000 Hz mono s16");
  EXPECT_TRUE(Near(Channel(whole, 0), Runs({{8, 0.375}})));
  // Floats cannot clip, so their mix keeps its power.
  EXPECT_TRUE(Near(Levels(Filtered("aresample=och=1", stereo())), {0.75 / std::numbers::sqrt2}));
  EXPECT_TRUE(Near(Levels(Filtered("aresample=och=1:rematrix_maxval=1", stereo())), {0.375}));
}

TEST(Aresample, PassesFramesThatNeedNothing) {
  Clip in = Level(1, {80});
  in.format.time_base = {1, 1000};
  in.frames[0].info().pts = 5;
  const std::uint8_t* memory = in.frames[0].plane(0).data;
  const Clip out = Filtered("aresample=8000", std::move(in));
  EXPECT_EQ(out.frames[0].plane(0).data, memory);
  EXPECT_EQ(Times(out), Ticks({40}));
}

TEST(Aresample, LeavesGapsUnlessAsked) {
  EXPECT_EQ(Times(Filtered("aresample=osf=s16", Gapped(4000))), Ticks({0, 4800}));
  const Clip filled = Filtered("aresample=async=1", Gapped(4000));
  EXPECT_EQ(Channel(filled, 0), Runs({{800, 1}, {4000, 0}, {800, 1}}));
  EXPECT_TRUE(Continuous(filled, 0));
  EXPECT_EQ(Channel(Filtered("aresample=async=1", Gapped(400)), 0).size(), 1600);
  EXPECT_EQ(Channel(Filtered("aresample=async=1:min_hard_comp=0.01", Gapped(-400)), 0).size(),
            1200);
}

TEST(Aresample, FillsALongGapInPieces) {
  const Clip out = Filtered("aresample=async=1", Gapped(80'123));
  EXPECT_EQ(Channel(out, 0), Runs({{800, 1}, {80'123, 0}, {800, 1}}));
  EXPECT_TRUE(Continuous(out, 0));
  EXPECT_LT(std::ranges::max(Sizes(out)), 3 * 8000);
  // A year of silence is made only as it is wanted.
  const Clip year =
      Filtered("aresample=48000:async=1", Gapped(8000LL * 86400 * 365), {.frame_limit = 5});
  EXPECT_EQ(year.frames.size(), 5);
  EXPECT_TRUE(Continuous(year, 0));
}

TEST(Aresample, LeavesTimestampsToAnEarlierFilterWithSoxr) {
  if (!RunGraph("aresample=16000:resampler=soxr", Level(1, {8})).status.ok()) {
    GTEST_SKIP() << "this libswresample was built without soxr";
  }
  constexpr std::string_view kRemedy = "aresample=async=1,aresample=16000:resampler=soxr";
  EXPECT_TRUE(FailsWith(RunGraph("aresample=16000:resampler=soxr:async=1", Gapped(4000)).status,
                        {kRemedy}));
  EXPECT_EQ(Channel(Filtered(kRemedy, Gapped(4000)), 0).size(), 2 * 5600);
}

TEST(Aresample, PadsOrTrimsToFirstPts) {
  for (const int start : {500, 50'000}) {
    const Clip padded = Filtered("aresample=first_pts=0", Level(1, {800}, start));
    EXPECT_EQ(Channel(padded, 0), Runs({{start, 0}, {800, 1}}));
    EXPECT_TRUE(Continuous(padded, 0));
  }
  const Clip trimmed = Filtered("aresample=first_pts=0", Level(1, {800, 800}, -1000));
  EXPECT_EQ(Channel(trimmed, 0).size(), 600);
  EXPECT_TRUE(Continuous(trimmed, 0));
}

TEST(Aresample, StretchesToFollowADriftingClock) {
  for (const char* options : {"async=200", "async=200:first_pts=0", "16000:async=200"}) {
    SCOPED_TRACE(options);
    Clip in = Level(1, Ints(100, 800));
    for (Frame& frame : in.frames) frame.info().pts += frame.info().pts / 200;
    const Clip out = Filtered(Cat("aresample=", options), std::move(in));
    const std::vector<double> samples = Channel(out, 0);
    EXPECT_NEAR(static_cast<double>(samples.size()) / out.format.sample_rate, 10.05, 0.01);
    EXPECT_GT(std::ranges::min(samples), 0.99);
    EXPECT_TRUE(Continuous(out, 0, 32));
  }
}

TEST(Aresample, CountsOnThroughFramesWithoutTimes) {
  Clip in = Level(1, {80, 80, 80}, 800);
  in.frames[1].info().pts = in.frames[2].info().pts = kNoTime;
  EXPECT_TRUE(Continuous(Filtered("aresample=16000", std::move(in)), 1600));
}

TEST(Aresample, KeepsTimesCountedFrom1970) {
  constexpr std::int64_t kSeconds = 1'800'000'000;
  const auto clip = [] { return ToneClip({960, 960}, 96000, kSeconds * 96000); };
  EXPECT_TRUE(Continuous(Filtered("aresample=88200", clip()), kSeconds * 88200, 1));
  EXPECT_TRUE(
      FailsWith(RunGraph("aresample=88200:async=1", clip()).status, {"too large", "asetpts"}));
}

TEST(Aresample, ExplainsBadOptions) {
  const auto status = [](const char* options) {
    return RunGraph(Cat("aresample=", options), Level(1, {8})).status;
  };
  EXPECT_TRUE(FailsWith(status("isr=44100"), {"'isr'", "follows from the stream"}));
  EXPECT_TRUE(FailsWith(status("uch=8"), {"'uch'", "follows from the stream"}));
  EXPECT_TRUE(FailsWith(status("speed=2"), {"no option 'speed'"}));
  EXPECT_TRUE(FailsWith(status("dither_method=triangle"), {"triangular"}));
  EXPECT_TRUE(FailsWith(status("ochl=stereo:och=3"), {"stereo has 2 channels"}));
  EXPECT_TRUE(FailsWith(status("16000:tsf=s64p"), {"s64p", "tsf=dblp"}));
  EXPECT_TRUE(FailsWith(status("16000:tsf=u8"), {"cannot convert", "tsf=u8"}));
}

TEST(Resampler, TimesBySamplesWhereNoTimeBaseIsGiven) {
  const Clip in = Level(1, {800}, 80);
  StreamFormat from = in.format;
  from.time_base = {};
  StreamFormat to = from;
  to.sample_rate = 16000;
  const auto allocate = [&](int count) {
    return WritableFrame::Allocate(FrameShape::Of(to, count));
  };
  Resampler resampler;
  EXPECT_TRUE(FailsWith(resampler.Drain(allocate).status(), {"not open"}));
  ASSERT_TRUE(IsOk(resampler.Open(from, to)));
  EXPECT_EQ(resampler.Convert(in.frames[0], allocate)->info().pts, 160);
}

TEST(Aformat, ConvertsOnlyWhatIsNotAllowed) {
  const auto format = [](const char* options) {
    return ToString(
        Filtered(Cat("aformat=", options), NoiseClip(Audio(AV_SAMPLE_FMT_S16), 1)).format);
  };
  EXPECT_EQ(format("flt|s16:44100|8000:mono|stereo"), "8000 Hz stereo s16");
  EXPECT_EQ(format("f=u8|s32p"), "8000 Hz stereo s32p");
  EXPECT_EQ(format("r=48000|16000"), "16000 Hz stereo s16");
  EXPECT_EQ(format("cl=mono|5.1"), "8000 Hz 5.1 s16");
}

}  // namespace
}  // namespace fgraph::testing
