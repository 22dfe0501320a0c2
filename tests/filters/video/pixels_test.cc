// negate, hflip and transpose.
#include <algorithm>
#include <functional>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

// Whether every sample of `frame` is `want(component, x, y)`.
::testing::AssertionResult HasSamples(const Frame& frame,
                                      const std::function<int(int, int, int)>& want) {
  for (int c = 0; c < frame.layout().component_count; ++c) {
    for (int y = 0; y < frame.height(); ++y) {
      for (int x = 0; x < frame.width(); ++x) {
        if (Sample(frame, c, x, y) == want(c, x, y)) continue;
        return ::testing::AssertionFailure()
               << ToString(frame.shape().pixel_format) << " component " << c << " at " << x << ","
               << y << " is " << Sample(frame, c, x, y) << ", not " << want(c, x, y);
      }
    }
  }
  return ::testing::AssertionSuccess();
}

// `negated` has a bit for each component, in the order of Sample().
void ExpectNegated(std::string_view description, AVPixelFormat format, unsigned negated) {
  const StreamFormat video = Video(format, 71, 5);
  const Clip in = NoiseClip(video, 1);
  const Clip out = Filtered(description, NoiseClip(video, 1), {.auto_convert = false});
  ASSERT_EQ(out.frames.size(), 1);
  EXPECT_TRUE(HasSamples(out.frames[0], [&](int c, int x, int y) {
    const int sample = Sample(in.frames[0], c, x, y);
    return ((negated >> c) & 1U) != 0 ? PixelLayout::Of(format).max_value() - sample : sample;
  })) << description;
}

TEST(Negate, NegatesColourAndLeavesAlpha) {
  for (const AVPixelFormat format :
       {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_NV12, AV_PIX_FMT_GRAY12,
        AV_PIX_FMT_RGB24, AV_PIX_FMT_ABGR, AV_PIX_FMT_0RGB, AV_PIX_FMT_BGR48, AV_PIX_FMT_RGBA64,
        AV_PIX_FMT_GBRAP16}) {
    ExpectNegated("negate", format, 0b0111);
  }
  ExpectNegated("negate", AV_PIX_FMT_YA8, 0b01);
}

TEST(Negate, TakesComponentsByName) {
  ExpectNegated("negate=y", AV_PIX_FMT_YUV420P, 0b001);
  ExpectNegated("negate=v", AV_PIX_FMT_NV21, 0b100);
  ExpectNegated("negate=r+a", AV_PIX_FMT_GBRAP, 0b1001);
  ExpectNegated("negate=components=g+b", AV_PIX_FMT_BGR24, 0b110);
}

// ffmpeg ignores the option for packed pixels, and whenever components are named.
TEST(Negate, NegatesAlphaWhereverThereIsAny) {
  ExpectNegated("negate=negate_alpha=1", AV_PIX_FMT_YUVA420P, 0b1111);
  ExpectNegated("negate=negate_alpha=1", AV_PIX_FMT_RGBA, 0b1111);
  ExpectNegated("negate=u:1", AV_PIX_FMT_YUVA444P, 0b1010);
  ExpectNegated("negate=u:1", AV_PIX_FMT_YUV444P, 0b010);
}

TEST(Negate, RefusesComponentsThatTheFormatLacks) {
  for (const char* description : {"negate=r", "negate=y+a", "negate=1"}) {
    EXPECT_TRUE(
        FailsWith(RunGraph(description, NoiseClip(Video(), 1)).status, {"yuv420p", "lacks"}));
  }
}

TEST(Negate, ObeysCommands) {
  const auto command = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("negate", "components", "u", Duration{40'000})));
  };
  const Clip out = Filtered("negate=y", NoiseClip(Video(), 2), {.before_run = command});
  EXPECT_EQ(Digests(out).at(0), Digests(Filtered("negate=y", NoiseClip(Video(), 2))).at(0));
  EXPECT_EQ(Digests(out).at(1), Digests(Filtered("negate=u", NoiseClip(Video(), 2))).at(1));
}

TEST(Hflip, MirrorsEveryKindOfPixel) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10BE, AV_PIX_FMT_NV12,
                                     AV_PIX_FMT_P010, AV_PIX_FMT_RGB565, AV_PIX_FMT_RGB24,
                                     AV_PIX_FMT_BGRA, AV_PIX_FMT_RGB48, AV_PIX_FMT_RGBA64}) {
    const Clip in = NoiseClip(Video(format, 70, 3), 1);
    const Clip out = Filtered("hflip", NoiseClip(in.format, 1), {.auto_convert = false});
    EXPECT_TRUE(HasSamples(
        out.frames.at(0), [&](int c, int x, int y) { return Sample(in.frames[0], c, 69 - x, y); }));
  }
}

