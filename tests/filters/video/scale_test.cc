#include <gtest/gtest.h>

#include <algorithm>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

Size ScaledSize(std::string_view arguments, Size from = {320, 240}) {
  const StreamFormat format = Video(AV_PIX_FMT_YUV420P, from.width, from.height);
  return Filtered(Cat("scale=", arguments), NoiseClip(format, 1)).format.size();
}

Clip SolidClip(const StreamFormat& format, const std::vector<int>& components) {
  Clip clip = {format};
  clip.frames.push_back(Solid(format, components));
  return clip;
}

TEST(Scale, WorksOutTheSize) {
  EXPECT_EQ(ScaledSize("100:50"), (Size{100, 50}));
  EXPECT_EQ(ScaledSize("hd480"), (Size{852, 480}));
  EXPECT_EQ(ScaledSize("s=64x32"), (Size{64, 32}));
  EXPECT_EQ(ScaledSize("w=iw/2"), (Size{160, 240}));
  EXPECT_EQ(ScaledSize("0:100"), (Size{320, 100}));
  EXPECT_EQ(ScaledSize("oh*2:ih/vsub"), (Size{240, 120}));
  EXPECT_EQ(ScaledSize("-1:-1"), (Size{320, 240}));
  EXPECT_EQ(ScaledSize("100:-1"), (Size{100, 75}));
  EXPECT_EQ(ScaledSize("100:-2"), (Size{100, 76}));
  EXPECT_EQ(ScaledSize("-16:100"), (Size{128, 100}));
}

TEST(Scale, ConvertsWhereFormatsDisagree) {
  const Clip clip = Filtered("format=rgb24", SolidClip(Video(), {81, 90, 240}));
  EXPECT_NEAR(Sample(clip.frames[0], 0, 5, 5), 255, 2);
  EXPECT_NEAR(Sample(clip.frames[0], 1, 5, 5), 0, 2);
}

TEST(Scale, FitsOrCoversABox) {
  EXPECT_EQ(ScaledSize("180:320:force_original_aspect_ratio=decrease"), (Size{180, 135}));
  EXPECT_EQ(ScaledSize("180:320:force_original_aspect_ratio=increase"), (Size{427, 320}));
  EXPECT_EQ(ScaledSize("180:320:force_original_aspect_ratio=1:force_divisible_by=8"),
            (Size{176, 128}));
  EXPECT_EQ(ScaledSize("180:320:force_original_aspect_ratio=2:force_divisible_by=8"),
            (Size{432, 320}));
}

TEST(Scale, ADerivedSideNeverVanishes) { EXPECT_EQ(ScaledSize("16:-2", {320, 4}), (Size{16, 2})); }

TEST(Scale, KeepsTheDisplayAspect) {
  StreamFormat format = Video();
  format.sample_aspect = {10, 11};
  EXPECT_EQ(Filtered("scale=16:24", NoiseClip(format, 1)).format.sample_aspect, (Rational{20, 11}));
  format.sample_aspect = {};
  EXPECT_FALSE(Filtered("scale=16:24", NoiseClip(format, 1)).format.sample_aspect.known());
}

TEST(Scale, PassesAFrameThatNeedsNothing) {
  for (const char* graph : {"scale", "scale=32:24", "scale=out_color_matrix=bt601:out_range=tv",
                            "scale=in_range=pc:out_range=pc"}) {
    Clip in = NoiseClip(Video(), 1);
    const Frame original = in.frames[0].Share();
    EXPECT_EQ(Filtered(graph, std::move(in)).frames[0].plane(0).data, original.plane(0).data)
        << graph;
  }
}

TEST(Scale, KeepsTheMatrixAndRange) {
  StreamFormat format = Video();
  format.color = {.matrix = AVCOL_SPC_BT709, .range = AVCOL_RANGE_JPEG};
  for (const char* graph : {"scale=16:12", "format=rgb24,scale=16:12,format=yuv420p"}) {
    const Clip clip = Filtered(graph, SolidClip(format, {200, 110, 140}));
    EXPECT_EQ(clip.format.color, format.color);
    EXPECT_NEAR(Sample(clip.frames[0], 0, 4, 4), 200, 1) << graph;
    EXPECT_NEAR(Sample(clip.frames[0], 2, 4, 4), 140, 1) << graph;
  }
}

TEST(Scale, ConvertsTheMatrixAndRangeWhenAsked) {
  // Red is (81, 90, 240) in BT.601 and (63, 102, 240) in BT.709.
  const Clip hd = Filtered("scale=out_color_matrix=bt709", SolidClip(Video(), {81, 90, 240}));
  EXPECT_EQ(hd.format.color.matrix, AVCOL_SPC_BT709);
  EXPECT_NEAR(Sample(hd.frames[0], 0, 4, 4), 63, 1);
  EXPECT_NEAR(Sample(hd.frames[0], 1, 4, 4), 102, 1);

  const Clip rgb =
      Filtered("scale=in_color_matrix=bt709,format=rgb24", SolidClip(Video(), {63, 102, 240}));
  EXPECT_NEAR(Sample(rgb.frames[0], 0, 4, 4), 255, 2);

  const Clip full = Filtered("scale=out_range=pc", SolidClip(Video(), {235, 128, 128}));
  EXPECT_EQ(Sample(full.frames[0], 0, 4, 4), 255);
}

