// setparams, colormatrix, the RGB adjustments, tonemap and zscale.
#include <array>
#include <span>

#include "fgraph/av_frame.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"

extern "C" {
#include <libavutil/mastering_display_metadata.h>
}

namespace fgraph::testing {
namespace {

Clip One(Frame frame, AVPixelFormat format) {
  Clip clip = {Video(format, frame.width(), frame.height())};
  frame.info().pts = 0;
  clip.frames.push_back(std::move(frame));
  return clip;
}

// What `graph` makes of a picture of one colour.
std::vector<int> Pixel(std::string_view graph, AVPixelFormat format,
                       const std::vector<int>& color) {
  const Clip out = Filtered(graph, One(Solid(Video(format, 5, 3), color), format));
  std::vector<int> result(color.size());
  for (int c = 0; c < std::ssize(color); ++c) result[c] = Sample(out.frames.at(0), c, 4, 2);
  return result;
}

absl::Status StatusOf(std::string_view graph) {
  return RunGraph(graph, NoiseClip(Video(), 1)).status;
}

class Grading : public InFolder {
 protected:
  static constexpr Size kSize = {64, 144};

  // Arguments that give a picture of that format to each of `graphs`, and output them in turn.
  std::string Each(AVPixelFormat format, const std::vector<std::string>& graphs) const {
    const Frame frame = Noise({format, kSize.width, kSize.height}, 1);
    std::string bytes;
    for (int p = 0; p < frame.plane_count(); ++p) {
      const ConstPlane plane = frame.plane(p);
      for (int y = 0; y < plane.height; ++y) bytes.append(plane.row<char>(y), plane.row_bytes);
    }
    Write("in.raw", bytes);
    std::string text;
    std::string labels;
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      text += Cat("[0]", graphs[i], ",setsar=1[", i, "o];");
      labels += Cat("[", i, "o]");
    }
    return Cat("-f rawvideo -pixel_format ", format, " -video_size ", kSize,
               " -i in.raw -filter_complex_threads 1 -filter_complex '", text, labels,
               "concat=", graphs.size(), ",setpts=N/25/TB'");
  }
};

TEST_F(Grading, ColormatrixEqualsFfmpeg) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV444P}) {
    EXPECT_TRUE(SameAsFfmpeg(Each(format, {"colormatrix=bt601:bt709", "colormatrix=bt2020:fcc",
                                           "setparams=colorspace=bt709,colormatrix=dst=3"})));
  }
}

TEST(ColorMatrix, KeepsDepthAndAsksForWhatItLacks) {
  // 75% red, under BT.601 and BT.709.
  const std::vector<int> red =
      Pixel("colormatrix=bt601:bt709", AV_PIX_FMT_YUV422P10, {260, 399, 848});
  EXPECT_NEAR(red[0], 204, 2);
  EXPECT_NEAR(red[1], 435, 1);
  EXPECT_NEAR(red[2], 848, 1);
  EXPECT_TRUE(FailsWith(StatusOf("colormatrix=bt601"), {"which matrix"}));
  EXPECT_TRUE(FailsWith(StatusOf("colormatrix=dst=bt709"), {"not tagged", "src="}));
}

TEST_F(Grading, RgbAdjustmentsAreCloseToFfmpeg) {
  std::vector<std::string> graphs = {
      "colorbalance=0.3:-0.2:0.1:0.4:0.2:-0.5:-0.3:0.2:0.6",
      "lutrgb=val/2+maxval/4:val/2+maxval/4:val/4+maxval/8,colorbalance=rh=0.1:bm=-0.1:pl=1",
      "colorlevels=rimin=0.1:gimax=0.8:bomin=0.2:romax=0.9:aomax=0.5",
      "colorlevels=romin=0.1:gomax=0.8:preserve=lum",
      "colorlevels=romin=0.1:gomax=0.8:preserve=nrm",
      "colortemperature=1500",
      "colortemperature=3000:0.7:0.5",
      "colortemperature=12000:pl=1",
      "vibrance=0.8",
      "vibrance=-0.7:0.5:-1:2:0.3:0.6:0.1:1"};
  EXPECT_TRUE(CloseToFfmpeg(Each(AV_PIX_FMT_GBRP16, graphs), AV_PIX_FMT_GBRP16, kSize, 80));
  graphs.emplace_back("lutrgb=val/2+20:val/3,colorlevels=-1:-1:0:0:-1:-1");
  EXPECT_TRUE(CloseToFfmpeg(Each(AV_PIX_FMT_RGBA, graphs), AV_PIX_FMT_RGBA, kSize, 55));
}

