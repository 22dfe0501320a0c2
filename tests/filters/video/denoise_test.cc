#include <algorithm>
#include <cmath>

#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"
#include "video/temporal/wavefront.h"

namespace fgraph::testing {
namespace {

using Picture = std::vector<std::vector<double>>;

double Step(double last, double value, double strength) {
  const double exponent = std::log(0.25) / std::log(1 - (strength / 255));
  const double nearness = std::max(1 - (std::abs(last - value) / 255), 0.0);
  return value + ((last - value) * std::pow(nearness, exponent));
}

// In steps of an 8-bit sample.
Picture Component(const Frame& frame, int component) {
  Picture picture(frame.height(), std::vector<double>(frame.width()));
  for (int y = 0; y < frame.height(); ++y) {
    for (int x = 0; x < frame.width(); ++x) {
      picture[y][x] = std::ldexp(Sample(frame, component, x, y), 8 - frame.layout().depth);
    }
  }
  return picture;
}

// The greatest difference between `out` and what exact arithmetic makes of `in`.
double Error(const Clip& in, const Clip& out, int component, double spatial, double temporal) {
  double error = 0;
  Picture history = Component(in.frames[0], component);
  for (std::size_t n = 0; n < in.frames.size(); ++n) {
    Picture picture = Component(in.frames[n], component);
    const Picture actual = Component(out.frames.at(n), component);
    for (int y = 0; y < in.format.height; ++y) {
      double left = picture[y][0];
      for (int x = 0; x < in.format.width; ++x) {
        left = Step(left, picture[y][x], spatial);
        picture[y][x] = y > 0 ? Step(picture[y - 1][x], left, spatial) : left;
        history[y][x] = Step(history[y][x], picture[y][x], temporal);
        error = std::max(error, std::abs(actual[y][x] - history[y][x]));
      }
    }
  }
  return error;
}

TEST(Hqdn3d, IsNearItsFormulaAndTheSameOnEveryTarget) {
  for (const AVPixelFormat format :
       {AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUV444P10, AV_PIX_FMT_YUV444P16}) {
    for (const Size size : {Size{3, 101}, Size{83, 11}}) {
      const auto noise = [&] { return NoiseClip(Video(format, size.width, size.height), 3); };
      // Strengths over 50 are looked up, and the rest computed.
      for (const auto& [spatial, temporal] : {std::pair{4, 30}, {20, 90}, {120, 6}, {70, 200}}) {
        const std::string graph = Cat("hqdn3d=", spatial, ":10:", temporal, ":15");
        SCOPED_TRACE(Cat(graph, " ", format, " ", size));
        const Clip out = Filtered(graph, noise());
        EXPECT_LT(Error(noise(), out, 0, spatial, temporal), 1.5);
        EXPECT_LT(Error(noise(), out, 2, 10, 15), 1.5);
        OnEveryTarget([&] { EXPECT_EQ(Digests(Filtered(graph, noise())), Digests(out)); });
      }
    }
  }
}

TEST(Hqdn3d, LeavesBlackAndWhiteAlone) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV420P10}) {
    Clip clip = {Video(format)};
    const int white = PixelLayout::Of(format).max_value();
    for (int i = 0; i < 5; ++i) clip.frames.push_back(Solid(clip.format, {white, 0, white}));
    const std::vector<std::uint64_t> before = Digests(clip);
    EXPECT_EQ(Digests(Filtered("hqdn3d=40", std::move(clip))), before);
  }
}

TEST(Hqdn3d, IsTheSameHoweverItIsTiled) {
  const auto run = [](int threads) {
    return Digests(Filtered("hqdn3d=30", NoiseClip(Video(AV_PIX_FMT_YUV422P10, 1101, 301), 2),
                            {.threads = threads}));
  };
  const std::vector<std::uint64_t> alone = run(1);
  EXPECT_EQ(run(2), alone);
  EXPECT_EQ(run(4), alone);
}

TEST(Hqdn3d, RemembersFramesForWhichItIsDisabled) {
  const std::vector<std::uint64_t> in = Digests(NoiseClip(Video(), 3));
  const std::vector<std::uint64_t> always = Digests(Filtered("hqdn3d=30", NoiseClip(Video(), 3)));
  EXPECT_EQ(Digests(Filtered("hqdn3d=30:enable='not(eq(n,1))'", NoiseClip(Video(), 3))),
            (std::vector{always[0], in[1], always[2]}));
}

// The digests of three frames, with these commands sent before the last.
std::vector<std::uint64_t> Commanded(std::initializer_list<const char*> names, const char* value) {
  const auto send = [&](Graph& graph) {
    for (const char* name : names) {
      EXPECT_TRUE(IsOk(graph.SendCommand("hqdn3d", name, value, Duration{80'000})));
    }
  };
  return Digests(Filtered("hqdn3d=30", NoiseClip(Video(), 3), {.before_run = send}));
}

TEST(Hqdn3d, KeepsItsHistoryAcrossCommands) {
  const std::vector<std::uint64_t> plain = Commanded({}, "");
  EXPECT_EQ(Commanded({"luma_spatial"}, "30"), plain);
  EXPECT_EQ(Commanded({"luma_spatial", "chroma_spatial", "luma_tmp", "chroma_tmp"}, "0"),
            (std::vector{plain[0], plain[1], Digests(NoiseClip(Video(), 3))[2]}));
}

TEST(Hqdn3d, RefusesANegativeStrength) {
  EXPECT_TRUE(FailsWith(RunGraph("hqdn3d=-1", NoiseClip(Video(), 1)).status, {"luma_spatial"}));
}

TEST(Wavefront, KeepsTwoThreadsBusy) {
  for (const Size chroma : {Size{960, 540}, Size{960, 1080}, Size{1920, 1080}}) {
    const std::vector<Size> planes = {{1920, 1080}, chroma, chroma};
    for (const Wave& wave : PlanWaves(planes, 2, 64)) EXPECT_EQ(wave.size(), 2) << ToString(chroma);
  }
}

using Hqdn3dBesideFfmpeg = InFolder;

TEST_F(Hqdn3dBesideFfmpeg, IsClose) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10}) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=150x110:d=0.4,noise=alls=8:allf=t -pix_fmt ", format,
               " -c:v ffv1 in.mkv"));
    for (const std::string_view arguments : {"2", "20:enable='gt(n,3)'", "luma_tmp=80"}) {
      EXPECT_TRUE(
          CloseToFfmpeg(Cat("-i in.mkv -vf \"hqdn3d=", arguments, "\""), format, {150, 110}, 52));
    }
  }
}

}  // namespace
}  // namespace fgraph::testing
