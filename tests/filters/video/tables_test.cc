// curves, eq, fade, hue and the lut filters.
#include "support/targets.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;

// `count` frames of one colour.
Clip Flat(const StreamFormat& format, const Ints& components, int count = 1) {
  Clip clip = {format};
  for (int n = 0; n < count; ++n) {
    clip.frames.push_back(Solid(format, components));
    clip.frames.back().info().pts = n;
  }
  return clip;
}

// That component of each frame's first pixel.
Ints Corners(const Clip& clip, int component = 0) {
  Ints corners;
  for (const Frame& frame : clip.frames) corners.push_back(Sample(frame, component, 0, 0));
  return corners;
}

absl::Status StatusOf(std::string_view graph) {
  return RunGraph(graph, NoiseClip(Video(), 1)).status;
}

// Whether a command at the second of two frames turns the filter `before` into `after`.
::testing::AssertionResult Becomes(const std::string& before, const char* option, const char* value,
                                   std::string_view after) {
  const auto command = [&](Graph& graph) {
    const std::string name = before.substr(0, before.find('='));
    EXPECT_TRUE(IsOk(graph.SendCommand(name, option, value, Duration{40'000})));
  };
  const auto out = Digests(Filtered(before, NoiseClip(Video(), 2), {.before_run = command}));
  if (out.at(0) == Digests(Filtered(before, NoiseClip(Video(), 2))).at(0) &&
      out.at(1) == Digests(Filtered(after, NoiseClip(Video(), 2))).at(1)) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << before << " does not become " << after;
}

class TablesInFolder : public InFolder {
 protected:
  static constexpr Size kSize = {68, 44};

  // The arguments that read six noisy pictures. No conversion then comes between the two programs.
  std::string Input(AVPixelFormat format) const {
    Ffmpeg(Cat("-y -f lavfi -i testsrc2=d=0.24:s=", kSize, ",noise=alls=70:allf=t -pix_fmt ",
               format, " -c:v rawvideo in.nut"));
    return "-i in.nut";
  }

  // The graphs run side by side, each to a stream of its own.
  void ExpectSame(AVPixelFormat format, std::initializer_list<std::string_view> graphs) const {
    std::string arguments = Input(format);
    int n = 0;
    for (const std::string_view graph : graphs) {
      arguments += Cat(" -filter_complex \"[0]", graph, "[v", n, "]\" -map [v", n, "]");
      ++n;
    }
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }

  void ExpectClose(AVPixelFormat format, std::string_view graph, double decibels) const {
    EXPECT_TRUE(CloseToFfmpeg(Cat(Input(format), " -vf \"", graph, "\""), format, kSize, decibels));
  }
};

TEST_F(TablesInFolder, EqIsAsInFfmpeg) {
  ExpectSame(AV_PIX_FMT_YUV420P,
             {"eq=1.2:0.1:1.3", "eq=-9:-0.2", "eq=gamma=1.3:gamma_r=2:gamma_g=0.8:gamma_weight=0.6",
              "eq=brightness=t-n/r/3:saturation=n:eval=frame"});
  ExpectSame(AV_PIX_FMT_GRAY8, {"eq=gamma=0.5:saturation=2"});
}

TEST_F(TablesInFolder, EqKeepsDepthThatFfmpegDrops) {
  EXPECT_EQ(Corners(Filtered("eq=2", Flat(Video(AV_PIX_FMT_YUV420P10), {601, 512, 512}))),
            Ints{686});
  ExpectClose(AV_PIX_FMT_YUV420P10, "eq=1.2:0.1:1.3:1.1", 45);
}

TEST_F(TablesInFolder, HueIsAsInFfmpeg) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10}) {
    ExpectSame(format, {"hue=h=30:s=1.2", "hue=s=n/2:b=t*9-1", "hue=h=10:H=pts*tb*r:s=-12"});
  }
}

TEST_F(TablesInFolder, CurvesAreAsInFfmpeg) {
  ExpectSame(AV_PIX_FMT_RGB24, {"curves=color_negative", "curves=cross_process", "curves=darker",
                                "curves=increase_contrast", "curves=lighter",
                                "curves=linear_contrast", "curves=medium_contrast",
                                "curves=negative", "curves=strong_contrast", "curves=vintage"});
  ExpectClose(AV_PIX_FMT_GBRP12, "curves=darker:all='0.1/0 0.5/0.7 0.9/1':g=0.3/0.4", 80);
}

TEST_F(TablesInFolder, CurvesReadPhotoshopFiles) {
  std::string file;
  for (const int number : {4, 2, 3, 0, 0, 150, 127, 255, 255, 2, 10, 3, 250, 200}) {
    file += {'\0', static_cast<char>(number)};
  }
  Write("good.acv", file);
  ExpectClose(AV_PIX_FMT_RGB24, "curves=vintage:psfile=good.acv", 60);
  Write("short.acv", file.substr(0, file.size() - 1));
  EXPECT_TRUE(FailsWith(StatusOf("curves=psfile=" + Path("short.acv")), {"cut short", ".acv"}));
  EXPECT_TRUE(FailsWith(StatusOf("curves=psfile=" + Path("none.acv")), {"cannot read"}));
}

TEST_F(TablesInFolder, LutsAreAsInFfmpeg) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV420P10, AV_PIX_FMT_BGRA,
                                     AV_PIX_FMT_GBRAP12, AV_PIX_FMT_RGB48}) {
    ExpectSame(format, {"lut=val*1.2-10:negval:a=val/3",
                        "lut=r=gammaval(0.7):u=gammaval709(2):b=val/2+w-h+minval"});
  }
}

