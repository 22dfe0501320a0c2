// The blurring and sharpening filters, on every target against plain arithmetic, and beside ffmpeg.
#include "support/targets.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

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
    for (const Size mask : {Size{3, 3}, Size{5, 5}, Size{7, 7}, Size{11, 3}, Size{3, 11}}) {
      ExpectSharpens(Video(format, 71, 13), mask, 0.625);
    }
    ExpectSharpens(Video(format, 128, 3), {5, 5}, 5);
    ExpectSharpens(Video(format, 2, 9), {5, 5}, -1.75);
    ExpectSharpens(Video(format, 33, 9), {15, 7}, 2);
  }
  ExpectSharpens(Video(AV_PIX_FMT_YUV420P12, 33, 9), {15, 5}, 5);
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

LineFilter Recursive(double sigma, int steps) {
  return [=](Line line) {
    if (sigma == 0) return line;
    const double lambda = sigma * sigma / (2 * steps);
    const double pole = (1 + (2 * lambda) - std::sqrt(1 + (4 * lambda))) / (2 * lambda);
    for (int sweep = 0; sweep < 2 * steps; ++sweep) {
      for (std::size_t i = 1; i < line.size(); ++i) {
        line[i] = ((1 - pole) * line[i]) + (pole * line[i - 1]);
      }
      std::ranges::reverse(line);
    }
    return line;
  };
}

void ExpectSmooths(const StreamFormat& format, double across, double down, int steps) {
  const auto reference = [=](Picture picture) {
    return Separably(std::move(picture), Recursive(across, steps), Recursive(down, steps));
  };
  ExpectMakes(Cat("gblur=", across, ":", steps, ":sigmaV=", down), format, reference, 0.8);
}

TEST(Gblur, MatchesPlainArithmetic) {
  for (const AVPixelFormat format : {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY10, AV_PIX_FMT_GRAY16}) {
    ExpectSmooths(Video(format, 131, 67), 3, 0.5, 1);
    ExpectSmooths(Video(format, 64, 128), 2, 15, 3);
    ExpectSmooths(Video(format, 71, 5), 300, 0, 2);
    ExpectSmooths(Video(format, 1, 9), 0, 1, 6);
  }
}

TEST(Gblur, BlursOnlyTheChosenPlanes) {
  EXPECT_EQ(Changed("gblur=2:planes=10"), "ua");
  EXPECT_EQ(Changed("split[a][b];[a]gblur=2:planes=5[c];[c][b]concat"), "yv");
  EXPECT_EQ(Changed("gblur=0"), "");
}

