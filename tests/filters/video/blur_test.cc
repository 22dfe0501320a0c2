// The blurring and sharpening filters, on every target against plain arithmetic, and beside ffmpeg.
#include "support/targets.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "support/command.h"
#include "support/run.h"

namespace fgraph::testing {
namespace {

using Line = std::vector<double>;
using Picture = std::vector<Line>;  // One component, row by row.

Picture Component(const Frame& frame, int component) {
  const PixelLayout& layout = frame.layout();
  const ConstPlane plane = frame.plane(layout.components[component].plane);
  Picture picture;
  for (int y = 0; y < plane.height; ++y) {
    if (layout.depth == 8) {
      picture.emplace_back(plane.row(y), plane.row(y) + plane.width);
    } else {
      picture.emplace_back(plane.row<std::uint16_t>(y), plane.row<std::uint16_t>(y) + plane.width);
    }
  }
  return picture;
}

Picture Transposed(const Picture& picture) {
  Picture result(picture[0].size());
  for (const Line& row : picture) {
    for (std::size_t x = 0; x < row.size(); ++x) result[x].push_back(row[x]);
  }
  return result;
}

using LineFilter = std::function<Line(Line)>;

Picture Separably(Picture picture, const LineFilter& across, const LineFilter& down) {
  std::ranges::transform(picture, picture.begin(), across);
  picture = Transposed(picture);
  std::ranges::transform(picture, picture.begin(), down);
  return Transposed(picture);
}

// Checks the first component of what `graph` makes of noise, on every target.
void ExpectMakes(const std::string& graph, const StreamFormat& format,
                 const std::function<Picture(Picture)>& reference, double tolerance = 0) {
  SCOPED_TRACE(Cat(graph, " on ", format));
  const Picture expected = reference(Component(NoiseClip(format, 1).frames[0], 0));
  const double max_value = PixelLayout::Of(format.pixel_format).max_value();
  std::vector<std::uint64_t> first;
  OnEveryTarget([&] {
    const Clip out = Filtered(graph, NoiseClip(format, 1), {.auto_convert = false});
    if (!first.empty()) {
      EXPECT_EQ(Digests(out), first);
      return;
    }
    first = Digests(out);
    const Picture actual = Component(out.frames.at(0), 0);
    double worst = 0;
    for (int y = 0; y < format.height; ++y) {
      for (int x = 0; x < format.width; ++x) {
        worst =
            std::max(worst, std::abs(actual[y][x] - std::clamp(expected[y][x], 0.0, max_value)));
      }
    }
    EXPECT_LE(worst, tolerance);
  });
}

// Which components of a yuva420p picture `graph` changes.
std::string Changed(const std::string& graph) {
  const StreamFormat format = Video(AV_PIX_FMT_YUVA420P);
  const Clip in = NoiseClip(format, 1);
  const Clip out = Filtered(graph, NoiseClip(format, 1));
  std::string changed;
  for (int c = 0; c < 4; ++c) {
    if (Component(in.frames[0], c) != Component(out.frames.at(0), c)) changed += "yuva"[c];
  }
  return changed;
}

absl::Status StatusOf(const std::string& graph) {
  return RunGraph(graph, NoiseClip(Video(), 1)).status;
}

class BesideFfmpeg : public InFolder {
 protected:
  static constexpr Size kSize = {131, 77};

  // Makes a clip of that format, and gives the arguments that filter it.
  std::string Arguments(std::string_view format, std::string_view graph) const {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=132x78:d=0.08 -s ", kSize, " -pix_fmt ", format,
               " -c:v rawvideo in.nut"));
    return Cat("-i in.nut -vf \"", graph, "\"");
  }
};

LineFilter Binomial(int side) {
  return [side](Line line) {
    line.insert(line.begin(), side / 2, line.front());
    line.insert(line.end(), side / 2, line.back());
    for (int pass = 1; pass < side; ++pass) {
      for (std::size_t i = 0; i + 1 < line.size(); ++i) line[i] = (line[i] + line[i + 1]) / 2;
      line.pop_back();
    }
    return line;
  };
}

void ExpectSharpens(const StreamFormat& format, Size mask, double amount, double tolerance = 0) {
  const auto reference = [&](Picture picture) {
    const Picture blurred = Separably(picture, Binomial(mask.width), Binomial(mask.height));
    for (int y = 0; y < format.height; ++y) {
      for (int x = 0; x < format.width; ++x) {
        picture[y][x] += std::floor((picture[y][x] - std::round(blurred[y][x])) * amount);
      }
    }
    return picture;
  };
  ExpectMakes(Cat("unsharp=", mask.width, ":", mask.height, ":", amount), format, reference,
              tolerance);
}

