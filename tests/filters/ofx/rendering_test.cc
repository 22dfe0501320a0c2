// What the host does for a frame, as the probes see it.
#include <atomic>
#include <thread>

#include "filters/ofx/ofx.h"

namespace fgraph::testing {
namespace {

std::string LogOf(std::string_view plugin, std::string_view options, Clip clip = Rgba(),
                  int threads = 1) {
  const Outcome outcome = RunGraph(Ofx(plugin, options), std::move(clip), {.threads = threads});
  outcome.clip();
  return outcome.log;
}

TEST(Sequence, BeginAndEndSurroundAllRenders) {
  const std::string log = LogOf("Plain", "host.draft=1", Rgba(2));
  std::size_t at = 0;
  for (const char* event : {"CreateInstance", "BeginSequenceRender",
                            "render 0 None 0,0,32,24 scale 1 sequential 1 interactive 0 draft 1",
                            "render 1 ", "EndSequenceRender", "DestroyInstance"}) {
    at = log.find(event, at);
    ASSERT_NE(at, std::string::npos) << event << " in " << log;
  }
  EXPECT_EQ(Count(log, "SequenceRender"), 2);
  EXPECT_TRUE(Mentions(LogOf("Plain", "host.interactive=1"), {"interactive 1 draft 0"}));
}

TEST(Identity, ForwardsTheReference) {
  Clip clip = Rgba(2);
  const std::uint8_t* samples = clip.frames[1].plane(0).data;
  const Outcome outcome = RunGraph(Ofx("Float", "identity=1"), std::move(clip));
  EXPECT_EQ(outcome.clip().frames[1].plane(0).data, samples);
  EXPECT_EQ(Count(outcome.log, "render"), 0);
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Identity, IsStillCutToTheRegion) {
  const Clip out = Filtered(Ofx("Plain", "identity=1:grow=-4"), Rgba());
  EXPECT_EQ(Sample(out.frames[0], 3, 3, 10), 0);
  EXPECT_EQ(Sample(out.frames[0], 1, 4, 10), Sample(Rgba().frames[0], 1, 4, 10));
}

TEST(Regions, TheWindowIsClippedToTheDefinitionAndTheInterestToTheInput) {
  const Outcome outcome = RunGraph(Ofx("Plain", "grow=-6:margin=2"), Rgba());
  EXPECT_TRUE(Mentions(outcome.log, {"render 0 None 6,6,26,18", "source 4,4,28,20 of 0,0,32,24",
                                     "output 6,6,26,18 of 6,6,26,18"}));
  for (int c = 0; c < 4; ++c) EXPECT_EQ(Sample(outcome.clip().frames[0], c, 5, 23), 0);
  EXPECT_TRUE(Mentions(LogOf("Plain", "grow=10:margin=50"),
                       {"render 0 None 0,0,32,24", "source 0,0,32,24", "of -10,-10,42,34"}));
  EXPECT_EQ(Count(LogOf("Plain", "grow=-20"), "render 0"), 0);
}

TEST(Regions, TheOptionalRegionOfAFetch) {
  EXPECT_TRUE(Mentions(LogOf("Plain", "ask=28"), {"source 0,0,28,24 of"}));
}

TEST(Regions, APluginWithoutTilesGetsAllOfIt) {
  EXPECT_TRUE(Mentions(LogOf("Whole", "grow=3:margin=-8"),
                       {"render 0 None -3,-3,35,27", "source 0,0,32,24"}));
  EXPECT_TRUE(Mentions(LogOf("Whole", "grow=1e10"), {"render 0 None 0,0,32,24"}));
  EXPECT_EQ(Digests(Filtered(Ofx("Whole", "grow=3"), Rgba())), Digests(Rgba()));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Whole", "host.tile=8x8"), Rgba()).status,
                        {"host.tile", "cannot render in tiles"}));
}

TEST(Regions, TheFrameMayBeTheRegion) {
  const Clip out = Filtered(Ofx("Plain", "grow=3:host.frame=region"), Rgba());
  EXPECT_EQ(out.format.size(), (Size{38, 30}));
  EXPECT_EQ(Sample(out.frames[0], 2, 3, 3), Sample(Rgba().frames[0], 2, 0, 0));
  EXPECT_EQ(Filtered(Ofx("Plain", "grow=1e10:host.frame=region"), Rgba()).format.size(),
            (Size{32, 24}));
}

