// Choosing plugins, their parameters and clips, access in time, and the plugins that are installed.
#include <algorithm>
#include <cmath>

#include "filters/ofx/ofx.h"

namespace fgraph::testing {
namespace {

absl::Status StatusOf(std::string_view plugin, std::string_view options = "") {
  return RunGraph(Ofx(plugin, options), Rgba()).status;
}

TEST(Names, AWholeIdentifierOrAnUnambiguousEnd) {
  EXPECT_TRUE(IsOk(StatusOf("org.fgraph.Gain")));
  EXPECT_TRUE(IsOk(StatusOf("gain")));
  EXPECT_TRUE(IsOk(StatusOf(R"('probe\:Twin')")));
  EXPECT_TRUE(FailsWith(StatusOf("Twin"), {"probe.one.Twin, probe:Twin"}));
  EXPECT_TRUE(FailsWith(StatusOf("Blurr"), {"did you mean 'Blur'", "^"}));
  EXPECT_TRUE(FailsWith(StatusOf("Blur", "sigam=1"), {"did you mean 'sigma'"}));
  EXPECT_TRUE(FailsWith(StatusOf("Blur", "host.tiel=8x8"), {"did you mean 'host.tile'"}));
  EXPECT_TRUE(FailsWith(StatusOf("Blur", "host.context=retimer"), {"only these contexts: filter"}));
}

TEST(Names, TheHighestVersionUnlessOneIsAskedFor) {
  EXPECT_TRUE(Mentions(RunGraph(Ofx("one.Twin"), Rgba()).log, {"Float"}));
  EXPECT_TRUE(Mentions(RunGraph(Ofx("one.Twin", "host.version=1"), Rgba()).log, {"Byte"}));
  EXPECT_TRUE(FailsWith(StatusOf("one.Twin", "host.version=3"), {"1.0, 2.0"}));
}

Outcome Suites(std::string_view options, const RunOptions& run = {}) {
  return RunGraph(Ofx("Suites", Cat("host.size=40x20:host.rate=2:host.duration=2:", options)),
                  Clips(), run);
}

TEST(Parameters, OfEveryTypeInAndOutOfProcess) {
  for (const char* isolate : {"0", "1"}) {
    const Outcome outcome = Suites(
        Cat("Integer=n*2:Integer3D=1|2|n:Boolean=on:Choice=cubic:RGBA=red@0.2:String=a b:Custom=x:"
            "StrChoice=Right:Bytes=four:Parametric=|0/1 1/0 0.5/0.75:host.isolate=",
            isolate));
    EXPECT_EQ(outcome.clip().frames.size(), 4);
    EXPECT_TRUE(Mentions(outcome.log, {"integers 6 1 2 3 boolean 1 choice 2", "colour 1 0 0 0.2",
                                       "String a b", "Custom x", "StrChoice r", "bytes 4",
                                       "curves 0.5 0.75", "changed Choice OfxChangeUserEdited"}));
  }
}

TEST(Parameters, NormalisedDefaultsBecomeCanonical) {
  EXPECT_TRUE(Mentions(Suites("").log, {"point 20 5", "StrChoice l"}));
  EXPECT_TRUE(
      Mentions(Suites("host.project_size=40x8:host.project_offset=0|6").log, {"point 20 8"}));
}

TEST(Parameters, ExpressionsHaveValuesSlopesAndAreasAtAnyTime) {
  EXPECT_TRUE(Mentions(Suites("Double=n*n").log, {"at 3 value 9 later 169 slope 6 area 9 "}));
  EXPECT_TRUE(Mentions(Suites("Double=t:keyed=60*n").log,
                       {"at 2 value 1 later 6 slope 0.5 area 1 keyed 100 "}));
}

TEST(Parameters, AButtonMaySetKeys) {
  EXPECT_TRUE(Mentions(Suites("PushButton=1").log,
                       {"changed keyed OfxChangePluginEdited", "keyed 15 ", "keyed 25 "}));
}

TEST(Parameters, WrongValuesAreRefused) {
  EXPECT_TRUE(FailsWith(Suites("Choice=Cubik").status,
                        {"Nearest, Linear, Cubic", "did you mean 'Cubic'", "^~~~~"}));
  EXPECT_TRUE(FailsWith(Suites("Choice=3").status, {"0 to 2"}));
  EXPECT_TRUE(FailsWith(Suites("keyed=101").status, {"0 to 100"}));
  EXPECT_TRUE(FailsWith(Suites("Double3D=1|2").status, {"3 values"}));
  EXPECT_TRUE(FailsWith(Suites("Parametric=0/0/0").status, {"not a point"}));
}

TEST(Parameters, TakeCommandsAtTheirFrameHoweverFarTheFilterReadsAhead) {
  const auto send = [](Graph& graph) {
    EXPECT_TRUE(FailsWith(graph.SendCommand("ofx", "fetc", "1"), {"did you mean 'fetch'"}));
    EXPECT_TRUE(FailsWith(graph.SendCommand("ofx", "host.draft", "1"), {"cannot change"}));
    EXPECT_TRUE(IsOk(graph.SendCommand("ofx", "fetch", "-1", Duration{120'000})));
  };
  const std::vector<std::uint64_t> in = Digests(Rgba(5));
  EXPECT_EQ(Digests(Filtered(Ofx("Temporal"), Rgba(5), {.before_run = send})),
            (std::vector{in[0], in[1], in[2], in[2], in[3]}));
}

TEST(Suites, ThreadsMemoryProgressTimelineAndBadHandles) {
  EXPECT_TRUE(Mentions(
      Suites("", {.threads = 3}).log,
      {"threads 10 0", "working", "services 0 now 2 until 3 vendor 0", "misuse 9 9 9 9 9 3 10 0"}));
}

TEST(Clips, TheRequiredOnesAndThenOthersThatAreNoMasks) {
  const auto two = [] { return Clips(Rgba(3), Rgba(1, 32, 24, 2)); };
  const std::uint64_t still = Digests(Rgba(1, 32, 24, 2))[0];
  EXPECT_EQ(Digests(Filtered(Ofx("Temporal", "clip=Extra"), two())), std::vector(3, still));
  EXPECT_TRUE(Mentions(RunGraph(Ofx("Temporal"), two()).log, {"mask 0"}));
  EXPECT_TRUE(Mentions(RunGraph(Ofx("Temporal", "host.clips=Source|Mask:clip=Mask"), two()).log,
                       {"mask 1", "Byte Alpha"}));
  EXPECT_TRUE(FailsWith(StatusOf("Temporal", "host.clips=Matte"), {"Source, Mask, Extra"}));
  EXPECT_TRUE(FailsWith(StatusOf("Temporal", "host.clips=Mask"), {"needs the clip 'Source'"}));
}

TEST(Clips, AMaskWithoutAlphaIsItsBrightness) {
  Clip mask = {Video()};
  mask.frames.push_back(Solid(Video(), {126, 128, 128}));
  const Clip out =
      Filtered(Ofx("Temporal", "host.clips=Source|Mask:clip=Mask"), Clips(Rgba(), std::move(mask)));
  EXPECT_NEAR(Sample(out.frames[0], 0, 3, 3), 128, 1);
}

TEST(Clips, AtAnotherRate) {
  Clip slow = Rgba(3, 32, 24, 2);
  slow.format.frame_rate = {25, 2};
  const std::vector<std::uint64_t> in = Digests(slow);
  EXPECT_EQ(Digests(Filtered(Ofx("Temporal", "clip=Extra"), Clips(Rgba(4), std::move(slow)))),
            (std::vector{in[0], in[0], in[1], in[1]}));
}

// Which frame of Rgba(count) each output frame is; -1 for another picture.
std::vector<int> Sources(std::string_view graph, int count) {
  const std::vector<std::uint64_t> in = Digests(Rgba(count));
  std::vector<int> numbers;
  for (const std::uint64_t digest : Digests(Filtered(graph, Rgba(count)))) {
    const auto found = std::ranges::find(in, digest);
    numbers.push_back(found == in.end() ? -1 : static_cast<int>(found - in.begin()));
  }
  return numbers;
}

TEST(Time, FramesOutsideTheClipAreTransparent) {
  EXPECT_EQ(Sources(Ofx("Temporal", "fetch=3:declare=3"), 5), (std::vector{3, 4, -1, -1, -1}));
  EXPECT_EQ(Sources(Ofx("Temporal", "fetch=-3:declare=-3:identity=1:host.margin=0"), 5),
            (std::vector{-1, -1, -1, 0, 1}));
  EXPECT_TRUE(Mentions(RunGraph(Ofx("Temporal"), Rgba(5)).log, {"range 0 4 at 25"}));
}

TEST(Time, AWrongDeclarationNeverGivesAWrongFrame) {
  EXPECT_EQ(Sources(Ofx("Temporal", "fetch=-2"), 5), (std::vector{-1, -1, 0, 1, 2}));
  EXPECT_EQ(Sources(Ofx("Temporal", "fetch=6"), 8), (std::vector{6, 7, -1, -1, -1, -1, -1, -1}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Temporal", "fetch=-4"), Rgba(9)).status,
                        {"fetched frame 0", "host.margin to 4"}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("InOrder", "fetch=4"), Rgba(9)).status, {"fetched frame 4"}));
}

TEST(Time, ARangeTakenFromAnUnknownLengthIsRefused) {
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Temporal", "declare=16777215"), Rgba(3)).status,
                        {"16777215", "which has 3"}));
}

TEST(Time, TheWindowHoldsOnlyWhatIsNeeded) {
  // Ten frames' worth.
  EXPECT_EQ(Sources(Ofx("Temporal", "fetch=7-n:declare=7-n:quiet=1:host.window=31000"), 60),
            std::vector(60, 7));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Temporal", "declare=20:host.window=31000"), Rgba(60)).status,
                        {"host.window", "'Source'"}));
}

TEST(Time, TheWindowGoesToDiskPastTheBudget) {
  for (const std::string& graph :
       {Ofx("Temporal", "fetch=29-2*n:declare=29-2*n:quiet=1"),
        Ofx("Temporal", "fetch=-3:declare=-3:identity=1"), Ofx("Average", "before=9:after=9"),
        Ofx("Average", "before=9:after=9:host.premultiply=1"),
        Ofx("Average", "host.premultiply=1")}) {
    const std::vector<std::uint64_t> wanted = Digests(Filtered(graph, Rgba(30)));
    for (const int memory : {1, 100'000}) {
      EXPECT_EQ(Digests(Filtered(graph, Rgba(30), {.threads = 3, .max_memory = memory})), wanted)
          << graph;
    }
  }
}

TEST(Time, ADomainMayRestOnTheLengthOfEveryInput) {
  EXPECT_EQ(Filtered(Ofx("Temporal", "append=1"), Clips(Rgba(9), Rgba(20))).frames.size(), 29);
}

TEST(Time, RetimersAndTimeDomainsSetTheLength) {
  EXPECT_EQ(Sources(Ofx("Retimer", "SourceTime=n/2"), 3), (std::vector{0, 0, 1, 1, 2}));
  EXPECT_EQ(Sources(Ofx("Retimer", "SourceTime=n-2"), 2), (std::vector{-1, -1, 0, 1}));
  EXPECT_EQ(Sources(Ofx("Retimer", "SourceTime=5-n"), 6), (std::vector{5, 4, 3, 2, 1, 0}));
  EXPECT_EQ(Sources(Ofx("Retimer"), 2), (std::vector{0, 1}));
  EXPECT_EQ(Sources(Ofx("Temporal", "length=3"), 2), (std::vector{0, 1, -1}));
  EXPECT_EQ(Sources(Ofx("Plain", "host.duration=0.08"), 5), (std::vector{0, 1}));
}

TEST(Time, StartsFromZeroAndKeepsTheInputsTimes) {
  const Outcome outcome =
      RunGraph("setpts=100+N*N," + Ofx("Plain", "grow=-1:enable='lt(n,2)'"), Rgba(3));
  EXPECT_EQ(Times(outcome.clip()), (std::vector<std::int64_t>{100, 101, 104}));
  EXPECT_EQ(Count(outcome.log, "render 0 ") + Count(outcome.log, "render 1 "),
            Count(outcome.log, "render "));
  EXPECT_EQ(Digest(outcome.clip().frames[2]), Digests(Rgba(3))[2]);
}

TEST(Installed, GainAverageAndDissolve) {
  const Clip in = Rgba(3);
  const Clip other = Rgba(3, 32, 24, 2);
  const auto at = [](const Clip& clip, int n, int c) { return Sample(clip.frames[n], c, 9, 5); };
  const Clip gained = Filtered(Ofx("Gain", "gain=0.5|1|n"), Rgba(3));
  EXPECT_EQ(at(gained, 0, 0), (at(in, 0, 0) + 1) / 2);
  EXPECT_EQ(at(gained, 2, 2), std::min(2 * at(in, 2, 2), 255));
  const Clip averaged = Filtered(Ofx("Average"), Rgba(3));
  EXPECT_NEAR(at(averaged, 0, 1), (at(in, 0, 1) + at(in, 1, 1)) / 2.0, 0.5);
  EXPECT_NEAR(at(averaged, 1, 1), (at(in, 0, 1) + at(in, 1, 1) + at(in, 2, 1)) / 3.0, 0.5);
  const Clip mixed =
      Filtered(Ofx("Dissolve", "Transition=n/2"), Clips(Rgba(3), Rgba(3, 32, 24, 2)));
  EXPECT_EQ(Digest(mixed.frames[0]), Digest(in.frames[0]));
  EXPECT_NEAR(at(mixed, 1, 3), (at(in, 1, 3) + at(other, 1, 3)) / 2.0, 0.5);
  EXPECT_EQ(Digest(mixed.frames[2]), Digest(other.frames[2]));
}

TEST(Installed, BlurIsGaussian) {
  const Clip in = Rgba();
  double sum = 0;
  double total = 0;
  for (int y = -3; y <= 3; ++y) {
    for (int x = -3; x <= 3; ++x) {
      const double weight = std::exp(-0.5 * ((x * x) + (y * y)));
      sum += weight * Sample(in.frames[0], 1, std::max(1 + x, 0), 12 + y);
      total += weight;
    }
  }
  EXPECT_NEAR(Sample(Filtered(Ofx("Blur", "sigma=1"), Rgba()).frames[0], 1, 1, 12), sum / total,
              0.51);
}

TEST(Installed, CheckerStartsFromTheMiddleWithYUpward) {
  const Clip out = Filtered(
      Ofx("Checker", "size=4:color1=red:color2=0|0|1:host.size=16x8:host.duration=0.1"), Clips());
  EXPECT_EQ(out.frames.size(), 3);
  EXPECT_EQ(Sample(out.frames[0], 0, 8, 3), 255);
  EXPECT_EQ(Sample(out.frames[0], 2, 8, 4), 255);
  EXPECT_EQ(Sample(out.frames[0], 2, 7, 3), 255);
}

TEST(Installed, TiledThreadedAndIsolatedEqualPlain) {
  for (const char* plugin : {"Blur", "Average"}) {
    const auto run = [&](const char* options, int threads) {
      return Digests(Filtered(Ofx(plugin, options),
                              NoiseClip(Video(AV_PIX_FMT_YUV422P10, 200, 170), 3),
                              {.threads = threads}));
    };
    const std::vector<std::uint64_t> plain = run("", 1);
    EXPECT_EQ(run("", 4), plain);
    EXPECT_EQ(run("host.tile=70x33", 2), plain);
    EXPECT_EQ(run("host.isolate=1", 2), plain);
  }
}

using OfxCommand = InFolder;

TEST_F(OfxCommand, AGeneratorIsAnInput) {
  const Finished finished = Fgraph(
      Cat("-f lavfi -i '", Ofx("Checker", "host.size=32x24"), "' -frames:v 2 -c:v ffv1 out.mkv"));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_EQ(Ffprobe("-count_frames -show_entries stream=width,nb_read_frames out.mkv"), "32,2\n");
}

TEST_F(OfxCommand, ListsDescribesAndRuns) {
  const std::string with = Cat("export OFX_PLUGIN_PATH='", Bundles(""), "'; fgraph ");
  EXPECT_TRUE(Mentions(Shell(with + "-ofx_plugins").out,
                       {"org.fgraph.Dissolve", "transition", "cannot be loaded",
                        "broken.ofx.bundle: it crashed", "probe.NeedsHardware, in Describe"}));
  EXPECT_TRUE(Mentions(Shell(with + "-h ofx=Blur").out,
                       {"org.fgraph.Blur 1.0", "Source", "sigma", "0 to 1000; default 2"}));
  MakeClip();
  EXPECT_EQ(Shell(with + "-i av.mkv -an -vf ofx=Plain -pix_fmt rgb24 -f md5 -").out,
            Fgraph("-i av.mkv -an -vf format=rgba -pix_fmt rgb24 -f md5 -").out);
}

}  // namespace
}  // namespace fgraph::testing
