// lut3d, and the files that it reads.
#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "absl/strings/str_replace.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"
#include "video/color/color_cube.h"

namespace fgraph::testing {
namespace {

using Color = std::array<double, 3>;

// Swaps red and blue.
constexpr std::string_view kSwap =
    "LUT_3D_SIZE 2\n0 0 0\n0 0 1\n0 1 0\n0 1 1\n1 0 0\n1 0 1\n1 1 0\n1 1 1\n";

// It is curved in every direction, and leaves the range at both ends.
Color Look(double r, double g, double b) {
  return {(1.2 * r * r) - (0.1 * g * b), 0.5 + (0.5 * std::sin((3 * g) + r - 1.5)),
          (b * b * (1 - (r / 2))) + (g / 5)};
}

std::string LookAsCube(int size) {
  std::string text = Cat("LUT_3D_SIZE ", size, "\n");
  const double last = size - 1;
  for (int i = 0; i < size * size * size; ++i) {
    const std::array point = {i % size, i / size % size, i / size / size};
    const auto [r, g, b] = Look(point[0] / last, point[1] / last, point[2] / last);
    text += Cat(r, " ", g, " ", b, "\n");
  }
  return text;
}

// The weight of the corner (r, g, b), each 0 or 1, for a colour that lies `f` through its cell.
double Weight(std::string_view interp, std::array<int, 3> corner, Color f) {
  double product = 1;
  double least_reached = 1;
  double most_unreached = 0;
  for (int c = 0; c < 3; ++c) {
    const double along = interp == "nearest" ? std::round(f[c]) : f[c];
    if (interp == "tetrahedral" || (interp == "prism" && c != 1)) {
      if (corner[c] == 1) least_reached = std::min(least_reached, along);
      if (corner[c] == 0) most_unreached = std::max(most_unreached, along);
    } else {
      product *= corner[c] == 1 ? along : 1 - along;
    }
  }
  return product * std::max(least_reached - most_unreached, 0.0);
}

// The greatest difference between `out` and what Look(), on a grid of `size`, makes of `in`.
double WorstError(const Frame& in, const Frame& out, int size, std::string_view interp) {
  const double max = in.layout().max_value();
  const double last = size - 1;
  double worst = 0;
  for (int i = 0; i < in.width() * in.height(); ++i) {
    const int x = i % in.width();
    const int y = i / in.width();
    Color cell = {};
    Color f = {};
    for (int c = 0; c < 3; ++c) f[c] = std::modf(Sample(in, c, x, y) * last / max, &cell[c]);
    Color want = {};
    for (int n = 0; n < 8; ++n) {
      const std::array corner = {n % 2, n / 2 % 2, n / 4};
      const Color color = Look((cell[0] + corner[0]) / last, (cell[1] + corner[1]) / last,
                               (cell[2] + corner[2]) / last);
      for (int c = 0; c < 3; ++c) want[c] += max * color[c] * Weight(interp, corner, f);
    }
    for (int c = 0; c < 3; ++c) {
      const double level = std::floor(std::clamp(want[c], 0.0, max));
      worst = std::max(worst, std::fabs(Sample(out, c, x, y) - level));
    }
  }
  return worst;
}

using Lut3d = InFolder;

TEST_F(Lut3d, InterpolatesAlikeOnEveryTarget) {
  // The cells of the smaller table are too steep to be held in bytes.
  for (const int size : {3, 9}) {
    Write("look.cube", LookAsCube(size));
    for (const std::string_view interp : {"nearest", "trilinear", "tetrahedral", "prism"}) {
      for (const AVPixelFormat format : {AV_PIX_FMT_BGR24, AV_PIX_FMT_GBRP10, AV_PIX_FMT_RGBA64}) {
        SCOPED_TRACE(Cat(size, " ", interp, " ", format));
        const std::string graph = Cat("lut3d=", Path("look.cube"), ":interp=", interp);
        const auto noise = [&] { return NoiseClip(Video(format, 301, 3), 1); };
        const Clip out = Filtered(graph, noise(), {.auto_convert = false});
        EXPECT_LE(WorstError(noise().frames[0], out.frames.at(0), size, interp), 1);
        OnEveryTarget([&] { EXPECT_EQ(Digests(Filtered(graph, noise())), Digests(out)); });
      }
    }
  }
}

TEST_F(Lut3d, KeepsEveryByteWithoutAFile) {
  const auto noise = [] { return NoiseClip(Video(AV_PIX_FMT_RGBA, 129, 65), 1); };
  EXPECT_EQ(Digests(Filtered("lut3d", noise())), Digests(noise()));
}

TEST_F(Lut3d, MatchesFfmpeg) {
  Write("look.cube", LookAsCube(9));
  for (const auto& [format, interp] : {std::pair{AV_PIX_FMT_RGB24, "tetrahedral"},
                                       {AV_PIX_FMT_GBRP, "pyramid"},
                                       {AV_PIX_FMT_GBRP12, "prism"},
                                       {AV_PIX_FMT_GBRPF32, "trilinear"}}) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=64x48:d=0.04 -pix_fmt ", format, " -f rawvideo in.raw"));
    EXPECT_TRUE(CloseToFfmpeg(Cat("-f rawvideo -video_size 64x48 -pixel_format ", format,
                                  " -i in.raw -vf lut3d=look.cube:interp=", interp),
                              format == AV_PIX_FMT_GBRPF32 ? AV_PIX_FMT_GBRP16 : format, {64, 48},
                              52));
  }
}

TEST_F(Lut3d, ObeysCommands) {
  const auto command = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("lut3d", "interp", "nearest", Duration{40'000})));
  };
  const auto noise = [] { return NoiseClip(Video(AV_PIX_FMT_RGB24), 2); };
  const auto out = Digests(Filtered("lut3d", noise(), {.before_run = command}));
  EXPECT_EQ(out.at(0), Digests(noise())[0]);
  EXPECT_EQ(out.at(1), Digests(Filtered("lut3d=interp=nearest", noise())).at(1));
}

// ffmpeg ignores where a domain starts.
TEST_F(Lut3d, StretchesTheDomainOverTheTable) {
  Write("swap.cube", Cat("DOMAIN_MIN 0.25 0 0\nDOMAIN_MAX 0.75 2 0.5\n", kSwap));
  Clip in = {Video(AV_PIX_FMT_RGB24)};
  in.frames.push_back(Solid(in.format, {102, 101, 200}));
  in.frames[0].info().pts = 0;
  const Clip out = Filtered("lut3d=" + Path("swap.cube"), std::move(in));
  EXPECT_EQ(Sample(out.frames.at(0), 0, 0, 0), 255);
  EXPECT_EQ(Sample(out.frames.at(0), 1, 0, 0), 50);
  EXPECT_EQ(Sample(out.frames.at(0), 2, 0, 0), 76);
}

TEST_F(Lut3d, ReadsAFileHoweverItWasSaved) {
  const auto digests = [&](std::string_view name, std::string_view bytes) {
    Write(name, bytes);
    return Digests(Filtered("lut3d=" + Path(name), NoiseClip(Video(AV_PIX_FMT_RGB24), 1)));
  };
  const std::string plain(kSwap);
  std::string utf16 = "\xFF\xFE";
  for (const char letter : plain) utf16 += {letter, '\0'};
  const auto want = digests("a.cube", plain);
  EXPECT_EQ(digests("b.CUBE", "\xEF\xBB\xBF" + plain), want);
  EXPECT_EQ(digests("c.cube", utf16), want);
  EXPECT_EQ(digests("d.cube", absl::StrReplaceAll(plain, {{"\n", " # A\r\n\r\n\t"}})), want);
  EXPECT_EQ(digests("e.cube", "TITLE \"#1\"\n" + absl::StrReplaceAll(plain, {{"1", "+.1e1"}})),
            want);
  EXPECT_EQ(digests("f.3dl",
                    "3DMESH\nMesh 0 8\n0 1023\n0 0 0\n255 0 0\n0 255 0\n255 255 0\n"
                    "0 0 255\n255 0 255\n0 255 255\n255 255 255\n\nLUT8\ngamma 1.0"),
            want);
}

TEST_F(Lut3d, NamesTheFileAtFault) {
  const auto status = [](const std::string& graph) {
    return RunGraph(graph, NoiseClip(Video(), 1)).status;
  };
  Write("bad.cube", "LUT_3D_SIZE 2\n0 0 x\n");
  EXPECT_TRUE(FailsWith(status("lut3d=" + Path("bad.cube")), {"bad.cube", "line 2", "'x'"}));
  EXPECT_TRUE(FailsWith(status("lut3d=" + Path("none.cube")), {"cannot read", "none.cube"}));
  EXPECT_TRUE(FailsWith(status("lut3d=look.csp"), {"look.csp", ".cube or .3dl"}));
  EXPECT_TRUE(FailsWith(status("lut3d=clut=first"), {"clut", "not supported"}));
}

TEST(ColorCube, NamesTheLineAtFault) {
  const auto cube = [](std::string_view text) { return ParseCube(text).status(); };
  EXPECT_TRUE(FailsWith(cube(""), {"line 1", "LUT_3D_SIZE"}));
  EXPECT_TRUE(FailsWith(cube("# A\n\nLUT_3D_SIZE 257"), {"line 3", "2 to 256"}));
  EXPECT_TRUE(FailsWith(cube("LUT_1D_SIZE 4"), {"line 1", "1D"}));
  EXPECT_TRUE(FailsWith(cube("LUT_3D_SIZE 256\n0 0 0\n"), {"line 2", "after 1 of"}));
  EXPECT_TRUE(FailsWith(cube("LUT_3D_SIZE 2\n0,5 0 0"), {"line 2", "'0,5'", "with a point"}));
  EXPECT_TRUE(FailsWith(cube("LUT_3D_SIZE 2\n0 0"), {"line 2", "3 numbers"}));
  EXPECT_TRUE(FailsWith(cube("LUT_3D_SIZE 2\n0 nan 0"), {"line 2", "'nan'"}));
  EXPECT_TRUE(FailsWith(cube("LUT_3D_SIZE 2\n0 1e999 0"), {"line 2", "out of range"}));
  EXPECT_TRUE(FailsWith(cube(Cat(kSwap, "0 0 0")), {"line 10", "more than"}));
  EXPECT_TRUE(FailsWith(cube(Cat(kSwap, "DOMAIN_MAX 2 2 2")), {"line 10", "above them"}));
  EXPECT_TRUE(FailsWith(cube(Cat("\nDOMAIN_MAX 1 0 1\n", kSwap)), {"line 2", "maximum"}));
  EXPECT_TRUE(FailsWith(Parse3dl("# A\n0 100 1023\n").status(), {"line 2", "evenly"}));
  EXPECT_TRUE(FailsWith(Parse3dl("Mesh 4 40\n").status(), {"line 1", "8 to 16 bits"}));
}

TEST(ColorCube, WarnsOfWhatItMayHaveMisread) {
  EXPECT_EQ(ParseCube(kSwap).value().warning, "");
  EXPECT_TRUE(Mentions(ParseCube(Cat("DOMIAN_MAX 2 2 2\n", kSwap)).value().warning, {"DOMIAN"}));
  std::string dark = "0 1023\n";
  for (int i = 0; i < 8; ++i) dark += "0 512 1023\n";
  EXPECT_TRUE(Mentions(Parse3dl(dark).value().warning, {"12 bits", "Mesh 4 10"}));
}

}  // namespace
}  // namespace fgraph::testing