TEST(Regions, Tiles) {
  const std::string log = LogOf("Plain", "host.tile=20x20:margin=1");
  EXPECT_EQ(Count(log, "render 0"), 4);
  EXPECT_TRUE(Mentions(log, {"None 20,20,32,24", "source 19,19,32,24 of"}));
}

TEST(Coordinates, AProxyOfPalD1) {
  StreamFormat format = Video(AV_PIX_FMT_RGBA, 360, 288);
  format.sample_aspect = {16, 15};
  const Outcome outcome = RunGraph(
      Ofx("Plain", "host.scale=0.5:host.project_size=768x432:host.project_offset=0|72:grow=-32"),
      NoiseClip(format, 1));
  EXPECT_TRUE(Mentions(outcome.log, {"project 768 576 size 768 432 offset 0 72",
                                     "render 0 None 15,16,345,272 scale 0.5"}));
  EXPECT_EQ(outcome.clip().format.size(), (Size{360, 288}));
  EXPECT_EQ(outcome.clip().format.sample_aspect, (Rational{16, 15}));
}

TEST(Preferences, ChangeTheRateAndShape) {
  const Clip out = Filtered(Ofx("Plain", "rate=50:aspect=2"), Rgba(2));
  EXPECT_EQ(out.format.size(), (Size{16, 24}));
  EXPECT_EQ(out.format.sample_aspect, (Rational{2, 1}));
  EXPECT_EQ(out.format.frame_rate, (Rational{50, 1}));
  EXPECT_EQ(Times(out), (std::vector<std::int64_t>{0, 1, 2, 3}));
  EXPECT_EQ(Digest(out.frames[0]), Digest(out.frames[1]));
  EXPECT_NE(Digest(out.frames[1]), Digest(out.frames[2]));
}

TEST(Formats, WhatFitsIsNotCopied) {
  for (const auto& [format, seen] :
       {std::pair(AV_PIX_FMT_RGBA, "Byte RGBA"), std::pair(AV_PIX_FMT_RGBA64, "Short RGBA"),
        std::pair(AV_PIX_FMT_RGB24, "Byte RGB ")}) {
    const Outcome outcome = RunGraph(Ofx("Plain"), NoiseClip(Video(format), 2),
                                     {.outputs = {{.pixel_formats = {format}}}});
    EXPECT_EQ(Digests(outcome.clip()), Digests(NoiseClip(Video(format), 2)));
    EXPECT_TRUE(Mentions(outcome.log, {seen}));
    EXPECT_EQ(Count(outcome.log, "downward"), 4);
    EXPECT_EQ(outcome.links.size(), 2);
    EXPECT_EQ(outcome.copies(), 0);
  }
}