TEST(Hflip, LeavesASharedFrameAndItsPaletteAlone) {
  const Clip in = NoiseClip(Video(AV_PIX_FMT_PAL8, 33, 7), 3);
  const Outcome outcome = RunGraph("split[a][b];[a]hflip,hflip;[b]null", NoiseClip(in.format, 3),
                                   {.outputs = {{}, {}}});
  ASSERT_TRUE(IsOk(outcome.status));
  for (const Clip& clip : outcome.outputs) {
    EXPECT_EQ(Digests(clip), Digests(in));
    EXPECT_TRUE(std::ranges::equal(clip.frames.at(0).palette(), in.frames[0].palette()));
  }
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Transpose, TurnsEachWay) {
  constexpr int kWidth = 38;
  constexpr int kHeight = 70;
  for (const AVPixelFormat format : {AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUV444P10, AV_PIX_FMT_NV12,
                                     AV_PIX_FMT_RGB24, AV_PIX_FMT_RGBA64}) {
    const Clip in = NoiseClip(Video(format, kWidth, kHeight), 1);
    const auto expect = [&](const char* description, bool from_right, bool from_bottom) {
      const Clip out = Filtered(description, NoiseClip(in.format, 1), {.auto_convert = false});
      ASSERT_EQ(out.format.size(), (Size{kHeight, kWidth}));
      EXPECT_TRUE(HasSamples(out.frames.at(0), [&](int c, int x, int y) {
        return Sample(in.frames[0], c, from_right ? kWidth - 1 - y : y,
                      from_bottom ? kHeight - 1 - x : x);
      })) << description;
    };
    expect("transpose", false, false);
    expect("transpose=clock", false, true);
    expect("transpose=2", true, false);
    expect("transpose=dir=clock_flip", true, true);
    expect("transpose=5", false, true);
  }
}

TEST(Transpose, UndoesItselfAtAnOddSizeCutIntoSlices) {
  const StreamFormat video = Video(AV_PIX_FMT_YUV420P, 1001, 777);
  EXPECT_EQ(
      Digests(Filtered("transpose=clock,transpose=cclock", NoiseClip(video, 1), {.threads = 4})),
      Digests(NoiseClip(video, 1)));
}

TEST(Transpose, InvertsAKnownSampleAspect) {
  StreamFormat video = Video();
  video.sample_aspect = {4, 3};
  EXPECT_EQ(Filtered("transpose", NoiseClip(video, 1)).format.sample_aspect, (Rational{3, 4}));
  video.sample_aspect = {};
  EXPECT_EQ(Filtered("transpose", NoiseClip(video, 1)).format.sample_aspect.den, 1);
}

TEST(Transpose, PassesTheNamedShapeThrough) {
  const auto passes = [](const char* description, int width, int height) {
    const StreamFormat video = Video(AV_PIX_FMT_YUV420P, width, height);
    return Digests(Filtered(description, NoiseClip(video, 1))) == Digests(NoiseClip(video, 1));
  };
  EXPECT_TRUE(passes("transpose=1:landscape", 8, 6));
  EXPECT_TRUE(passes("transpose=1:landscape", 8, 8));
  EXPECT_FALSE(passes("transpose=1:landscape", 6, 8));
  EXPECT_TRUE(passes("transpose=passthrough=portrait", 6, 8));
  EXPECT_FALSE(passes("transpose=passthrough=portrait", 8, 6));
  EXPECT_TRUE(passes("transpose=7", 8, 6));
}

TEST(Transpose, HasUnequalSubsamplingConverted) {
  EXPECT_EQ(Filtered("transpose", NoiseClip(Video(AV_PIX_FMT_YUV422P), 1)).format.pixel_format,
            AV_PIX_FMT_YUV444P);
}

TEST(Transpose, RefusesWhatItCannotMean) {
  EXPECT_TRUE(FailsWith(RunGraph("transpose=8", NoiseClip(Video(), 1)).status, {"8", "7"}));
  EXPECT_TRUE(FailsWith(RunGraph("transpose=5:portrait", NoiseClip(Video(), 1)).status, {"dir=1"}));
}

}  // namespace
}  // namespace fgraph::testing