TEST(RgbAdjustments, AreRightWhereFfmpegIsNot) {
  EXPECT_EQ(Pixel("colorbalance=rs=0.1:pl=1", AV_PIX_FMT_RGB24, {255, 64, 32}),
            (std::vector{255, 64, 32}));
  EXPECT_EQ(Pixel("colorlevels=rimin=0.25:gomax=0.5", AV_PIX_FMT_GBRP10, {512, 1023, 9}),
            (std::vector{341, 512, 9}));
  EXPECT_EQ(
      Pixel("colorlevels=rimin=-1:rimax=-1:romin=0.2:bimax=-1", AV_PIX_FMT_GBRP16, {90, 1, 3}),
      (std::vector{13107, 1, 65535}));
}

TEST(RgbAdjustments, AreTheSameOnEveryTargetAndTakeCommands) {
  const auto noise = [] { return NoiseClip(Video(AV_PIX_FMT_GBRPF32, 71, 3), 1); };
  for (const char* graph : {"exposure=2:0.1,tonemap=gamma:peak=5", "colorbalance=rm=0.3:pl=1",
                            "vibrance=1,colorlevels=rimin=0.1:preserve=pwr"}) {
    const auto digests = Digests(Filtered(graph, noise()));
    OnEveryTarget([&] { EXPECT_EQ(Digests(Filtered(graph, noise())), digests) << graph; });
  }
  for (const auto& words : {std::array{"colorlevels", "rimin", "-1"},
                            std::array{"colortemperature", "temperature", "3000"}}) {
    const auto command = [&](Graph& graph) {
      EXPECT_TRUE(IsOk(graph.SendCommand(words[0], words[1], words[2], Duration{0})));
    };
    EXPECT_EQ(Digests(Filtered(words[0], noise(), {.before_run = command})),
              Digests(Filtered(Cat(words[0], "=", words[1], "=", words[2]), noise())));
  }
}

TEST(RgbAdjustments, LeaveEightBitVideoAtEightBits) {
  const Clip out = Filtered("exposure=0.2,vibrance=0.2,eq=1.1", NoiseClip(Video(), 1));
  EXPECT_EQ(out.format.pixel_format, AV_PIX_FMT_YUV444P);
}

TEST_F(Grading, ExposureAndToneCurvesAreCloseToFfmpeg) {
  std::vector<std::string> graphs = {"exposure=-0.7:-0.05,format=gbrp16"};
  for (const char* options : {"none:desat=0.5", "linear:0.8", "gamma", "gamma:2.4:0:20", "clip:0.3",
                              "reinhard:0.3", "hable:desat=1", "mobius", "mobius:0.6:peak=8"}) {
    graphs.push_back(
        Cat("setparams=colorspace=bt2020nc,exposure=3,tonemap=", options, ",format=gbrp16"));
  }
  EXPECT_TRUE(CloseToFfmpeg(Each(AV_PIX_FMT_GBRPF32, graphs), AV_PIX_FMT_GBRP16, kSize, 80));
  EXPECT_TRUE(FailsWith(StatusOf("tonemap=reinhard:2"), {"at most 1"}));
}

TEST(Tonemap, TakesThePeakFromSideDataAndDropsIt) {
  const auto noise = [] { return NoiseClip(Video(AV_PIX_FMT_GBRPF32), 3); };
  const auto attach = [](Frame& frame, AVFrameSideDataType type, const auto& data) {
    EXPECT_TRUE(IsOk(ReplaceSideData(frame.info(), type, std::as_bytes(std::span(&data, 1)))));
  };
  AVMasteringDisplayMetadata display = {};
  display.max_luminance = {4000, 1};
  display.has_luminance = 1;
  Clip in = noise();
  attach(in.frames[0], AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, display);
  attach(in.frames[1], AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, display);
  attach(in.frames[1], AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, AVContentLightMetadata{600, 200});
  const Clip out = Filtered("tonemap=hable", std::move(in));
  for (const int n : {0, 1, 2}) {
    const Clip expected = Filtered(Cat("tonemap=hable:peak=", n == 0 ? 40 : 6), noise());
    EXPECT_EQ(Digests(out).at(n), Digests(expected).at(n)) << n;
    EXPECT_TRUE(ListSideData(out.frames[n].info()).empty());
  }
}