TEST(Unsharp, MatchesPlainArithmetic) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV420P10}) {
    for (const Size mask : {Size{3, 3}, Size{5, 5}, Size{7, 3}, Size{5, 9}}) {
      ExpectSharpens(Video(format, 71, 13), mask, 0.625);
    }
    ExpectSharpens(Video(format, 128, 3), {5, 5}, 5);
    ExpectSharpens(Video(format, 2, 9), {5, 5}, -1.75);
  }
}

TEST(Unsharp, IsWithinALevelWhereSumsOutgrowFloats) {
  ExpectSharpens(Video(AV_PIX_FMT_YUV420P, 67, 25), {23, 23}, 1, 1);
  ExpectSharpens(Video(AV_PIX_FMT_YUV420P16, 67, 25), {7, 13}, -1, 1);
}

TEST(Unsharp, HasAnAmountForEachKindOfPlane) {
  EXPECT_EQ(Changed("unsharp"), "y");
  EXPECT_EQ(Changed("unsharp=la=0:ca=1"), "uv");
  EXPECT_EQ(Changed("unsharp=3:3:0:3:3:0:3:3:-1"), "a");
}

TEST(Unsharp, RefusesEvenSizes) {
  EXPECT_TRUE(FailsWith(StatusOf("unsharp=cy=4"), {"odd", "3 or 5"}));
}

TEST_F(BesideFfmpeg, Unsharp) {
  EXPECT_TRUE(SameAsFfmpeg(Arguments("yuv420p", "unsharp=5:5:0.8:3:7:-0.3")));
  EXPECT_TRUE(SameAsFfmpeg(Arguments("yuv444p", "unsharp=lx=7:ly=9:la=2.3")));
}

LineFilter Box(int radius, int power) {
  return [=](Line line) {
    const int count = static_cast<int>(line.size());
    const double reciprocal = std::round(65536.0 / ((2 * radius) + 1)) / 65536;
    for (int pass = 0; pass < power; ++pass) {
      Line mirrored(line.rend() - radius, line.rend());
      mirrored.insert(mirrored.end(), line.begin(), line.end());
      mirrored.insert(mirrored.end(), line.rbegin(), line.rbegin() + radius);
      for (int i = 0; i < count; ++i) {
        const double* window = &mirrored[i];
        line[i] = std::round(std::accumulate(window, window + (2 * radius) + 1, 0.0) * reciprocal);
      }
    }
    return line;
  };
}

void ExpectAverages(const StreamFormat& format, int radius, int power) {
  ExpectMakes(Cat("boxblur=", radius, ":", power), format, [=](Picture picture) {
    return Separably(std::move(picture), Box(radius, power), Box(radius, power));
  });
}

TEST(Boxblur, MatchesPlainArithmetic) {
  for (const AVPixelFormat format : {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY10, AV_PIX_FMT_GRAY16}) {
    ExpectAverages(Video(format, 71, 13), 1, 1);
    ExpectAverages(Video(format, 128, 13), 5, 3);
    ExpectAverages(Video(format, 2, 2), 1, 2);
    ExpectAverages(Video(format, 67, 66), 33, 2);
  }
  ExpectAverages(Video(AV_PIX_FMT_GRAY8, 261, 259), 129, 1);
}

TEST(Boxblur, KeepsWhiteWhite) {
  Clip white = {Video(AV_PIX_FMT_GRAY16)};
  white.frames.push_back(Solid(white.format, {65535}));
  const std::vector<std::uint64_t> before = Digests(white);
  EXPECT_EQ(Digests(Filtered("boxblur=5", std::move(white))), before);
}

TEST(Boxblur, ChromaAndAlphaFollowLumaUnlessGiven) {
  EXPECT_EQ(Changed("boxblur"), "yuva");
  EXPECT_EQ(Changed("boxblur=0"), "");
  EXPECT_EQ(Changed("boxblur=0:cr=1"), "uv");
  EXPECT_EQ(Changed("boxblur=lp=0:ap=1"), "a");
}

TEST(Boxblur, LimitsTheRadiusToHalfThePlane) {
  const Outcome outcome = RunGraph("boxblur=1000", NoiseClip(Video(), 1));
  EXPECT_EQ(Digests(outcome.clip()), Digests(Filtered("boxblur=12:cr=6", NoiseClip(Video(), 1))));
  EXPECT_TRUE(Mentions(outcome.log, {"radius 1000", "using 12"}));
  EXPECT_TRUE(FailsWith(StatusOf("boxblur=h-w"), {"-8", "0 or more"}));
}

TEST_F(BesideFfmpeg, Boxblur) {
  EXPECT_TRUE(SameAsFfmpeg(Arguments("yuv420p", "boxblur=h/7:3:cw/hsub/10:1")));
  EXPECT_TRUE(SameAsFfmpeg(Arguments("yuv422p10le", "boxblur=32:1:4")));
}

}  // namespace
}  // namespace fgraph::testing
