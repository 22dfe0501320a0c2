#include <cstdint>
#include <string>
#include <vector>

#include "fgraph/option_types.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

constexpr int kTransitionCount = 58;

std::vector<Clip> Pair(const StreamFormat& format, int first, int second) {
  return Clips(NoiseClip(format, first, 1), NoiseClip(format, second, 50));
}

// One frame, two fifths of the way through.
Clip Partway(std::string_view transition, const StreamFormat& format) {
  return Filtered(Cat("xfade=duration=0.2:offset=-0.08:transition=", transition),
                  Pair(format, 1, 1));
}

TEST(Xfade, IsTheSameOnEveryTarget) {
  for (const StreamFormat& format :
       {Video(AV_PIX_FMT_GBRAP, 71, 5), Video(AV_PIX_FMT_YUV444P10, 19, 7),
        Video(AV_PIX_FMT_GRAY16, 1, 1)}) {
    for (int number = 0; number < kTransitionCount; ++number) {
      const auto expected = Digests(Partway(Cat(number), format));
      OnEveryTarget([&] { EXPECT_EQ(Digests(Partway(Cat(number), format)), expected) << number; });
    }
  }
}

// A custom transition is the scalar reference. These include all that ffmpeg 5.1 cannot check.
TEST(Xfade, FollowsItsFormulas) {
  const std::string mix = ";st(0,clip(ld(0),0,1));lerp(A,B,ld(0)^2*(3-2*ld(0)))";
  const std::pair<std::string, std::string> formulas[] = {
      {"fade", "lerp(B,A,P)"},
      {"fadefast", "lerp(B,A,P^(1+log(1+abs(A-B)/MAX)))"},
      {"fadegrays",
       "lerp(lerp(B,trunc((b0(X,Y)+b1(X,Y)+b2(X,Y))/3),0.5),trunc((a0(X,Y)+a1(X,Y)+a2(X,Y))/3),P)"},
      {"distance",
       "if(gt(hypot(hypot(a0(X,Y)-b0(X,Y),a1(X,Y)-b1(X,Y)),a2(X,Y)-b2(X,Y)),P*MAX),B,lerp(B,A,P))"},
      {"diagtr", "st(0,1+(W-1-X)/W*Y/H-2*P)" + mix},
      {"hrwind", "st(0,6*(1-P)-4*X/W)" + mix},
      {"coverleft", "if(lt(X,22),A,if(PLANE,if(PLANE-1,b2(X-22,Y),b1(X-22,Y)),b0(X-22,Y)))"},
      {"revealright", "if(lt(X,15),B,if(PLANE,if(PLANE-1,a2(X-15,Y),a1(X-15,Y)),a0(X-15,Y)))"}};
  for (const AVPixelFormat pixel_format : {AV_PIX_FMT_GBRP, AV_PIX_FMT_GBRP12}) {
    for (auto [name, formula] : formulas) {
      if (const auto at = formula.find("MAX"); at != std::string::npos) {
        formula.replace(at, 3, Cat(PixelLayout::Of(pixel_format).max_value()));
      }
      // The wind's first row has no lag.
      const StreamFormat format = Video(pixel_format, 37, name == "hrwind" ? 1 : 4);
      const Clip actual = Partway(name, format);
      const Clip expected = Partway(Cat("custom:expr='", formula, "'"), format);
      for (int i = 0; i < 3 * format.width * format.height; ++i) {
        const int x = i / 3 % format.width;
        const int y = i / 3 / format.width;
        ASSERT_NEAR(Sample(actual.frames.at(0), i % 3, x, y),
                    Sample(expected.frames.at(0), i % 3, x, y), 1)
            << name << " at " << x << "," << y;
      }
    }
  }
}

TEST(Xfade, SlidesStartFromTheFirstPicture) {
  const StreamFormat format = Video(AV_PIX_FMT_YUV444P);
  for (const char* graph : {"xfade=slideleft", "xfade=slideup"}) {
    EXPECT_EQ(Digests(Filtered(graph, Pair(format, 1, 1))), Digests(NoiseClip(format, 1, 1)));
  }
}