// A command between two frames must have the effect of giving that option from the start.
void ExpectCommand(const std::string& filter, const std::string& before, const std::string& option,
                   const std::string& value) {
  const auto run = [&](const std::string& arguments, const RunOptions& options = {}) {
    return Digests(Filtered(Cat(filter, "=", arguments), NoiseClip(Video(), 2), options));
  };
  const auto command = [&](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand(filter, option, value, Duration{40'000})));
  };
  EXPECT_EQ(run(before, {.before_run = command}),
            (std::vector{run(before).at(0), run(Cat(before, ":", option, "=", value)).at(1)}));
}

TEST(Gblur, TakesCommands) {
  ExpectCommand("gblur", "steps=2", "sigma", "200");
  ExpectCommand("gblur", "sigma=0", "sigmaV", "2");
}

TEST_F(BesideFfmpeg, Gblur) {
  EXPECT_TRUE(CloseToFfmpeg(Arguments("yuv420p", "gblur=3"), AV_PIX_FMT_YUV420P, kSize, 60));
  EXPECT_TRUE(
      CloseToFfmpeg(Arguments("yuv420p", "gblur=150:3:5:9"), AV_PIX_FMT_YUV420P, kSize, 60));
  EXPECT_TRUE(CloseToFfmpeg(Arguments("grayf32le", "gblur=2:2"), AV_PIX_FMT_GRAY16, kSize, 80));
}

int Extended(int i, int count, Size matrix) {
  if (matrix == Size{3, 3}) i = std::min(i, count - 1);
  const int period = std::max(2 * (count - 1), 1);
  i = std::abs(i) % period;
  return std::min(i, period - i);
}

void ExpectConvolves(const StreamFormat& format, Size size, const std::vector<int>& weights,
                     float scale, float bias) {
  const auto reference = [&](const Picture& in) {
    Picture out = in;
    for (int y = 0; y < format.height; ++y) {
      for (int x = 0; x < format.width; ++x) {
        double sum = 0;
        for (int i = 0; i < std::ssize(weights); ++i) {
          sum += weights[i] *
                 in[Extended(y + (i / size.width) - (size.height / 2), format.height, size)]
                   [Extended(x + (i % size.width) - (size.width / 2), format.width, size)];
        }
        out[y][x] = std::floor((static_cast<float>(sum) * scale) + bias + 0.5F);
      }
    }
    return out;
  };
  const char* mode = size.height == 1 ? "row" : size.width == 1 ? "column" : "square";
  ExpectMakes(Cat("convolution=", ToString(weights), ":0rdiv=", double{scale},
                  ":0bias=", double{bias}, ":0mode=", mode),
              format, reference);
}

// From -1 to 3, in no order.
std::vector<int> Weights(int count) {
  std::vector<int> weights(count);
  for (int i = 0; i < count; ++i) weights[i] = ((i * i * i + i / 3) % 5) - 1;
  return weights;
}

TEST(Convolution, MatchesPlainArithmetic) {
  for (const AVPixelFormat pixels : {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY10, AV_PIX_FMT_GRAY16}) {
    const StreamFormat format = Video(pixels, 71, 13);
    ExpectConvolves(format, {3, 3}, {0, -1, 0, -1, 5, -1, 0, -1, 0}, 1, 0);
    ExpectConvolves(format, {3, 3}, {-3, -1, 0, -1, 1, 1, 0, 1, 2}, 0.25F, 128);
    ExpectConvolves(format, {3, 3}, {16, 32, 16, 32, 64, 32, 16, 32, 16}, 1.0F / 256, 0);
    ExpectConvolves(format, {5, 5}, Weights(25), 0.04F, 7.3F);
    ExpectConvolves(format, {7, 7}, Weights(49), 0.02F, 0);
    ExpectConvolves(format, {1, 49}, Weights(49), 0.02F, 0);
    ExpectConvolves(Video(pixels, 128, 2), {49, 1}, Weights(49), 0.02F, 0);
    ExpectConvolves(Video(pixels, 2, 1), {7, 7}, Weights(49), 0.02F, 0);
  }
  ExpectConvolves(Video(AV_PIX_FMT_GRAY8, 71, 3), {3, 1}, {-900, 40'000, 77}, 2e-5F, 3);
}

TEST(Convolution, HasAMatrixForEachPlane) {
  EXPECT_EQ(Changed("convolution"), "");
  EXPECT_EQ(Changed("convolution=1m=1 1 1:1mode=row:3bias=9"), "ua");
  EXPECT_EQ(Changed("convolution=0rdiv=2:2mode=column"), "y");
}

TEST(Convolution, ExplainsBadMatrices) {
  EXPECT_TRUE(FailsWith(StatusOf("convolution=1 2 1"), {"9, 25 or 49", "mode"}));
  EXPECT_TRUE(FailsWith(StatusOf("convolution=3m=1 1:3mode=row"), {"odd", "not 2"}));
  EXPECT_TRUE(FailsWith(StatusOf("convolution=0.5 1 0.5:0mode=row"), {"'0.5'", "rdiv"}));
}

TEST(Convolution, TakesCommands) {
  ExpectCommand("convolution", "1bias=3", "0m", "1|1|1|0|0|0|1|1|1");
}

TEST_F(BesideFfmpeg, Convolution) {
  const std::string graph = Cat("convolution='0 -1 0 -1 5 -1 0 -1 0':'", ToString(Weights(25)),
                                "':'1 -2 7':2mode=row:1bias=4");
  EXPECT_TRUE(SameAsFfmpeg(Arguments("yuv420p", graph)));
  EXPECT_TRUE(SameAsFfmpeg(Arguments("gbrp12le", graph)));
}

}  // namespace
}  // namespace fgraph::testing