TEST(Scale, HonoursRangesThatContradictYuvj) {
  const StreamFormat jpeg = Video(AV_PIX_FMT_YUVJ420P);
  const Clip limited = Filtered("scale=out_range=tv", SolidClip(jpeg, {255, 128, 128}));
  EXPECT_EQ(limited.format.pixel_format, AV_PIX_FMT_YUV420P);
  EXPECT_EQ(Sample(limited.frames[0], 0, 4, 4), 235);

  const Clip mended = Filtered("scale=in_range=tv:out_range=pc", SolidClip(jpeg, {235, 128, 128}));
  EXPECT_EQ(Sample(mended.frames[0], 0, 4, 4), 255);
}

TEST(Scale, TakesFlagsInThreeWays) {
  const StreamFormat format = Video(AV_PIX_FMT_GRAY8);
  const Clip in = NoiseClip(format, 1);
  for (const char* graph :
       {"scale=64:48:flags=neighbor", "scale=64:48:sws_flags=neighbor",
        "sws_flags=neighbor;scale=64:48", "sws_flags=lanczos;scale=64:48:neighbor"}) {
    const Clip out = Filtered(graph, NoiseClip(format, 1));
    for (int x = 0; x < 64; ++x) {
      ASSERT_EQ(Sample(out.frames[0], 0, x, 11), Sample(in.frames[0], 0, x / 2, 5)) << graph;
    }
  }
}

TEST(Scale, ParametersKeepTheirFractions) {
  const auto scaled = [](const char* parameters) {
    return Digests(Filtered(Cat("scale=64:48", parameters), NoiseClip(Video(), 1)));
  };
  // The default cubic has B = 0 and C = 0.6.
  EXPECT_EQ(scaled(":param0=0:param1=0.6"), scaled(""));
  EXPECT_NE(scaled(":param0=0:param1=0"), scaled(""));
}

TEST(Scale, KeepsFieldsApart) {
  const auto combed = [](std::string_view graph, FieldOrder order) {
    Clip clip = SolidClip(Video(AV_PIX_FMT_GRAY8), {0});
    WritableFrame frame = clip.frames[0].TryWrite().value();
    for (int y = 1; y < 24; y += 2) std::fill_n(frame.mutable_plane(0).row(y), 32, 200);
    frame.info().field_order = order;
    clip.frames[0] = std::move(frame);
    const Clip out = Filtered(graph, std::move(clip));
    return Sample(out.frames[0], 0, 3, 4) == 0 && Sample(out.frames[0], 0, 3, 5) == 200;
  };
  EXPECT_TRUE(combed("scale=32:12:interl=1", FieldOrder::kProgressive));
  EXPECT_TRUE(combed("scale=32:12:interl=-1", FieldOrder::kTopFirst));
  EXPECT_FALSE(combed("scale=32:12:interl=-1", FieldOrder::kProgressive));
  EXPECT_FALSE(combed("scale=32:12", FieldOrder::kTopFirst));
}

TEST(Scale, MayChangeSizeWithEachFrame) {
  const Clip clip = Filtered("scale=8+4*n:8:eval=frame,pad=32:8:eval=frame",
                             NoiseClip(Video(AV_PIX_FMT_RGBA), 3));
  ASSERT_EQ(clip.frames.size(), 3);
  for (int n = 0; n < 3; ++n) {
    EXPECT_NE(Sample(clip.frames[n], 3, 7 + (4 * n), 4), 255);
    EXPECT_EQ(Sample(clip.frames[n], 3, 8 + (4 * n), 4), 255);
  }
}

TEST(Scale, ACommandChangesTheSizeButNotTheLink) {
  const Outcome outcome =
      RunGraph("scale=16:12", NoiseClip(Video(), 3), {.before_run = [](Graph& graph) {
                 EXPECT_TRUE(IsOk(graph.SendCommand("scale", "w", "iw/4", Duration{40'000})));
               }});
  EXPECT_TRUE(Mentions(outcome.log, {"8x12"}));
  EXPECT_EQ(outcome.clip().frames[2].width(), 16);
}

TEST(Scale, RefusesWhatCannotBe) {
  const auto run = [](const char* graph) { return RunGraph(graph, NoiseClip(Video(), 1)).status; };
  EXPECT_TRUE(FailsWith(run("scale=100000:100000"), {"100000", "limit"}));
  EXPECT_TRUE(FailsWith(run("scale=100000x100000"), {"100000", "limit"}));
  EXPECT_TRUE(FailsWith(run("scale=1e11:-1:force_original_aspect_ratio=2"), {"limit"}));
  EXPECT_TRUE(FailsWith(run("scale=1/0:10"), {"'w'", "limit"}));
  EXPECT_TRUE(FailsWith(run("scale=oh:ow"), {"not a number"}));
  EXPECT_TRUE(FailsWith(run("scale=10:10+t"), {"'h'", "eval=frame"}));
  EXPECT_TRUE(FailsWith(run("scale=w=10:s=vga"), {"'size'"}));
  EXPECT_TRUE(FailsWith(run("scale=10:10:flags=lanczoz"), {"lanczos"}));
  EXPECT_TRUE(FailsWith(run("scale=widht=10"), {"width"}));
}

}  // namespace
}  // namespace fgraph::testing