TEST_F(Grading, SetparamsTagsFramesAndTheFile) {
  const Clip in = NoiseClip(Video(), 1);
  const Clip out = Filtered("setparams=bff:colorspace=bt709,setrange=pc", NoiseClip(Video(), 1));
  EXPECT_EQ(Digests(out), Digests(in));
  EXPECT_EQ(out.frames.at(0).info().field_order, FieldOrder::kBottomFirst);
  EXPECT_EQ(out.frames.at(0).info().color, (ColorSpace{AVCOL_SPC_BT709, AVCOL_RANGE_JPEG}));

  const Clip from_rgb = Filtered("setparams=range=pc:colorspace=gbr,format=yuv420p",
                                 NoiseClip(Video(AV_PIX_FMT_RGB24), 1));
  EXPECT_EQ(from_rgb.format.color, (ColorSpace{.range = AVCOL_RANGE_MPEG}));

  ASSERT_EQ(Fgraph("-filter_complex color=s=16x16:d=0.1,format=yuv420p,"
                   "setparams=tff:pc:bt2020:smpte2084:bt2020nc -c:v ffv1 out.mkv")
                .status,
            0);
  EXPECT_EQ(Ffprobe("-show_entries stream=color_range,color_space,color_transfer,color_primaries "
                    "out.mkv"),
            "pc,bt2020nc,smpte2084,bt2020\n");
}

class ZScale : public Grading {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("zscale").ok()) GTEST_SKIP() << "built without zimg";
  }
};

TEST_F(ZScale, IsCloseToFfmpeg) {
  std::vector<std::string> graphs = {
      "zscale=32:-2:f=lanczos:param_a=4,zscale=64x144:f=spline36",
      "zscale=w=iw*2:h=ih*3:f=bicubic:param_a=0:param_b=0.75,zscale=s=64x144",
      "zscale=rin=limited:r=full",
      "zscale=min=170m:m=709:tin=601:t=709:pin=170m:p=709:c=topleft:agamma=0"};
  for (const char* transfer : {"smpte2084", "arib-std-b67"}) {
    graphs.push_back(
        Cat("setparams=color_primaries=bt2020:colorspace=bt2020nc:color_trc=", transfer,
            ",zscale=t=linear:npl=200,format=gbrpf32le,zscale=p=bt709,tonemap=hable,",
            "zscale=t=bt709:m=bt709:r=tv"));
  }
  for (std::string& graph : graphs) graph += ",format=yuv420p10";
  EXPECT_TRUE(CloseToFfmpeg(Each(AV_PIX_FMT_YUV420P10, graphs), AV_PIX_FMT_YUV420P10, kSize, 50));
  EXPECT_TRUE(CloseToFfmpeg(Each(AV_PIX_FMT_GBRAP16, {"zscale=32:48:d=ordered,format=gbrap"}),
                            AV_PIX_FMT_GBRAP, {32, 48}, 48));
}

TEST_F(ZScale, TakesOddSizesAndUntaggedYuv) {
  EXPECT_EQ(Pixel("zscale=9:7:f=lanczos", AV_PIX_FMT_YUVA420P, {81, 90, 240, 7}),
            (std::vector{81, 90, 240, 7}));
  const Clip red =
      Filtered("zscale,format=gbrap",
               One(Solid(Video(AV_PIX_FMT_YUV420P, 5, 3), {81, 90, 240}), AV_PIX_FMT_YUV420P));
  for (int c = 0; c < 4; ++c)
    EXPECT_NEAR(Sample(red.frames.at(0), c, 4, 2), c % 3 == 0 ? 255 : 0, 1);
}

TEST_F(ZScale, SaysWhatIsMissing) {
  EXPECT_TRUE(FailsWith(StatusOf("zscale=t=linear"), {"not tagged", "transferin="}));
  EXPECT_TRUE(FailsWith(StatusOf("zscale=p=bt709"), {"not tagged", "primariesin="}));
  EXPECT_TRUE(FailsWith(StatusOf("zscale=m=smpte2085"), {"cannot convert", "smpte2085"}));
  EXPECT_TRUE(FailsWith(StatusOf("zscale=8:8:vga"), {"either a size"}));
  EXPECT_TRUE(FailsWith(StatusOf("zscale=8+n:8"), {"worked out once", "scale has them"}));
}

TEST_F(ZScale, DropsHdrMetadataWithTheHdrTransfer) {
  for (const std::string_view transfer : {"linear", "bt709"}) {
    Clip in = NoiseClip(Video(), 1);
    const AVContentLightMetadata light = {600, 200};
    ASSERT_TRUE(IsOk(ReplaceSideData(in.frames[0].info(), AV_FRAME_DATA_CONTENT_LIGHT_LEVEL,
                                     std::as_bytes(std::span(&light, 1)))));
    const Clip out = Filtered(Cat("zscale=tin=smpte2084:t=", transfer), std::move(in));
    EXPECT_EQ(ListSideData(out.frames.at(0).info()).empty(), transfer == "bt709");
    EXPECT_EQ(out.format.color.transfer, transfer == "bt709" ? AVCOL_TRC_BT709 : AVCOL_TRC_LINEAR);
  }
}

}  // namespace
}  // namespace fgraph::testing
