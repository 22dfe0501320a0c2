#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

TEST(Null, PassesFramesAndTheEndTime) {
  for (const auto& [description, format] :
       {std::pair("null", Video()), std::pair("anull", Audio())}) {
    const Clip out = Filtered(description, NoiseClip(format, 5));
    const Clip in = NoiseClip(format, 5);
    EXPECT_EQ(Digests(out), Digests(in));
    EXPECT_EQ(Times(out), Times(in));
    EXPECT_EQ(out.end_time, in.end_time);
  }
}

TEST(Split, GivesEveryOutputEveryFrameWithoutCopies) {
  const Outcome outcome = RunGraph("split=3", NoiseClip(Video(), 40), {.outputs = {{}, {}, {}}});
  ASSERT_TRUE(IsOk(outcome.status));
  for (const Clip& clip : outcome.outputs)
    EXPECT_EQ(Digests(clip), Digests(NoiseClip(Video(), 40)));
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Split, RefusesAnAbsurdCount) {
  EXPECT_TRUE(
      FailsWith(RunGraph("split=100000000", NoiseClip(Video(), 1)).status, {"100000000", "4096"}));
}

TEST(NullSink, TakesEveryFrame) {
  const Outcome outcome = RunGraph("asplit[a][b];[a]anullsink;[b]anull", NoiseClip(Audio(), 70));
  EXPECT_EQ(outcome.clip().frames.size(), 70);
  for (const LinkInfo& link : outcome.links) EXPECT_EQ(link.frames, 70) << link.to;
}

TEST(Format, NeedsAKnownFormat) {
  EXPECT_TRUE(FailsWith(RunGraph("format", NoiseClip(Video(), 1)).status, {"pix_fmts"}));
  EXPECT_TRUE(FailsWith(RunGraph("format=yuv420", NoiseClip(Video(), 1)).status,
                        {"did you mean 'yuv420p'"}));
}

TEST(Buffer, IsFoundByItsInstanceName) {
  Graph graph(BuiltinFilters(), {.checked = true});
  ASSERT_TRUE(
      IsOk(graph.Configure("buffer@in=video_size=32x24:pix_fmt=0:time_base=1/50:pixel_aspect=4/"
                           "3,buffersink@out=pix_fmts=yuv420p")));
  ASSERT_TRUE(IsOk(graph.FindInput("in")->Push(Noise(FrameShape::Of(Video()), 7))));
  Output& out = *graph.FindOutput("out");
  EXPECT_EQ(Digest(out.Pull()->frame), Digest(Noise(FrameShape::Of(Video()), 7)));
  EXPECT_EQ(out.format().time_base, (Rational{1, 50}));
  EXPECT_EQ(out.format().sample_aspect, (Rational{4, 3}));
  EXPECT_EQ(graph.FindInput("out"), nullptr);
}

TEST(Buffer, AudioSinkHasItsFormatsMade) {
  Graph graph(BuiltinFilters(), {.checked = true});
  ASSERT_TRUE(
      IsOk(graph.Configure("abuffer=sample_rate=8000:sample_fmt=fltp:channel_layout=stereo,"
                           "abuffersink=sample_fmts=s16:sample_rates=16000:ch_layouts=mono")));
  EXPECT_EQ(ToString(graph.FindOutput("abuffersink")->format()), "16000 Hz mono s16");
}

TEST(Buffer, NeedsItsFormat) {
  EXPECT_TRUE(FailsWith(Graph(BuiltinFilters()).Configure("buffer=32:24,buffersink"), {"pix_fmt"}));
  EXPECT_TRUE(FailsWith(Graph(BuiltinFilters()).Configure("abuffer,abuffersink"), {"sample_rate"}));
}

}  // namespace
}  // namespace fgraph::testing