TEST(Formats, EveryDepthComesBackAsItWas) {
  for (const auto& [plugin, format] :
       {std::pair("Half", AV_PIX_FMT_RGBA), std::pair("Float", AV_PIX_FMT_RGBA64),
        std::pair("Float", AV_PIX_FMT_GBRAPF32), std::pair("Alpha", AV_PIX_FMT_GRAY16)}) {
    const Outcome outcome = RunGraph(Ofx(plugin), NoiseClip(Video(format, 33, 7), 1),
                                     {.outputs = {{.pixel_formats = {format}}}});
    EXPECT_EQ(Digests(outcome.clip()), Digests(NoiseClip(Video(format, 33, 7), 1))) << plugin;
    EXPECT_TRUE(Mentions(outcome.log, {Cat(" ", plugin, " ")}));
  }
  EXPECT_TRUE(
      Mentions(LogOf("Plain", "host.depth=float"), {"Float RGBA", "unmapped OfxBitDepthFloat"}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Byte", "host.depth=float"), Rgba()).status, {"host.depth"}));
}

TEST(Formats, TenBitsNeverPassThroughEight) {
  const auto deep = [] { return NoiseClip(Video(AV_PIX_FMT_YUV420P10), 1); };
  const Outcome outcome = RunGraph(Ofx("Plain") + ",format=yuv420p", deep());
  EXPECT_TRUE(Mentions(outcome.log, {"Short RGBA None upward Opaque"}));
  EXPECT_TRUE(Mentions(LogOf("Byte", "", deep()), {"losing bit depth"}));
}

TEST(Formats, RowsRunUpwardWhereThatIsFreeOrAskedFor) {
  EXPECT_EQ(Count(LogOf("Plain", "", NoiseClip(Video(), 1)), "downward"), 0);
  EXPECT_EQ(
      Count(RunGraph(Ofx("Plain", "host.positive_rows=1") + ",pad=40:30", Rgba()).log, "downward"),
      0);
}

TEST(Formats, AlphaIsStraightOnLinks) {
  const auto half_red = [] {
    Clip clip = {Video(AV_PIX_FMT_RGBA)};
    clip.frames.push_back(Solid(clip.format, {100, 0, 0, 128}));
    return clip;
  };
  EXPECT_TRUE(Mentions(LogOf("Plain", "", half_red()), {"AlphaUnPremultiplied"}));
  EXPECT_EQ(Sample(Filtered(Ofx("Plain", "premultiplied=1"), half_red()).frames[0], 0, 1, 1), 199);
  EXPECT_EQ(
      Sample(Filtered(Ofx("Plain", "premultiplied=1") + ",format=rgb24", half_red()).frames[0], 0,
             1, 1),
      100);
  const Outcome outcome = RunGraph(Ofx("Float", "host.premultiply=1"), half_red());
  EXPECT_TRUE(Mentions(outcome.log, {"AlphaPremultiplied"}));
  EXPECT_EQ(Sample(outcome.clip().frames[0], 0, 1, 1), 100);
}

Clip Interlaced(FieldOrder order, int height = 24) {
  Clip clip = Rgba(2, 32, height);
  for (Frame& frame : clip.frames) frame.info().field_order = order;
  return clip;
}

TEST(Fields, AreRenderedInTheirOrderHalfAFrameApart) {
  EXPECT_TRUE(Mentions(LogOf("Plain", "", Interlaced(FieldOrder::kTopFirst)),
                       {"render 1 Upper 0,0,32,24", "render 1.5 Lower"}));
  EXPECT_TRUE(Mentions(LogOf("Plain", "", Interlaced(FieldOrder::kBottomFirst)),
                       {"render 0 Lower", "render 0.5 Upper"}));
  EXPECT_TRUE(
      Mentions(LogOf("Plain", "", Interlaced(FieldOrder::kTopFirst, 23)), {"render 0 Lower"}));
}

TEST(Fields, OnceWhereThePluginAllowsAndNothingMoves) {
  const std::string log = LogOf("Once", "", Interlaced(FieldOrder::kTopFirst));
  EXPECT_EQ(Count(log, "render "), 2);
  EXPECT_TRUE(Mentions(log, {"render 1 Both", "RGBA Both"}));
  EXPECT_EQ(Count(LogOf("Once", "margin=n", Interlaced(FieldOrder::kTopFirst)), "render "), 4);
}

TEST(Fields, EveryExtractionGivesTheFrameBack) {
  for (const char* plugin : {"Plain", "Single", "Both"}) {
    for (const int height : {24, 23, 1}) {
      for (const char* options : {"", "identity=1:grow=1:host.tile=8x3"}) {
        const Clip out =
            Filtered(Ofx(plugin, options), Interlaced(FieldOrder::kBottomFirst, height));
        EXPECT_EQ(Digests(out), Digests(Rgba(2, 32, height))) << plugin << height << options;
        EXPECT_EQ(out.frames[0].info().field_order, FieldOrder::kBottomFirst);
      }
    }
  }
}

TEST(Fields, SingleIsHalfHeightByStrideAndPadded) {
  // Rows that still run downward have not been copied.
  EXPECT_TRUE(
      Mentions(LogOf("Single", "", Interlaced(FieldOrder::kTopFirst)),
               {"Upper 0,0,32,12", "source 0,0,32,12 of 0,0,32,12 Byte RGBA Upper downward"}));
  const std::string odd = LogOf("Single", "", Interlaced(FieldOrder::kTopFirst, 23));
  EXPECT_EQ(Count(odd, "source 0,0,32,12 of"), 4);
}

TEST(Fields, DoubledRepeatsTheLinesOfTheFieldAtThatTime) {
  const Clip in = Rgba(2);
  const Clip out =
      Filtered(Ofx("Plain", "progressive=1:rate=50"), Interlaced(FieldOrder::kTopFirst));
  EXPECT_EQ(out.frames[0].info().field_order, FieldOrder::kProgressive);
  for (int n = 0; n < 4; ++n) {
    for (const int y : {6, 7})
      EXPECT_EQ(Sample(out.frames[n], 0, 5, y), Sample(in.frames[n / 2], 0, 5, 6 + (n % 2)));
  }
}

TEST(Threads, AFullySafePluginRendersFramesOrBandsAtOnce) {
  for (const char* plugin : {"Safe", "Banded"}) {
    const Outcome outcome = RunGraph(Ofx(plugin, "sleep=10"), Rgba(9, 256, 256), {.threads = 3});
    EXPECT_EQ(Digests(outcome.clip()), Digests(Rgba(9, 256, 256)));
    EXPECT_TRUE(Mentions(
        outcome.log,
        {"overlap", std::string_view(plugin) == "Safe" ? "sequential 0" : "None 0,64,256,128"}));
  }
}

TEST(Threads, OthersRenderOneFrameAtATimeInOrder) {
  for (const char* plugin : {"Plain", "InOrder", "BestInOrder"}) {
    const std::string log = LogOf(plugin, "sleep=3", Rgba(8), 3);
    EXPECT_EQ(Count(log, "overlap"), 0) << plugin;
    EXPECT_EQ(Count(log, "sequential 1"), 8) << plugin;
  }
}

TEST(Threads, AnUnsafePluginIsAloneAcrossGraphs) {
  for (const auto& [plugin, overlaps] : {std::pair("Unsafe", false), std::pair("Plain", true)}) {
    std::string other;
    std::thread second([&, name = plugin] { other = LogOf(name, "sleep=20", Rgba(20)); });
    const std::string own = LogOf(plugin, "sleep=20", Rgba(20));
    second.join();
    EXPECT_EQ(Count(own + other, "overlap") > 0, overlaps) << plugin;
  }
}

TEST(Threads, APluginMayFetchFromItsOwn) {
  EXPECT_EQ(Digests(Filtered(Ofx("Plain", "fault=own thread"), Rgba(2))), Digests(Rgba(2)));
}

TEST(Abort, FollowsCancellation) {
  for (const char* options : {"fault=spin", "fault=spin:host.isolate=1"}) {
    std::atomic<bool> rendering = false;
    Graph graph(BuiltinFilters(), {.logger = [&](LogLevel, std::string_view line) {
                  rendering = rendering || Count(line, "render 0") > 0;
                }});
    ASSERT_TRUE(IsOk(graph.Configure(Cat("color,", Ofx("Plain", options), ",nullsink"))));
    const std::jthread other([&] {
      while (!rendering) std::this_thread::yield();
      graph.Cancel();
    });
    EXPECT_TRUE(absl::IsCancelled(graph.Run().status()));
  }
}

TEST(BadPlugins, AFailureNamesThePluginFrameAndReason) {
  for (const char* isolate : {"0", "1"}) {
    EXPECT_TRUE(FailsWith(
        RunGraph(Ofx("Plain", Cat("fault='eq(n,2)':host.isolate=", isolate)), Rgba(4)).status,
        {"probe.Plain, in Render at frame 2: lost 3 marbles"}));
  }
}

TEST(BadPlugins, AnIsolatedCrashIsAnOrdinaryError) {
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Plain", "fault='2*eq(n,1)':host.isolate=1"), Rgba(4)).status,
                        {"probe.Plain, at frame 1", "crashed", "in Render"}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Plain", "fault=exit:host.isolate=1"), Rgba()).status,
                        {"status 7 in Render"}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("Crashes"), Rgba()).status, {"probe.Crashes", "crashed"}));
  EXPECT_TRUE(FailsWith(RunGraph(Ofx("NeedsHardware"), Rgba()).status, {"this host lacks"}));
}

TEST(BadPlugins, LeakedImagesAreReclaimed) {
  EXPECT_EQ(Count(LogOf("Plain", "fault=leak", Rgba(4)), "the last leaked image is gone"), 3);
}

}  // namespace
}  // namespace fgraph::testing
