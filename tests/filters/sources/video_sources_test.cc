// color and the test card, and through them Paint.
#include <gtest/gtest.h>

#include <limits>
#include <set>

#include "fgraph/paint.h"
#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

using Components = std::vector<int>;

Clip Made(std::string_view graph, const RunOptions& options = {}) {
  return Filtered(graph, Clips(), options);
}

Components Pixel(const Frame& frame, int x, int y) {
  Components components(frame.layout().component_count);
  for (int c = 0; c < std::ssize(components); ++c) components[c] = Sample(frame, c, x, y);
  return components;
}

Components Painted(Rgba color, AVPixelFormat pixel_format, const ColorSpace& space = {}) {
  StreamFormat format = Video(pixel_format, 7, 5);
  format.color = space;
  WritableFrame frame = WritableFrame::Allocate(FrameShape::Of(format)).value();
  Paint(color, format).Fill(frame, {0, 0, 7, 5});
  EXPECT_EQ(Pixel(frame, 0, 0), Pixel(frame, 6, 4));
  return Pixel(frame, 6, 4);
}

// These are what ffmpeg 5.1's color source gives.
TEST(Paint, UntaggedSamplesAreFfmpegs) {
  constexpr Rgba kBlue = {0x33, 0x66, 0xCC, 0x7F};
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_YUV420P), (Components{100, 180, 98}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_NV21), (Components{100, 180, 98}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_YUVJ444P), (Components{98, 187, 94}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_YUVA422P10), (Components{403, 724, 394, 509}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_YUV444P16), (Components{0x64E2, 0xB510, 0x62B3}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_BGR24), (Components{0x33, 0x66, 0xCC}));
  EXPECT_EQ(Painted(kBlue, AV_PIX_FMT_GBRAP12), (Components{819, 1638, 3276, 2039}));
  EXPECT_EQ(Painted({}, AV_PIX_FMT_YUV420P10), (Components{64, 514, 514}));
}

TEST(Paint, FollowsTheMatrixAndRange) {
  constexpr Rgba kRed = {255, 0, 0};
  EXPECT_EQ(Painted(kRed, AV_PIX_FMT_YUV444P, {AVCOL_SPC_BT709}), (Components{63, 102, 240}));
  EXPECT_EQ(Painted(kRed, AV_PIX_FMT_YUV444P, {AVCOL_SPC_BT2020_NCL}), (Components{74, 97, 240}));
  EXPECT_EQ(Painted(kRed, AV_PIX_FMT_YUV444P, {.range = AVCOL_RANGE_JPEG}),
            (Components{76, 84, 255}));
}

TEST(Paint, GreyIsFullRangeUnlessTagged) {
  constexpr Rgba kWhite = {255, 255, 255};
  EXPECT_EQ(Painted(kWhite, AV_PIX_FMT_GRAY8), (Components{255}));
  EXPECT_EQ(Painted(kWhite, AV_PIX_FMT_YA8, {.range = AVCOL_RANGE_MPEG}), (Components{235, 255}));
}

TEST(Paint, FillsOnlyWhatIsInTheAreaAndThePicture) {
  const StreamFormat format = Video(AV_PIX_FMT_YUV420P, 6, 4);
  WritableFrame frame = Solid(format, {1, 2, 3}).TryWrite().value();
  const Paint red({255, 0, 0}, format);
  red.Fill(frame, {3, -5, std::numeric_limits<int>::max(), 6});
  red.Fill(frame, {2, 2, -2, 2});
  EXPECT_EQ(Pixel(frame, 2, 0), (Components{1, 2, 3}));
  EXPECT_EQ(Pixel(frame, 3, 0), (Components{81, 2, 3}));
  EXPECT_EQ(Pixel(frame, 5, 0), (Components{81, 90, 240}));
  EXPECT_EQ(Pixel(frame, 5, 1), (Components{1, 90, 240}));
  EXPECT_EQ(Pixel(frame, 1, 2), (Components{1, 2, 3}));
}

TEST(Color, TakesItsOptionsInOrder) {
  const Clip clip = Made("color=red:9x7:10:0.25:2");
  EXPECT_EQ(clip.format.pixel_format, AV_PIX_FMT_YUV420P);
  EXPECT_EQ(clip.format.size(), (Size{8, 6}));
  EXPECT_EQ(clip.format.time_base, (Rational{1, 10}));
  EXPECT_EQ(clip.format.sample_aspect, (Rational{2, 1}));
  EXPECT_EQ(Times(clip), (std::vector<std::int64_t>{0, 1, 2}));
  EXPECT_EQ(Pixel(clip.frames[2], 7, 5), (Components{81, 90, 240}));
  EXPECT_EQ(clip.frames[0].plane(0).data, clip.frames[2].plane(0).data);
}

TEST(Color, PaintsInTheFormatWanted) {
  const Clip clip = Made("color=red@0.5:1x1:d=0.04,format=rgba", {.auto_convert = false});
  EXPECT_EQ(Pixel(clip.frames[0], 0, 0), (Components{255, 0, 0, 127}));
}

TEST(Color, ACommandSparesTheFramesBeforeIt) {
  const Clip clip =
      Made("color=s=4x4:d=0.12", {.before_run = [](Graph& graph) {
             EXPECT_TRUE(IsOk(graph.SendCommand("color", "c", "white", Duration{80'000})));
           }});
  EXPECT_EQ(Sample(clip.frames[1], 0, 0, 0), 16);
  EXPECT_EQ(Sample(clip.frames[2], 0, 0, 0), 235);
}

TEST(TestCard, HasBarsAndARamp) {
  const Clip clip = Made("testsrc=256x200:d=0.04");
  EXPECT_EQ(clip.format.pixel_format, AV_PIX_FMT_RGB24);
  EXPECT_EQ(Pixel(clip.frames[0], 48, 4), (Components{191, 191, 0}));
  EXPECT_EQ(Pixel(clip.frames[0], 208, 4), (Components{0, 0, 191}));
  for (int x = 0; x < 256; ++x) ASSERT_EQ(Pixel(clip.frames[0], x, 126), (Components{x, x, x}));
}

TEST(TestCard, NoTwoFramesAreAlike) {
  const Clip clip = Made("testsrc2=32x24:d=4");
  EXPECT_EQ(clip.format.pixel_format, AV_PIX_FMT_YUV420P);
  const std::vector<std::uint64_t> digests = Digests(clip);
  EXPECT_EQ(std::set(digests.begin(), digests.end()).size(), 100);
}

TEST(TestCard, CoversEveryPixelAtAnySize) {
  for (const char* size : {"1x1", "2x3", "7x5", "131x77", "3x300", "300x2"}) {
    const Clip clip = Made(Cat("testsrc2=", size, ":r=3:d=2:alpha=77,format=rgba"));
    for (const Frame& frame : clip.frames) {
      for (int i = 0; i < frame.width() * frame.height(); ++i) {
        ASSERT_EQ(Sample(frame, 3, i % frame.width(), i / frame.width()), 77) << size;
      }
    }
  }
}

TEST(TestCard, DecimalsChangeTheClockAlone) {
  const auto part = [](int decimals, const char* crop) {
    return Digests(Made(Cat("testsrc=d=0.08:n=", decimals, ",crop=", crop)));
  };
  EXPECT_EQ(part(0, "iw:192:0:0"), part(17, "iw:192:0:0"));
  EXPECT_NE(part(0, "iw:48:0:192"), part(2, "iw:48:0:192"));
}

}  // namespace
}  // namespace fgraph::testing