TEST_F(TablesInFolder, FadeIsAsInFfmpeg) {
  ExpectSame(AV_PIX_FMT_YUV420P,
             {"fade=in:1:3", "fade=out:st=0.05:d=0.1", "fade=st=0.05:n=3", "fade=s=2:d=0.1"});
  ExpectSame(AV_PIX_FMT_RGBA, {"fade=n=4", "fade=n=4:c=orange", "fade=out:1:3:alpha=1"});
  ExpectSame(AV_PIX_FMT_YUVA420P, {"fade=out:0:4", "fade=d=0.1:alpha=1"});
  ExpectSame(AV_PIX_FMT_YUV420P16, {"fade=n=7"});
}

TEST(TableFilters, NeighboursGiveWhatTheyWouldApart) {
  const char* graph = "eq=1.2:gamma=1.1,hue=s=1.3,lutyuv=u=negval,hue=20:b=1,fade=in:0:4";
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10}) {
    const StreamFormat video = Video(format, 71, 9);
    EXPECT_EQ(Digests(Filtered(graph, NoiseClip(video, 3))),
              Digests(Filtered(graph, NoiseClip(video, 3), {.fusion = false})));
  }
}

TEST(Hue, TurnsChromaExactlyOnEveryTarget) {
  for (const AVPixelFormat format :
       {AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUV444P10, AV_PIX_FMT_YUV444P16}) {
    for (const double gain : {0.75, -10.0}) {
      const Clip in = NoiseClip(Video(format, 131, 3), 1);
      const std::int64_t cos = std::lrint(std::cos(2) * 65536 * gain);
      const std::int64_t sin = std::lrint(std::sin(2) * 65536 * gain);
      const std::int64_t grey = 1 << (PixelLayout::Of(format).depth - 1);
      const auto sample = [&](std::int64_t sum) {
        return std::clamp<std::int64_t>(grey + ((sum + 32768) >> 16), 0, (2 * grey) - 1);
      };
      OnEveryTarget([&] {
        const Clip out = Filtered(Cat("hue=H=2:s=", gain), NoiseClip(in.format, 1));
        for (int i = 0; i < 131 * 3; ++i) {
          const auto at = [i](const Clip& clip, int c) {
            return Sample(clip.frames.at(0), c, i % 131, i / 131);
          };
          const std::int64_t u = at(in, 1) - grey;
          const std::int64_t v = at(in, 2) - grey;
          ASSERT_EQ(at(out, 1), sample((u * cos) - (v * sin))) << ToString(format);
          ASSERT_EQ(at(out, 2), sample((u * sin) + (v * cos))) << ToString(format);
        }
      });
    }
  }
}

TEST(Hue, WarnsOfValuesOutOfRange) {
  EXPECT_TRUE(Mentions(RunGraph("hue=s=11", NoiseClip(Video(), 1)).log, {"s is 11", "as 10"}));
}

TEST(Fade, EndsAtTheBlackOfThePicturesRange) {
  StreamFormat format = Video();
  EXPECT_EQ(Corners(Filtered("fade=out:0:2", Flat(format, {200, 9, 9}, 3))), (Ints{200, 108, 16}));
  format.color.range = AVCOL_RANGE_JPEG;
  EXPECT_EQ(Corners(Filtered("fade=out:0:2", Flat(format, {200, 9, 9}, 3))), (Ints{200, 100, 0}));
}

TEST(Fade, MovesHoweverLongItIs) {
  const Clip out = Filtered("fade=in:0:100000:alpha=1",
                            Flat(Video(AV_PIX_FMT_YUVA444P16, 2, 2), {0, 0, 0, 65535}, 5));
  EXPECT_EQ(Corners(out, 3), (Ints{0, 0, 1, 1, 2}));
}

TEST(Fade, NeedsTimesOnlyToFadeByThem) {
  EXPECT_TRUE(IsOk(StatusOf("setpts=NAN,fade=in:0:5")));
  EXPECT_TRUE(FailsWith(StatusOf("setpts=NAN,fade=d=1"), {"has no time", "setpts"}));
}

TEST(Lut, SaturatesResultsOfAnySize) {
  EXPECT_EQ(Corners(Filtered("lut=1/val", Flat(Video(AV_PIX_FMT_GRAY8), {0}))), Ints{255});
}

TEST(TableFilters, TakeCommands) {
  EXPECT_TRUE(Becomes("eq=1.2:gamma=2", "contrast", "0.5", "eq=0.5:gamma=2"));
  EXPECT_TRUE(Becomes("hue=H=1:b=1", "h", "90", "hue=h=90:b=1"));
  EXPECT_TRUE(Becomes("lutyuv=y=negval", "u", "128", "lutyuv=y=negval:u=128"));
  EXPECT_TRUE(Becomes("curves=vintage", "r", "0/1 1/0", "curves=vintage:r=0/1 1/0"));
  EXPECT_TRUE(Becomes("curves=r=0/1 1/0", "preset", "darker", "curves=darker"));
}

TEST(TableFilters, ExplainBadOptions) {
  EXPECT_TRUE(FailsWith(StatusOf("curves=r=0/0 1"), {"not a list of points"}));
  EXPECT_TRUE(FailsWith(StatusOf("curves=r=0/0 255/255"), {"255/255", "0 to 1"}));
  EXPECT_TRUE(FailsWith(StatusOf("curves=r=0.5/0 0.2/1"), {"left to right"}));
  EXPECT_TRUE(FailsWith(StatusOf("curves=plot=a.plt"), {"plot", "Gnuplot"}));
  EXPECT_TRUE(FailsWith(StatusOf("lutyuv=u=sqrt(val-3)"), {"not a number", "val is 0"}));
  EXPECT_TRUE(FailsWith(StatusOf("hue=h=tt"), {"unknown name", "tt"}));
}

}  // namespace
}  // namespace fgraph::testing
