// afade, acrossfade, aecho, adelay, aloop, asetrate and asetnsamples.
#include <numeric>

#include "beside_ffmpeg.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;
using Ticks = std::vector<std::int64_t>;
using Values = std::vector<double>;
using Fades = BesideFfmpeg;
using Delays = BesideFfmpeg;

// Every channel counts 1, 2, 3...
Clip Counting(const Ints& sizes, std::int64_t start = 0, ChannelLayout layout = kMono) {
  return Sound(sizes, [](int, int n) { return n + 1; }, start, 8000, layout);
}

Values Heard(std::string_view graph, Clip clip, const RunOptions& options = {}) {
  return Channel(Filtered(graph, std::move(clip), options), 0);
}

RunOptions Command(const char* filter, const char* option, const char* value, int sample) {
  return {.before_run = [=](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand(filter, option, value, Duration{sample * 125})));
  }};
}

absl::Status Tried(std::string_view graph) { return RunGraph(graph, Counting({4})).status; }

TEST_F(Fades, FollowEachOfFfmpegsCurves) {
  std::vector<std::string> graphs;
  for (const char* curve :
       {"nofade", "tri", "qsin",  "esin",  "hsin", "log",  "ipar", "qua",  "cub",   "squ", "cbr",
        "par",    "exp", "iqsin", "ihsin", "dese", "desi", "losi", "sinc", "isinc", "17"}) {
    graphs.push_back(Cat("[1]afade=in:1100:700:c=", curve));
  }
  ExpectSame(graphs, 1e-7);
}

TEST_F(Fades, AreTimedAndRoundedAsInFfmpeg) {
  ExpectSame({"[0]afade", "[0]afade=out:st=0.05:d=0.11", "[2]afade=t=out:ss=300:st=0:ns=200:c=qua",
              "[0]asetpts=PTS+500,aformat=s16p,afade=st=0.1:d=9", "[0]afade=out:st=7",
              "[1]afade=d=0.3:enable='eq(n,1)'", "[1]aformat=dbl,afade=out:10:1"},
             0);
}

TEST_F(Fades, CrossAsInFfmpeg) {
  // ffmpeg drops a second input that has ended too soon, as a short file does.
  const auto into = [](const char* first, const char* options) {
    return Cat(first, "[a];[1]aloop=-1:1000,atrim=end_sample=4000[b];[a][b]acrossfade=", options);
  };
  ExpectSame({into("[0]anull", "1500"), into("[0]anull", "d=0.1:c1=cub:c2=squ"),
              into("[2]anull", "1700"), into("[1]anull", "ns=1:c1=nofade"),
              into("[1]anull", "d=0.2:o=0:c1=qua"), into("[1]asetpts=PTS+99", "50")},
             0, /*frames=*/false);
}

TEST(Afade, HasTheCurvesAndLevelsOfLaterVersions) {
  const auto middle = [](const char* curve) {
    return Heard(Cat("afade=ns=4:c=", curve), Level(1, {4}))[2];
  };
  EXPECT_TRUE(Near({middle("quat"), middle("quatr"), middle("qsin2"), middle("hsin2")},
                   {0.0625, std::pow(0.5, 0.25), 0.5, 0.25}));
  EXPECT_TRUE(Near(Heard("afade=out:3:2:silence=0.25:unity=0.75", Level(1, {2, 4, 2})),
                   {0.75, 0.75, 0.75, 0.75, 0.5, 0.25, 0.25, 0.25}));
}

TEST(Afade, TakesCommandsAndFramesWithoutTimes) {
  EXPECT_TRUE(Near(Heard("afade=out:ns=4:st=5", Level(1, {2, 3}), Command("afade", "st", "0", 2)),
                   {1, 1, 0.5, 0.25, 0}));
  Clip timeless = Level(1, {2, 3});
  for (Frame& frame : timeless.frames) frame.info().pts = kNoTime;
  EXPECT_TRUE(Near(Heard("afade=ns=4", std::move(timeless)), {0, 0.25, 0.5, 0.75, 1}));
}

TEST(Acrossfade, ShortensAFadeThatAnInputCannotFill) {
  const auto crossed = [](const char* graph, const Ints& first, const Ints& second) {
    return Channel(Filtered(graph, Clips(Level(1, first), Level(10, second))), 0);
  };
  EXPECT_TRUE(Near(crossed("acrossfade=4", {2}, {3, 2}), {0.5, 5, 10, 10, 10}));
  EXPECT_TRUE(Near(crossed("acrossfade=4", {3, 2}, {2}), {1, 1, 1, 0.5, 5}));
  EXPECT_TRUE(Near(crossed("acrossfade=4:o=0", {5}, {2}), {1, 0.75, 0.5, 0.25, 0, 0, 5}));
  EXPECT_TRUE(Near(crossed("acrossfade=4", {}, {2}), {10, 10}));
  EXPECT_TRUE(Near(crossed("acrossfade=4", {2}, {}), {1, 1}));
  EXPECT_TRUE(Mentions(RunGraph("acrossfade=4", Clips(Level(1, {9}), Level(1, {3}))).log,
                       {"input 1 has only 3 samples"}));
}

