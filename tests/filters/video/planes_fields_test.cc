// Filters that take planes and fields apart, and put them together.
#include <gtest/gtest.h>

#include "fgraph/testing/assertions.h"
#include "filters/video/on_noise.h"

namespace fgraph::testing {
namespace {

using PlanesAndFields = OnNoise;

Clip Pictures(AVPixelFormat format, int width, int height, int count = 1) {
  return NoiseClip(Video(format, width, height), count);
}

Clip Flat(AVPixelFormat format, const std::vector<int>& components) {
  Clip clip = Pictures(format, 4, 4);
  clip.frames[0] = Solid(clip.format, components);
  clip.frames[0].info().pts = 0;
  return clip;
}

TEST_F(PlanesAndFields, FieldsAreFfmpegs) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_RGB24, AV_PIX_FMT_YUYV422}) {
    EXPECT_TRUE(Same(format, {34, 16},
                     "[0]field;[0]field=bottom;[0]separatefields;[0]setfield=tff,separatefields;"
                     "[0]weave;[0]weave=b;[0]doubleweave;[0]doubleweave=bottom"));
  }
  // ffmpeg's fieldorder is right only on a frame that it may write on, such as hflip makes.
  EXPECT_TRUE(
      Same(AV_PIX_FMT_YUV422P10, {33, 15},
           "[0]field;[0]field=bottom;[0]hflip,setfield=bff,fieldorder;[0]fieldorder;"
           "[0]hflip,setfield=tff,fieldorder=bff:enable='gt(n,1)';[0]setfield=tff,fieldorder"));
}

TEST_F(PlanesAndFields, InterlaceIsFfmpegs) {
  const std::string_view graph =
      "[0]interlace;[0]interlace=bff;[0]interlace=lowpass=off;[0]interlace=tff:complex;"
      "[0]interlace=bff:complex";
  EXPECT_TRUE(Same(AV_PIX_FMT_YUV420P, {64, 24}, graph));
  EXPECT_TRUE(Same(AV_PIX_FMT_YUV422P10, {64, 19}, graph, 50));
}

TEST_F(PlanesAndFields, ExtractedPlanesAreFfmpegs) {
  EXPECT_TRUE(Same(AV_PIX_FMT_YUVA420P, {33, 15},
                   "[0]extractplanes=v+y+a;[0]extractplanes=u;[0]hflip,alphaextract"));
  EXPECT_TRUE(Same(AV_PIX_FMT_YUV422P10, {33, 15}, "[0]vflip,extractplanes=y+v"));
  for (const AVPixelFormat format : {AV_PIX_FMT_ABGR, AV_PIX_FMT_RGBA64, AV_PIX_FMT_GBRAP12}) {
    EXPECT_TRUE(Same(format, {71, 5}, "[0]extractplanes=r+g+b+a;[0]extractplanes"));
  }
}

TEST_F(PlanesAndFields, MergedAlphaIsFfmpegs) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUVA420P, AV_PIX_FMT_ARGB, AV_PIX_FMT_GBRAP}) {
    EXPECT_TRUE(Same(format, {33, 15},
                     "[1]alphaextract,trim=end_frame=3,split[a][b];[0][a]alphamerge;"
                     "[0][b]alphamerge=shortest=1"));
  }
}

TEST_F(PlanesAndFields, PremultiplyingIsFfmpegs) {
  for (const AVPixelFormat format : {AV_PIX_FMT_GBRAP, AV_PIX_FMT_YUVA444P10, AV_PIX_FMT_GBRAP16}) {
    EXPECT_TRUE(Same(format, {71, 15},
                     "[0]premultiply=inplace=1;[0]unpremultiply=inplace=1;[0]premultiply=5:1"));
  }
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV444P, AV_PIX_FMT_GRAY8, AV_PIX_FMT_GBRPF32}) {
    EXPECT_TRUE(Same(format, {71, 15}, "[0][1]premultiply;[0][1]unpremultiply=planes=1"));
  }
}

TEST(Views, CostNoCopy) {
  for (const std::string_view graph : {"field=bottom", "separatefields", "extractplanes=y"}) {
    Clip in = Pictures(AV_PIX_FMT_YUV420P, 32, 24);
    const ConstPlane luma = in.frames[0].plane(0);
    const Clip out = Filtered(graph, std::move(in));
    EXPECT_EQ(out.frames[0].plane(0).data, luma.row(graph.starts_with("extract") ? 0 : 1)) << graph;
  }
}

TEST(SeparateFields, RepeatsTheRowThatAFieldLacks) {
  const Clip in = Pictures(AV_PIX_FMT_YUV420P, 8, 5);
  const Clip out = Filtered("setfield=tff,separatefields", Pictures(AV_PIX_FMT_YUV420P, 8, 5));
  ASSERT_EQ(out.format.size(), (Size{8, 3}));
  EXPECT_EQ(Sample(out.frames[0], 0, 3, 2), Sample(in.frames[0], 0, 3, 4));
  EXPECT_EQ(Sample(out.frames[1], 0, 3, 2), Sample(in.frames[0], 0, 3, 3));
  EXPECT_EQ(Sample(out.frames[1], 1, 3, 2), Sample(in.frames[0], 1, 3, 2));
  EXPECT_EQ(out.end_time, 2);
}

