// palettegen and paletteuse.
#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "video/color/palette/histogram.h"
#include "video/color/palette/palette_map.h"

namespace fgraph::testing {
namespace {

constexpr std::string_view kBoth = "split[a][b];[a]palettegen[p];[b][p]paletteuse";

// A picture of one row for each list of colours.
Clip Pictures(const std::vector<std::vector<Argb>>& pictures) {
  Clip clip = {Video(AV_PIX_FMT_RGB32, static_cast<int>(pictures[0].size()), 1)};
  for (const std::vector<Argb>& colors : pictures) {
    WritableFrame frame = WritableFrame::Allocate(FrameShape::Of(clip.format)).value();
    std::ranges::copy(colors, frame.mutable_plane(0).row<Argb>(0));
    frame.info().pts = std::ssize(clip.frames);
    clip.frames.push_back(std::move(frame));
  }
  return clip;
}

// Of a picture in ARGB or with a palette.
std::vector<Argb> ColorsOf(const Frame& frame) {
  std::vector<Argb> colors;
  const ConstPlane plane = frame.plane(0);
  for (int y = 0; y < plane.height; ++y) {
    for (int x = 0; x < plane.width; ++x) {
      colors.push_back(frame.layout().palette ? frame.palette()[plane.row(y)[x]]
                                              : plane.row<Argb>(y)[x]);
    }
  }
  return colors;
}

std::set<Argb> SetOf(const Frame& frame) {
  const std::vector<Argb> colors = ColorsOf(frame);
  return {colors.begin(), colors.end()};
}

TEST(PaletteGen, KeepsFewColoursExactlyAndAveragesMore) {
  const auto clip = [] {
    return Pictures({{0xFF000000, 0xFF000004, 0xFFFF0000}, {0xFF000000, 0xFF000004, 0x8000FF00}});
  };
  const Clip all = Filtered("palettegen=transparency_color=blue", clip());
  ASSERT_EQ(Times(all), std::vector<std::int64_t>{0});
  EXPECT_EQ(SetOf(all.frames[0]),
            (std::set<Argb>{0xFF000000, 0xFF000004, 0xFFFF0000, 0xFF00FF00, 0x000000FF}));
  EXPECT_EQ(ColorsOf(all.frames[0]).back(), 0x000000FF);
  EXPECT_EQ(*all.frames[0].info().FindMetadata("lavfi.color_quant_ratio"), "1.000000");
  EXPECT_EQ(SetOf(Filtered("palettegen=3:use_alpha=1", clip()).frames.at(0)),
            (std::set<Argb>{0xFF000002, 0xFFFF0000, 0x8000FF00}));
}

TEST(PaletteGen, CountsWhatItsModeSays) {
  const auto clip = [] { return Pictures({{0xFF000000, 0xFF000000}, {0xFF000000, 0xFF00003C}}); };
  EXPECT_EQ(ColorsOf(Filtered("palettegen=2", clip()).frames.at(0))[0], 0xFF00000F);
  EXPECT_EQ(ColorsOf(Filtered("palettegen=2:stats_mode=diff", clip()).frames.at(0))[0], 0xFF000014);
  const Clip each = Filtered("palettegen=2:stats_mode=single", clip());
  ASSERT_EQ(Times(each), (std::vector<std::int64_t>{0, 1}));
  EXPECT_EQ(ColorsOf(each.frames[1])[0], 0xFF00001E);
}

TEST(ColorHistogram, LosesPrecisionRatherThanGrowWithoutBound) {
  ColorHistogram histogram;
  constexpr Argb kCount = ColorHistogram::kMaxColors + 10;
  for (Argb i = 0; i < kCount; ++i) histogram.Add(0xFFFFFFFF - i, 1);
  const std::vector<CountedColor> colors = histogram.Take();
  EXPECT_LT(colors.size(), kCount / 4);
  std::int64_t total = 0;
  for (const CountedColor& each : colors) total += each.count;
  EXPECT_EQ(total, kCount);
  EXPECT_EQ(std::ranges::max(colors, {}, &CountedColor::color).color, 0xFFFFFFFF);
}

TEST(PaletteMap, FindsTheFirstNearestEntry) {
  std::mt19937 random(1);
  for (const bool graded : {false, true}) {
    Palette palette = {};
    for (Argb& entry : palette) entry = (random() & 0xFF7FFF3F) | (graded ? 0xE0000000 : kOpaque);
    PaletteMap map(palette, {.graded = graded});
    for (int i = 0; i < 1000; ++i) {
      const Argb color = random() | (graded && i % 2 == 0 ? 0 : kOpaque);
      const auto nearest = std::ranges::min_element(map.palette(), {}, [&](Argb entry) {
        double distance = 0;
        for (int c = 0; c < kChannels; ++c)
          distance += std::pow(Level(entry, c) - Level(color, c), 2);
        return distance;
      });
      ASSERT_EQ(map.Nearest(Level(color, kRed), Level(color, kGreen), Level(color, kBlue),
                            Level(color, kAlpha)),
                nearest - map.palette().begin());
    }
  }
}

TEST(PaletteUse, CutsAlphaAtTheThresholdOrKeepsIt) {
  const std::vector<Argb> colors = {0xFF102030, 0x7F405060, 0x8000FF00};
  const auto through = [&](std::string_view graph) {
    return ColorsOf(Filtered(graph, Pictures({colors})).frames.at(0));
  };
  EXPECT_EQ(through(kBoth), (std::vector<Argb>{0xFF102030, 0x0000FF00, 0xFF00FF00}));
  EXPECT_EQ(through(Cat(kBoth, "=alpha_threshold=0")),
            (std::vector<Argb>{0xFF102030, 0xFF405060, 0xFF00FF00}));
  EXPECT_EQ(through("split[a][b];[a]palettegen=use_alpha=1[p];[b][p]paletteuse=use_alpha=1"),
            colors);
}

TEST(PaletteUse, FollowsNewPalettesIfAsked) {
  const auto last = [](std::string_view options) {
    const Clip out =
        Filtered(Cat("split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=", options),
                 Pictures({{0xFF808080, 0xFFFFFFFF}, {0xFF808080, 0xFF000000}}));
    return ColorsOf(out.frames.at(1));
  };
  EXPECT_EQ(last("new=0"), (std::vector<Argb>{0xFF808080, 0xFF808080}));
  EXPECT_EQ(last("new=1:diff_mode=rectangle"), (std::vector<Argb>{0xFF808080, 0xFF000000}));
}

TEST(PaletteUse, NewerDithersKeepTheMeanLevel) {
  for (const char* dither : {"sierra3", "burkes", "atkinson"}) {
    const Clip out = Filtered(Cat("color=0x808080:32x32:d=0.04,format=bgra[m];",
                                  "[0]palettegen[p];[m][p]paletteuse=", dither),
                              Pictures({{0xFF404040, 0xFFC0C0C0}}));
    EXPECT_NEAR(std::ranges::count(ColorsOf(out.frames.at(0)), 0xFFC0C0C0), 512, 24) << dither;
  }
}

TEST(PaletteUse, GivesTheSameWhenPicturesWaitInAFile) {
  const auto noise = [] { return NoiseClip(Video(AV_PIX_FMT_RGB32, 48, 32), 40); };
  const Clip out = Filtered(kBoth, noise(), {.max_memory = 1 << 15});
  EXPECT_EQ(out.frames.size(), 40);
  EXPECT_EQ(Digests(out), Digests(Filtered(kBoth, noise())));
}

TEST(PaletteUse, ExplainsWhatCannotWork) {
  const auto status = [](std::string_view graph) {
    return RunGraph(graph, NoiseClip(Video(), 1)).status;
  };
  EXPECT_TRUE(FailsWith(status("split,paletteuse"), {"256 pixels", "32x24"}));
  EXPECT_TRUE(FailsWith(status("color,palettegen[p];[0][p]paletteuse"), {"never ends", "trim"}));
}

using Gif = InFolder;

TEST_F(Gif, DithersEqualFfmpegs) {
  Ffmpeg(
      "-filter_complex 'mandelbrot=s=64x48,trim=end_frame=1,loop=2:1,format=bgra[m];"
      "testsrc2=s=20x14:d=0.12,format=bgra[s];[m][s]overlay=9:9:format=rgb,format=bgra,"
      "split[v],palettegen=24[p]' -map '[v]' -c:v rawvideo in.nut -map '[p]' palette.png");
  std::string graph;
  std::string labels;
  int count = 0;
  for (const char* options : {"none", "bayer", "bayer:0", "heckbert", "floyd_steinberg", "sierra2",
                              "sierra2_4a", "diff_mode=rectangle"}) {
    // Only that search of ffmpeg's settles ties in a way that can be stated.
    graph += Cat("[0][1]paletteuse=", options, "$SEARCH,format=bgra[", count, "o];");
    labels += Cat("[", count++, "o]");
  }
  const std::string line = Cat(" -v error -i in.nut -i palette.png -filter_complex \"", graph,
                               labels, "concat=", count, "\" -fps_mode passthrough -f rawvideo -");
  const Finished ours = Shell(Cat("SEARCH=; fgraph", line));
  const Finished theirs = Shell(Cat("SEARCH=:color_search=bruteforce; ffmpeg", line));
  ASSERT_EQ(ours.out.size(), count * 3 * 64 * 48 * 4) << ours.err;
  const auto same = std::ranges::mismatch(ours.out, theirs.out).in1 - ours.out.begin();
  EXPECT_EQ(same / (64 * 48 * 4), count * 3);
}

}  // namespace
}  // namespace fgraph::testing