TEST(Xfade, CopesWithShortInputs) {
  using Ticks = std::vector<std::int64_t>;
  EXPECT_EQ(Times(Filtered("xfade=offset=9", Pair(Video(), 2, 3))), (Ticks{0, 1, 2, 3, 4}));
  EXPECT_EQ(Times(Filtered("xfade=offset=0.04", Pair(Video(), 3, 4))), (Ticks{0, 1, 2, 3, 4}));
  EXPECT_EQ(Times(Filtered("xfade=offset=0.04", Pair(Video(), 9, 2))), (Ticks{0, 1, 2}));
}

TEST(Xfade, TakesUnequalTimeBases) {
  const Clip plain = Filtered("xfade=fade:0.08:0.04", Pair(Video(), 6, 6));
  const Clip mixed =
      Filtered("[1]settb=1/1000,setpts=PTS+77[b];[0][b]xfade=fade:0.08:0.04", Pair(Video(), 6, 6));
  EXPECT_EQ(Digests(mixed), Digests(plain));
  EXPECT_EQ(Times(mixed), Times(plain));
}

TEST(Xfade, NamesTheRemedy) {
  const auto error = [](std::string_view graph) {
    return RunGraph(graph, Pair(Video(), 1, 1)).status;
  };
  EXPECT_TRUE(FailsWith(error("[1]scale=8:8[b];[0][b]xfade"), {"8x8", "scale=32:24"}));
  EXPECT_TRUE(FailsWith(error("[1]fps=30[b];[0][b]xfade"), {"fps=25"}));
  EXPECT_TRUE(FailsWith(error("xfade=custom"), {"expr="}));
  EXPECT_TRUE(FailsWith(error("xfade=expr=A"), {"transition=custom"}));
}

class XfadeCommand : public InFolder {
 protected:
  // Each transition in turn, from a negative to a mirror image.
  std::string Arguments(std::string_view format, std::string_view transitions) const {
    std::string graph;
    std::string outputs;
    const std::vector<std::string_view> names = SplitList(transitions, " ");
    for (const std::string_view name : names) {
      graph += Cat("[0][1]xfade=", name, ":0.18:0.02[", name, "];");
      outputs += Cat("[", name, "]");
    }
    const std::string source =
        Cat("-f lavfi -i testsrc2=s=96x64:r=50:d=0.3,scale=71:45,format=", format);
    Ffmpeg(Cat(source, " -vf negate -c:v rawvideo a.nut -vf hflip -c:v rawvideo b.nut"));
    return Cat("-i a.nut -i b.nut -filter_complex '", graph, outputs, "concat=", names.size(), "'");
  }
};

TEST_F(XfadeCommand, MatchesFfmpeg) {
  const std::string exact =
      "fade wipeleft wiperight wipeup wipedown wipetl wipetr wipebl wipebr slideright slidedown "
      "circlecrop rectcrop distance fadeblack fadewhite fadefast fadeslow dissolve pixelize "
      "hlslice hrslice vuslice vdslice squeezeh squeezev zoomin";
  const std::string close =
      "radial smoothleft smoothright smoothup smoothdown circleopen circleclose vertopen vertclose "
      "horzopen horzclose diagtl diagtr diagbl diagbr hblur";
  for (const AVPixelFormat format : {AV_PIX_FMT_GBRP, AV_PIX_FMT_YUV444P10}) {
    EXPECT_TRUE(CloseToFfmpeg(Arguments(ToString(format), exact), format, {71, 45}, 100));
    EXPECT_TRUE(CloseToFfmpeg(Arguments(ToString(format), close), format, {71, 45}, 50));
  }
}

TEST_F(XfadeCommand, KeepsFfmpegsTimes) {
  Ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.6 -pix_fmt yuv444p -c:v ffv1 v.mkv");
  EXPECT_TRUE(
      SameAsFfmpeg("-i v.mkv -i v.mkv -fps_mode passthrough "
                   "-filter_complex \"xfade=custom:0.21:0.1:'if(gt(X,W*P),b0(X,H-Y),A)'\""));
}

}  // namespace
}  // namespace fgraph::testing