TEST(Acrossfade, TakesManyInputs) {
  const Clip out =
      Filtered("acrossfade=2:n=3", Clips(Level(1, {3}), Level(10, {5}), Level(100, {3})));
  EXPECT_TRUE(Near(Channel(out, 0), {1, 0.5, 5, 10, 5, 50, 100}));
  EXPECT_EQ(out.end_time, 7);
}

TEST(Acrossfade, ClipsWholeSamples) {
  const Clip out =
      Filtered("[0]aformat=s16[a];[a][1]acrossfade=2:c1=nofade:c2=nofade",
               Clips(Level(-0.75, {2}), Level(-0.75, {2})),
               {.outputs = {{.type = MediaType::kAudio, .sample_formats = {AV_SAMPLE_FMT_S16}}}});
  EXPECT_TRUE(Near(Channel(out, 0), {-1, -1}));
}

TEST(Acrossfade, MakesALongFadeInPiecesFromTheDisk) {
  constexpr int kLength = 300'000;
  const Clip out = Filtered(Cat("acrossfade=", kLength),
                            Clips(Level(0, Ints(6, 50'000)), Level(1, Ints(6, 50'000))),
                            {.max_memory = 1 << 18});
  Values wanted(kLength);
  for (int i = 0; i < kLength; ++i) wanted[i] = static_cast<double>(i) / kLength;
  EXPECT_GT(out.frames.size(), 1);
  EXPECT_TRUE(Near(Channel(out, 0), wanted));
}

TEST_F(Delays, EchoAsInFfmpeg) {
  ExpectSame({"[0]aecho", "[1]aecho=1:1:3.3|70|0.7:1|0.9|0.8", "[2]aecho=0.8:0.88:600:0.4",
              "[0]asetpts=PTS+77,aecho=1:1:1|2:1|1", "[0]aformat=dbl,aecho=0:0.5:64:0.3"},
             0);
}

TEST(Aecho, SoundsAnEchoUnderOneSampleAtOnce) {
  EXPECT_TRUE(Near(Heard("aecho=0.5:1:0.01|0.25:0.25|0.125", Level(1, {1})), {0.75, 0, 0.125}));
}

TEST(Aecho, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("aecho=1:1:10|20:0.5"), {"2 delays and 1 decays", "^"}));
  EXPECT_TRUE(FailsWith(Tried("aecho=delays=90001"), {"90000"}));
  EXPECT_TRUE(FailsWith(Tried("aecho=delays=|"), {"at least one"}));
}

TEST_F(Delays, AreAsLongAsInFfmpeg) {
  ExpectSame(
      {"[0]adelay=10", "[0]adelay=700|20.3", "[2]adelay=5S|0|1s|3:all=1", "[1]adelay=1|900",
       "[0]adelay=delays=600:all=1", "[0]asetpts=PTS+99,adelay=0", "[0]asetpts=PTS+99,adelay",
       "[1]aformat=u8,adelay=33", "[1]asetrate=44100,adelay=12345.7"},
      0);
}

TEST(Adelay, TakesFractionsOfSeconds) {
  EXPECT_TRUE(Near(Heard("adelay=0.00025s", Counting({2})), {0, 0, 1, 2}));
  EXPECT_TRUE(Near(Heard("adelay=0.25ms", Counting({2})), {0, 0, 1, 2}));
}

TEST(Adelay, TakesNoMemoryForSilence) {
  // The delays would need terabytes.
  for (const char* graph : {"adelay=1e9s:all=1", "adelay=1e9s|0"}) {
    const Clip out = Filtered(graph, Counting({5}, 0, kStereo), {.frame_limit = 3});
    EXPECT_EQ(Sizes(out).at(2), 2048);
    EXPECT_TRUE(Near(Levels(out), {0, 0, 0}));
  }
}

