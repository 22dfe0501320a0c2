// colorchannelmixer, colorkey, chromakey and rotate.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numbers>
#include <tuple>
#include <vector>

#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"
#include "video/geometry/kernels/rotate.h"

namespace fgraph::testing {
namespace {

// What component `c` of pixel (x, y) should be, for the input `in`.
using Reference = std::function<double(const Frame& in, int c, int x, int y)>;

// Filters noise. Every target must give the same picture, within `tolerance` of `reference`.
void ExpectNear(const std::string& graph, AVPixelFormat format, const Reference& reference,
                double tolerance) {
  SCOPED_TRACE(Cat(graph, " on ", format));
  const auto noise = [&] { return NoiseClip(Video(format, 71, 9), 1); };
  const Clip in = noise();
  const Clip out = Filtered(graph, noise(), {.auto_convert = false});
  const PixelLayout& layout = PixelLayout::Of(format);
  for (int i = 0; i < 71 * 9 * layout.component_count; ++i) {
    const auto [x, y, c] = std::array{i % 71, i / 71 % 9, i / 71 / 9};
    const double want = std::clamp<double>(reference(in.frames[0], c, x, y), 0, layout.max_value());
    ASSERT_NEAR(Sample(out.frames.at(0), c, x, y), want, tolerance) << c << " at " << x << "," << y;
  }
  OnEveryTarget([&] { EXPECT_EQ(Digests(Filtered(graph, noise())), Digests(out)); });
}

// Expects `before`, with `option` set to `value` at the second frame, to act as `after` there.
void ExpectCommand(const std::string& before, std::string_view option, std::string_view value,
                   const std::string& after, AVPixelFormat format) {
  const auto command = [&](Graph& graph) {
    const std::string filter = before.substr(0, before.find('='));
    EXPECT_TRUE(IsOk(graph.SendCommand(filter, option, value, Duration{40'000})));
  };
  const auto noise = [&] { return NoiseClip(Video(format), 2); };
  const auto out = Digests(Filtered(before, noise(), {.before_run = command}));
  const auto unchanged = Digests(Filtered(before, noise()));
  EXPECT_EQ(out.at(0), unchanged.at(0));
  EXPECT_NE(out.at(1), unchanged.at(1));
  EXPECT_EQ(out.at(1), Digests(Filtered(after, noise())).at(1));
}

class BesideFfmpeg : public InFolder {
 protected:
  // The input is already in `format`, so that no conversion is compared.
  ::testing::AssertionResult Close(std::string_view filter, AVPixelFormat format,
                                   Size size = {101, 67}) const {
    const std::string file = Cat(format, ".raw");
    if (Read(file).empty())
      Ffmpeg(Cat("-f lavfi -i testsrc2=s=128x96:d=0.08 -s 101x67 -pix_fmt ", format,
                 " -f rawvideo ", file));
    return CloseToFfmpeg(Cat("-filter_threads 1 -f rawvideo -video_size 101x67 -pixel_format ",
                             format, " -i ", file, " -vf '", filter, "'"),
                         format, size, 55);
  }
};

void ExpectMixed(const std::vector<double>& gains, AVPixelFormat format, double tolerance) {
  std::string graph = "colorchannelmixer";
  for (int i = 0; i < 16; ++i) graph += Cat(i == 0 ? "=" : ":", gains[i]);
  const auto reference = [&](const Frame& in, int c, int x, int y) {
    double sum = 0;
    for (int i = 0; i < in.layout().component_count; ++i) {
      sum += std::rint(gains[(4 * c) + i] * Sample(in, i, x, y));
    }
    return sum;
  };
  ExpectNear(graph, format, reference, tolerance);
}

TEST(ColorChannelMixer, AddsUpRoundedProducts) {
  for (const AVPixelFormat format :
       {AV_PIX_FMT_RGB24, AV_PIX_FMT_ABGR, AV_PIX_FMT_GBRAP10, AV_PIX_FMT_BGR48}) {
    ExpectMixed({.393, .769, .189, 0, -.349, 2, -2, .11, .272, .534, .131, 0, .2, 0, 0, .77},
                format, 2);
    ExpectMixed({.5, .5, .5, 0, 0, 1.5, -.25, 0, 0, 0, 1, 0, 0, 0, 0, 1}, format, 0);
    ExpectMixed({1.3, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, .6}, format, 0);
  }
}

TEST(ColorChannelMixer, UndoesAnEvenGainByAnyMeasure) {
  for (const std::string_view measure : {"lum", "max", "avg", "sum", "nrm", "pwr"}) {
    ExpectNear(Cat("colorchannelmixer=rr=.5:gg=.5:bb=.5:pa=1:pc=", measure), AV_PIX_FMT_GBRAP12,
               Sample, 3);
  }
}

TEST_F(BesideFfmpeg, ColorChannelMixer) {
  const std::string mix = "colorchannelmixer=.393:.769:.189:0:.349:-.286:.168:0.1";
  EXPECT_TRUE(Close(mix, AV_PIX_FMT_RGBA));
  for (const std::string_view measure : {"lum", "max", "avg", "sum", "nrm", "pwr"}) {
    EXPECT_TRUE(Close(Cat(mix, ":pa=0.7:pc=", measure), AV_PIX_FMT_GBRP10));
  }
}

TEST(ColorKey, RampsAlphaWithTheDistance) {
  const auto reference = [](const Frame& in, int c, int x, int y) -> double {
    if (c < 3) return Sample(in, c, x, y);
    const double max = in.layout().max_value();
    const auto level = [&](int i) { return Sample(in, i, x, y) / max; };
    const double distance = std::hypot(level(0) - 0.2, level(1) - 1, level(2)) / std::sqrt(3);
    return std::floor(max * (distance - 0.3) / 0.4);
  };
  for (const AVPixelFormat format : {AV_PIX_FMT_ARGB, AV_PIX_FMT_GBRAP10, AV_PIX_FMT_BGRA64}) {
    ExpectNear("colorkey=0x33ff00:0.3:0.4", format, reference, 1);
  }
}

// At 16 bits, ffmpeg's squares overflow.
TEST(ChromaKey, RampsAlphaWithTheMeanDistanceAround) {
  const auto reference = [](const Frame& in, int c, int x, int y) -> double {
    if (c < 3) return Sample(in, c, x, y);
    const int right = in.width() - 1;
    const int bottom = in.height() - 1;
    const int shift = in.layout().depth - 8;
    double sum = 0;
    for (int i = 0; i < 9; ++i) {
      auto [column, row] = std::pair(x + (i % 3) - 1, y + (i / 3) - 1);
      if (row > bottom) {
        column = right + (i % 3) - 1;
      } else if (column < 0) {
        std::tie(column, row) = std::pair(right - 1, y == 0 ? -1 : row - 1);
      }
      if (row < 0) continue;
      const auto at = [&](int n) {
        return Sample(in, n, std::min(column, right), std::min(row, bottom));
      };
      sum += std::hypot(at(1) - (0x30 << shift), at(2) - (0xC0 << shift));
    }
    return std::floor(((sum / 9 / std::sqrt(2)) - (0.2 * in.layout().max_value())) / 0.3);
  };
  for (const AVPixelFormat format :
       {AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_YUVA444P16}) {
    ExpectNear("chromakey=0x0030c0:0.2:0.3:yuv=1", format, reference, 1);
  }
}

TEST_F(BesideFfmpeg, Keys) {
  EXPECT_TRUE(Close("chromakey=green:0.15:0.3", AV_PIX_FMT_YUVA420P));
  EXPECT_TRUE(Close("chromakey=red:0.3", AV_PIX_FMT_YUVA444P10));
  EXPECT_TRUE(Close("colorkey=lime:0.3:0.15", AV_PIX_FMT_BGRA));
  EXPECT_TRUE(Close("colorkey=yellow:0.4", AV_PIX_FMT_RGBA64));
}

// One sample of a turned plane, where the background is 0.
double Turned(const ConstPlane& in, int depth, const kernels::Rotation& turn, int i, int y) {
  const int samples = in.row_bytes / in.width / (depth > 8 ? 2 : 1);
  const int x = i / samples;
  const double from_x = std::ldexp(turn.x + (x * turn.cosine) + (y * turn.sine), -16);
  const double from_y = std::ldexp(turn.y - (x * turn.sine) + (y * turn.cosine), -16);
  if (from_x < -1 || from_x >= in.width + 1 || from_y < -1 || from_y >= in.height + 1) return 0;
  const auto at = [&](int right, int down) -> double {
    const int column = std::min(std::max(static_cast<int>(from_x), 0) + right, in.width - 1);
    const int row = std::min(std::max(static_cast<int>(from_y), 0) + down, in.height - 1);
    const int index = (column * samples) + (i % samples);
    return depth > 8 ? in.row<std::uint16_t>(row)[index] : in.row(row)[index];
  };
  if (!turn.bilinear) return at(0, 0);
  const double across = from_x - std::floor(from_x);
  return std::lerp(std::lerp(at(0, 0), at(1, 0), across), std::lerp(at(0, 1), at(1, 1), across),
                   from_y - std::floor(from_y));
}

void ExpectTurned(AVPixelFormat format, double angle, bool bilinear) {
  SCOPED_TRACE(Cat(format, " by ", angle));
  const Frame in = Noise({format, 67, 53}, 1);
  const int depth = in.layout().depth;
  const auto sine = static_cast<int>(std::lround(std::ldexp(std::sin(angle), 16)));
  const auto cosine = static_cast<int>(std::lround(std::ldexp(std::cos(angle), 16)));
  const kernels::Rotation turn = {(33 << 16) - (37 * cosine) - (9 * sine) + 1234,
                                  (40 << 16) + (37 * sine) - (9 * cosine), sine, cosine, bilinear};
  const std::vector<std::uint8_t> background(75 * 8);
  const auto turned = [&] {
    WritableFrame out = WritableFrame::Allocate({format, 75, 35}).value();
    RotateRows(in.plane(0), out.mutable_plane(0), 0, 35, depth, turn, background.data());
    return out;
  };
  const Frame out = turned();
  const ConstPlane plane = out.plane(0);
  double worst = 0;
  for (int y = 0; y < plane.height; ++y) {
    for (int i = 0; i < plane.row_bytes / (depth > 8 ? 2 : 1); ++i) {
      const int got = depth > 8 ? plane.row<std::uint16_t>(y)[i] : plane.row(y)[i];
      worst = std::max(worst, std::fabs(got - Turned(in.plane(0), depth, turn, i, y)));
    }
  }
  EXPECT_LE(worst, !bilinear ? 0 : depth == 16 ? 2 : 1.05);
  OnEveryTarget([&] { EXPECT_EQ(Digest(turned()), Digest(out)); });
}

TEST(Rotate, ResamplesEveryKindOfPixelInEveryDirection) {
  for (const AVPixelFormat format : {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY10, AV_PIX_FMT_RGB24,
                                     AV_PIX_FMT_RGBA, AV_PIX_FMT_RGB48, AV_PIX_FMT_RGBA64}) {
    for (const double angle : {0.0, 0.2, std::numbers::pi / 2, 2.3, std::numbers::pi, -1.9, -0.7}) {
      ExpectTurned(format, angle, true);
    }
    ExpectTurned(format, 0.9, false);
  }
}

TEST(Rotate, MovesWholePixelsAtRightAngles) {
  const auto digests = [](std::string_view graph) {
    return Digests(Filtered(graph, NoiseClip(Video(AV_PIX_FMT_YUV420P10, 71, 35), 1)));
  };
  EXPECT_EQ(digests("rotate"), digests("null"));
  EXPECT_EQ(digests("rotate=PI/2:ih:iw"), digests("transpose=clock"));
  EXPECT_EQ(digests("rotate=PI"), digests("hflip,vflip"));
  EXPECT_EQ(digests("rotate=3*PI/2:rotw(PI/2):roth(PI/2)"), digests("transpose=cclock"));
}

TEST(Rotate, RefusesWhatIsNoSizeAngleOrColour) {
  const auto status = [](std::string_view graph) {
    return RunGraph(graph, NoiseClip(Video(), 2)).status;
  };
  EXPECT_TRUE(FailsWith(status("rotate=ow=0"), {"at least 1"}));
  EXPECT_TRUE(FailsWith(status("rotate=oh=roth(t)"), {"not a number"}));
  EXPECT_TRUE(FailsWith(status("rotate=ow=1e6"), {"limit"}));
  EXPECT_TRUE(FailsWith(status("rotate=1/(1-n)"), {"frame 1", "finite"}));
  EXPECT_TRUE(FailsWith(status("rotate=c=nnoe"), {"nnoe"}));
}

TEST_F(BesideFfmpeg, Rotate) {
  EXPECT_TRUE(Close("rotate=0.2+n-20*t:c=teal", AV_PIX_FMT_YUV420P));
  EXPECT_TRUE(Close("rotate=-2:rotw(2):roth(2):none", AV_PIX_FMT_RGBA, {103, 120}));
  EXPECT_TRUE(Close("rotate=7:oh=iw:ow=oh/2:bilinear=0", AV_PIX_FMT_YUV444P10, {51, 101}));
}

TEST(Commands, ChangeMixesKeysAndAngles) {
  ExpectCommand("colorchannelmixer", "gb", "0.3", "colorchannelmixer=gb=0.3", AV_PIX_FMT_RGB24);
  ExpectCommand("colorkey=red:0.4", "color", "blue", "colorkey=blue:0.4", AV_PIX_FMT_RGBA);
  ExpectCommand("chromakey=red:0.3", "blend", "0.5", "chromakey=red:0.3:0.5", AV_PIX_FMT_YUVA420P);
  ExpectCommand("rotate=1", "a", "2*n", "rotate=2", AV_PIX_FMT_YUV420P);
}

}  // namespace
}  // namespace fgraph::testing
