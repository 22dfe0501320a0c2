#include <string>

#include "timed_clips.h"

namespace fgraph::testing {
namespace {

OutputOptions Sound() { return {.type = MediaType::kAudio}; }

// Tenths of a second of sound at 8000 Hz.
Clip Tenths(int count, unsigned seed, AVSampleFormat format = AV_SAMPLE_FMT_FLTP) {
  return NoiseClip(Audio(format), count, seed, 800);
}

// The sound is 3.8 s short in the first segment, and 0.22 s long in the second.
std::vector<Clip> UnevenSegments() {
  return Clips(Steady(100), Tenths(2, 1), Steady(2, 100), Tenths(3, 2), Steady(3, 102),
               Tenths(1, 3));
}

TEST(Concat, JoinsSegmentsInMicrosecondsWithoutCopies) {
  const Outcome outcome = RunGraph("concat", Clips(Steady(2), Steady(3, 2)));
  const Clip& out = outcome.clip();
  EXPECT_EQ(NumbersOf(out), (Numbers{0, 1, 2, 3, 4}));
  EXPECT_EQ(Times(out), (Ticks{0, 40'000, 80'000, 120'000, 160'000}));
  EXPECT_EQ(out.frames[4].info().duration, 40'000);
  EXPECT_EQ(out.end_time, 200'000);
  EXPECT_EQ(out.format.time_base, kMicroseconds);
  EXPECT_EQ(out.format.frame_rate, (Rational{25, 1}));
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Concat, DifferentRatesMakeAnUnknownOne) {
  const Clip out = Filtered("[1]fps=50[b];[0][b]concat", Clips(Steady(2), Steady(1)));
  EXPECT_FALSE(out.format.frame_rate.known());
  EXPECT_EQ(Times(out), (Ticks{0, 40'000, 80'000, 100'000}));
}

TEST(Concat, TheLastPictureLastsAsLongAsTheMean) {
  EXPECT_EQ(Times(Filtered("concat", Clips(Numbered({0, 1, 6}, 7), Steady(1)))).back(), 360'000);
}

TEST(Concat, ALonePictureKeepsItsDuration) {
  EXPECT_EQ(Times(Filtered("concat", Clips(Steady(1), Steady(1)))), (Ticks{0, 40'000}));
}

TEST(Concat, SkipsEmptySegmentsAndTimesUntimedOnes) {
  const Clip out =
      Filtered("concat=5", Clips(Steady(0), Untimed(Steady(2)), Steady(0), Steady(1), Steady(0)));
  EXPECT_EQ(Times(out), (Ticks{0, 40'000, 80'000}));
  EXPECT_EQ(out.end_time, 120'000);
}

TEST(Concat, PadsShortSoundInEverySegmentButTheLast) {
  const Outcome outcome = RunGraph("concat=3:1:1", UnevenSegments(), {.outputs = {{}, Sound()}});
  const Ticks pictures = Times(outcome.clip());
  EXPECT_EQ(Ticks(pictures.begin() + 100, pictures.end()),
            (Ticks{4'000'000, 4'040'000, 4'300'000, 4'340'000, 4'380'000}));

  std::vector<double> expected = Channel(Tenths(2, 1), 0);
  expected.resize(32'000);
  for (const double sample : Channel(Tenths(3, 2), 0)) expected.push_back(sample);
  for (const double sample : Channel(Tenths(1, 3), 0)) expected.push_back(sample);
  const Clip& sound = outcome.outputs[1];
  EXPECT_EQ(Channel(sound, 0), expected);
  EXPECT_EQ(Times(sound), (Ticks{0, 100'000, 200'000, 1'400'000, 2'600'000, 3'800'000, 4'000'000,
                                 4'100'000, 4'200'000, 4'300'000}));
  EXPECT_EQ(sound.end_time, 4'400'000);
}

TEST(Concat, UnsignedSilenceIsTheMiddleValue) {
  const Outcome outcome = RunGraph(
      "concat=2:1:1",
      Clips(Steady(2), Tenths(0, 1, AV_SAMPLE_FMT_U8), Steady(2), Tenths(0, 1, AV_SAMPLE_FMT_U8)),
      {.outputs = {{}, Sound()}});
  ASSERT_TRUE(IsOk(outcome.status));
  EXPECT_EQ(Channel(outcome.outputs[1], 1), std::vector<double>(640, 0));
}

TEST(Concat, AnOutputDoesNotDependOnWhatBecomesOfTheOther) {
  const Outcome both = RunGraph("concat=3:1:1", UnevenSegments(), {.outputs = {{}, Sound()}});
  for (const int threads : {1, 3}) {
    for (const char* fate : {"", "atrim=end_sample=0,", "atrim=end=2,"}) {
      const Clip out = Filtered(Cat("concat=3:1:1[out0][a];[a]", fate, "anullsink"),
                                UnevenSegments(), {.threads = threads});
      EXPECT_EQ(Times(out), Times(both.clip())) << fate;
    }
    for (const char* fate : {"", "trim=end_frame=0,", "trim=end_frame=50,"}) {
      const Clip out = Filtered(Cat("concat=3:1:1[v][out0];[v]", fate, "nullsink"),
                                UnevenSegments(), {.outputs = {Sound()}, .threads = threads});
      EXPECT_EQ(Times(out), Times(both.outputs[1])) << fate;
      EXPECT_EQ(Digests(out), Digests(both.outputs[1])) << fate;
    }
  }
}

TEST(Concat, EachStreamHasOneFormatOfItsOwn) {
  const Outcome outcome =
      RunGraph("concat=2:0:2",
               Clips(Tenths(1, 1), NoiseClip(Audio(AV_SAMPLE_FMT_S16, 16000, kMono), 1),
                     Tenths(1, 2), NoiseClip(Audio(AV_SAMPLE_FMT_S16, 32000, kMono), 1)),
               {.outputs = {Sound(), Sound()}});
  EXPECT_EQ(ToString(outcome.clip().format), "8000 Hz stereo fltp");
  EXPECT_EQ(ToString(outcome.outputs[1].format), "16000 Hz mono s16");
}

TEST(Concat, JoinsHundredsOfPiecesOfOneStream) {
  constexpr int kPieces = 200;
  std::string split = Cat("split=", kPieces);
  std::string cuts;
  std::string join;
  Numbers expected;
  for (int i = 0; i < kPieces; ++i) {
    const int frame = kPieces - 1 - i;
    split += Cat("[s", i, "]");
    cuts += Cat("[s", i, "]trim=start_frame=", frame, ":end_frame=", frame + 1,
                ",setpts=PTS-STARTPTS[p", i, "];");
    join += Cat("[p", i, "]");
    expected.push_back(frame);
  }
  const Clip out = Filtered(Cat(split, ";", cuts, join, "concat=", kPieces), Steady(kPieces));
  EXPECT_EQ(NumbersOf(out), expected);
  EXPECT_EQ(out.end_time, kPieces * 40'000);
}

TEST(Concat, RefusesOtherSizesUnlessUnsafe) {
  const auto clips = [] {
    return Clips(NoiseClip(Video(), 2), NoiseClip(Video(AV_PIX_FMT_YUV420P, 16, 12), 2));
  };
  EXPECT_TRUE(FailsWith(RunGraph("concat", clips()).status, {"32x24", "16x12", "scale=32:24"}));
  const Clip out = Filtered("concat=unsafe=1", clips());
  ASSERT_EQ(out.frames.size(), 4);
  EXPECT_EQ(out.frames[3].width(), 32);
}

TEST(Concat, RefusesOtherAspectRatiosButNotUnknownOnes) {
  const auto clips = [](Rational first, Rational second) {
    std::vector<Clip> both = Clips(Steady(1), Steady(1));
    both[0].format.sample_aspect = first;
    both[1].format.sample_aspect = second;
    return both;
  };
  EXPECT_TRUE(FailsWith(RunGraph("concat", clips({1, 1}, {4, 3})).status, {"4/3", "setsar=1/1"}));
  EXPECT_EQ(Filtered("concat", clips({}, {4, 3})).format.sample_aspect, (Rational{4, 3}));
  EXPECT_EQ(Filtered("concat", clips({4, 3}, {})).format.sample_aspect, (Rational{4, 3}));
}

TEST(Concat, RefusesAbsurdCounts) {
  EXPECT_TRUE(FailsWith(RunGraph("concat=v=0", Steady(1)).status, {"no streams"}));
  EXPECT_TRUE(FailsWith(RunGraph("concat=4000:4000:4000", Steady(1)).status, {"4096"}));
}

}  // namespace
}  // namespace fgraph::testing