TEST(Adelay, KeepsALongDifferenceOnTheDisk) {
  const Clip out =
      Filtered("adelay=150000S|0", Counting(Ints(20, 10'000), 0, kStereo), {.max_memory = 1 << 18});
  Values wanted(350'000, 0);
  std::iota(wanted.begin() + 150'000, wanted.end(), 1);
  EXPECT_TRUE(Near(Channel(out, 0), wanted));
}

TEST(Adelay, FollowsCommandsAndEnable) {
  const auto changed = [](const char* delays) {
    return Heard("adelay=2S", Counting({2, 3}, 0, kStereo), Command("adelay", "delays", delays, 2));
  };
  EXPECT_TRUE(Near(changed("3S"), {0, 0, 0, 1, 2, 3, 4, 5}));
  EXPECT_TRUE(Near(changed("all:0"), {0, 0, 3, 4, 5}));
  const Clip out = Filtered("adelay=1S:enable='n-1'", Counting({2, 2, 2}, 0, kStereo));
  EXPECT_TRUE(Near(Channel(out, 0), {0, 1, 3, 4, 2, 5, 6}));
  EXPECT_EQ(Times(out), (Ticks{0, 2, 4, 6}));
}

TEST(Adelay, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("adelay=-5"), {"negative", "atrim"}));
  EXPECT_TRUE(FailsWith(Tried("adelay=2min"), {"'2min' is not a delay", "1.5s"}));
  EXPECT_TRUE(FailsWith(Tried("adelay=inf"), {"too long"}));
}

TEST_F(Delays, LoopAndRecutAsInFfmpeg) {
  ExpectSame({"[0]aloop=2:2e9", "[0]aloop=3:1500", "[1]aloop=1:1024:1024", "[2]aloop=5:10:9000",
              "[1]aloop=-1:2100,atrim=end_sample=9000", "[0]asetpts=PTS+99,aloop=1:3001",
              "[0]asetrate=11025", "[1]asetpts=PTS+99,asettb=1/32000,asetrate=r=4000",
              "[0]asetnsamples=700", "[2]asetnsamples=n=999:p=0", "[1]asetnsamples=5000",
              "[1]aformat=u8p,asetpts=2*PTS,asetnsamples=1000"},
             0);
}

TEST(Aloop, RepeatsASectionWithinAFrameWithoutGaps) {
  for (const char* graph : {"aloop=2:2:3", "aloop=2:2:time=0.012875"}) {
    const Clip out = Filtered(graph, Counting({2, 4, 1}, 100));
    EXPECT_TRUE(Near(Channel(out, 0), {1, 2, 3, 4, 5, 4, 5, 4, 5, 6, 7}));
    EXPECT_EQ(Times(out), (Ticks{100, 102, 105, 107, 109, 110}));
    EXPECT_EQ(out.end_time, 111);
  }
}

TEST(Aloop, RepeatsAfterAGapButIgnoresJitter) {
  const auto times = [](std::int64_t second) {
    Clip clip = Counting({10, 10});
    clip.frames[1].info().pts = second;
    return Times(Filtered("aloop=1:99", std::move(clip)));
  };
  EXPECT_EQ(times(11), (Ticks{0, 11, 20}));
  EXPECT_EQ(times(5000), (Ticks{0, 5000, 5010}));
}

TEST(Aloop, KeepsALongSectionOnTheDisk) {
  const Values out = Heard("aloop=1:1e9:7", Counting(Ints(20, 10'000)), {.max_memory = 1 << 18});
  Values wanted(399'993);
  std::iota(wanted.begin(), wanted.begin() + 200'000, 1);
  std::iota(wanted.begin() + 200'000, wanted.end(), 8);
  EXPECT_TRUE(Near(out, wanted));
}

TEST(Aloop, ExplainsItself) {
  EXPECT_TRUE(FailsWith(Tried("aloop=1:1:1:1"), {"not both"}));
  EXPECT_TRUE(FailsWith(Tried("aloop=1:1:-1"), {"needs the option time"}));
  EXPECT_TRUE(Mentions(RunGraph("aloop=3", Counting({4})).log, {"size is 0"}));
}

TEST(Asetrate, StretchesTheEndToo) {
  const Clip out = Filtered("asettb=1/1000,asetrate=2000", Counting({80, 80}));
  EXPECT_EQ(Times(out), (Ticks{0, 40}));
  EXPECT_EQ(out.end_time, 80);
}

TEST(Asetnsamples, FollowsCommandsAndEnable) {
  EXPECT_EQ(
      Sizes(Filtered("asetnsamples=2", Counting({4, 4}), Command("asetnsamples", "n", "3", 4))),
      (Ints{2, 2, 3, 3}));
  EXPECT_EQ(Sizes(Filtered("asetnsamples=2:enable='lt(n,1)'", Counting({5, 7}))),
            (Ints{2, 2, 1, 7}));
  EXPECT_TRUE(FailsWith(RunGraph("asetnsamples=5e7", Counting({1}, 0, kStereo)).status,
                        {"stereo", "at most"}));
}

}  // namespace
}  // namespace fgraph::testing
