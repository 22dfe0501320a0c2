// drawbox and drawgrid.
#include <gtest/gtest.h>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

using DrawLines = InFolder;

TEST_F(DrawLines, GiveFfmpegsSamples) {
  const std::string chain =
      "drawbox=3:5:21:14:0x37a1c9@0.4,drawbox=-4:ih-h:w=fill:h=7:c=0xd2691e:t=fill,"
      "drawbox=x=(iw-w)/2:y=t*hsub:w=dar*9:h=w:c=invert:t=2,drawbox=c=0x123456@0.9:t=1,"
      "drawgrid=-2:3:11:9:yellow@0.3:2,drawgrid=w=iw/2:c=invert,drawbox=50:9:99:5:red:t=0";
  for (const char* format : {"yuv420p", "yuv410p", "yuva444p", "rgb24", "bgra"}) {
    Ffmpeg(Cat("-y -f lavfi -i testsrc2=s=64x48:d=0.04,scale=61:43 -pix_fmt ", format,
               " -c:v rawvideo in.nut"));
    EXPECT_TRUE(SameAsFfmpeg(Cat("-i in.nut -vf '", chain, "'"))) << format;
  }
}

TEST(DrawBox, ReplacesAlphaOnlyIfAsked) {
  for (const AVPixelFormat format : {AV_PIX_FMT_RGBA, AV_PIX_FMT_YUVA420P}) {
    const Clip in = NoiseClip(Video(format), 1);
    const Clip out = Filtered("drawbox=0:0:8:8:red@0.5:fill:1,drawbox=8:0:8:8:red@0.5:fill",
                              NoiseClip(Video(format), 1));
    EXPECT_EQ(Sample(out.frames[0], 0, 7, 7), format == AV_PIX_FMT_RGBA ? 255 : 81);
    EXPECT_EQ(Sample(out.frames[0], 3, 7, 7), 127);
    EXPECT_EQ(Sample(out.frames[0], 3, 8, 7), Sample(in.frames[0], 3, 8, 7));
  }
}

TEST(DrawBox, KeepsDepthAndRange) {
  const Clip deep = Filtered("drawbox=c=invert:t=1", NoiseClip(Video(AV_PIX_FMT_YUV422P10), 1));
  EXPECT_EQ(deep.format.pixel_format, AV_PIX_FMT_YUV422P10);
  EXPECT_EQ(Sample(deep.frames[0], 0, 31, 5),
            1023 - Sample(NoiseClip(deep.format, 1).frames[0], 0, 31, 5));
  const Clip full = Filtered("drawbox=c=white", NoiseClip(Video(AV_PIX_FMT_YUVJ420P), 1));
  EXPECT_EQ(Sample(full.frames[0], 0, 0, 0), 255);
}

TEST(DrawBox, MovesByCommand) {
  const Clip in = NoiseClip(Video(), 2);
  const Clip out =
      Filtered("drawbox=0:0:4:4:white", NoiseClip(Video(), 2), {.before_run = [](Graph& graph) {
                 EXPECT_TRUE(IsOk(graph.SendCommand("drawbox", "x", "iw-w", Duration{40'000})));
               }});
  EXPECT_EQ(Sample(out.frames[0], 0, 0, 0), 235);
  EXPECT_EQ(Sample(out.frames[1], 0, 0, 0), Sample(in.frames[1], 0, 0, 0));
  EXPECT_EQ(Sample(out.frames[1], 0, 28, 0), 235);
}

TEST(DrawBox, ExplainsItsErrors) {
  const auto status = [](const char* graph) {
    return RunGraph(graph, NoiseClip(Video(), 1)).status;
  };
  EXPECT_TRUE(FailsWith(status("drawbox=x=w:w=x"), {"'x'", "not a number"}));
  EXPECT_TRUE(FailsWith(status("drawgrid=c=invret"), {"'c'", "invret"}));
  EXPECT_TRUE(FailsWith(status("drawbox=box_source=a"), {"not supported"}));
}

}  // namespace
}  // namespace fgraph::testing