TEST(SeparateFields, KeepsTimeInTicksThatCannotBeHalved) {
  const Clip out = Filtered("settb=1/2000000000,separatefields,settb=1/1000",
                            Pictures(AV_PIX_FMT_GRAY8, 8, 4, 2));
  EXPECT_EQ(Times(out), (std::vector<std::int64_t>{0, 20, 40, 60}));
  EXPECT_EQ(out.frames[1].info().duration, 20);
}

TEST(Weave, MarksTheEarlierField) {
  const Clip out = Filtered("doubleweave=bottom", Pictures(AV_PIX_FMT_GRAY8, 8, 4, 3));
  ASSERT_EQ(out.frames.size(), 2);
  EXPECT_EQ(out.frames[0].info().field_order, FieldOrder::kBottomFirst);
  EXPECT_EQ(out.frames[1].info().field_order, FieldOrder::kTopFirst);
}

TEST(Interlace, PassesWhatIsInterlacedAlready) {
  const Outcome outcome = RunGraph("setfield=tff,interlace", Pictures(AV_PIX_FMT_GRAY8, 8, 4, 3));
  EXPECT_EQ(Digests(outcome.clip()), Digests(Pictures(AV_PIX_FMT_GRAY8, 8, 4, 3)));
  EXPECT_EQ(Times(outcome.clip()), (std::vector<std::int64_t>{0, 1, 2}));
  EXPECT_TRUE(Mentions(outcome.log, {"setfield=prog"}));
}

TEST(ExtractPlanes, ConvertsAPictureThatLacksThem) {
  const Clip out = Filtered("alphaextract", Pictures(AV_PIX_FMT_YUV420P10, 8, 4));
  EXPECT_EQ(out.format.pixel_format, AV_PIX_FMT_GRAY10);
  EXPECT_EQ(out.format.color.range, AVCOL_RANGE_JPEG);
  EXPECT_EQ(Sample(out.frames[0], 0, 1, 1), 1023);
}

TEST(AlphaMerge, ScalesAMaskOfAnotherDepth) {
  const auto alpha = [](AVPixelFormat picture, AVPixelFormat mask, int value) {
    const Clip out = Filtered("alphamerge", Clips(Pictures(picture, 4, 4), Flat(mask, {value})));
    return Sample(out.frames[0], 3, 2, 2);
  };
  EXPECT_EQ(alpha(AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_GRAY8, 255), 1023);
  EXPECT_EQ(alpha(AV_PIX_FMT_RGBA64, AV_PIX_FMT_GRAY8, 3), 3 * 257);
  EXPECT_EQ(alpha(AV_PIX_FMT_BGRA, AV_PIX_FMT_GRAY16, 100 * 257), 100);
}

TEST(Unpremultiply, ClipsChroma) {
  const Clip out =
      Filtered("unpremultiply=inplace=1", Flat(AV_PIX_FMT_YUVA444P, {36, 20, 138, 51}));
  EXPECT_EQ(Sample(out.frames[0], 0, 0, 0), 116);
  EXPECT_EQ(Sample(out.frames[0], 1, 0, 0), 0);
  EXPECT_EQ(Sample(out.frames[0], 2, 0, 0), 178);
}

TEST(Unpremultiply, KeepsWhatIsOpaqueOrClear) {
  for (const int alpha : {0, 1023}) {
    const auto picture = [&] { return Flat(AV_PIX_FMT_YUVA444P10, {9, 80, 900, alpha}); };
    EXPECT_EQ(Digests(Filtered("unpremultiply=inplace=1", picture())), Digests(picture()));
  }
}

TEST(Premultiply, KeepsTheTimesOfAFasterMaskThatOutlastsThePicture) {
  Clip mask = Pictures(AV_PIX_FMT_GRAY8, 4, 4, 6);
  mask.format.time_base = {1, 50};
  const Clip out =
      Filtered("premultiply", Clips(Pictures(AV_PIX_FMT_GRAY8, 4, 4, 2), std::move(mask)));
  EXPECT_EQ(out.format.time_base, (Rational{1, 50}));
  EXPECT_EQ(Times(out), (std::vector<std::int64_t>{0, 2, 3, 4, 5}));
}

TEST(Planes, ExplainTheirErrors) {
  const auto picture = [](int width) { return Pictures(AV_PIX_FMT_YUV444P, width, 4); };
  EXPECT_TRUE(FailsWith(RunGraph("extractplanes=y+r", picture(8)).status, {"both RGB and YUV"}));
  EXPECT_TRUE(FailsWith(RunGraph("extractplanes=0", picture(8)).status, {"at least one"}));
  for (const std::string_view graph : {"alphamerge", "premultiply"}) {
    EXPECT_TRUE(FailsWith(RunGraph(graph, Clips(picture(8), picture(6))).status, {"scale=8:4"}));
  }
}

}  // namespace
}  // namespace fgraph::testing
