// The filters that choose, add or mix frames by their place in time.
#include <algorithm>
#include <cmath>

#include "filters/timing/timed_clips.h"
#include "support/command.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

Numbers Kept(std::string_view graph, int count = 8) {
  return NumbersOf(Filtered(graph, Steady(count)));
}

absl::Status Refusal(std::string_view graph) { return RunGraph(graph, Steady(3)).status; }

// Flat 32x32 pictures with these levels of luma.
Clip Levels(const Numbers& levels) {
  Clip clip = {Video(AV_PIX_FMT_YUV420P, 32, 32)};
  for (const int level : levels) {
    clip.frames.push_back(Solid(clip.format, {level, 128, 128}));
    clip.frames.back().info().pts = std::ssize(clip.frames) - 1;
  }
  return clip;
}

TEST(Select, KnowsCountsAndTimes) {
  EXPECT_EQ(Kept("select='not(mod(n,3))'"), (Numbers{0, 3, 6}));
  EXPECT_EQ(Kept("select='isnan(prev_selected_t)+gte(t-prev_selected_t,0.11)'"),
            (Numbers{0, 3, 6}));
  EXPECT_EQ(Kept("select='gte(n-prev_selected_n,3)'"), (Numbers{3, 6}));
  EXPECT_EQ(Kept("select='gt(n,1)*lt(selected_n,2)'"), (Numbers{2, 3}));
  EXPECT_EQ(Kept("setpts=PTS+7,select='eq(prev_pts-start_pts,2)*eq(TB*iw*ih,0.32)'"), (Numbers{3}));
}

TEST(Select, KnowsHowFramesAreMarked) {
  const auto kept = [](std::string_view expression) {
    Clip clip = Steady(4);
    clip.frames[0].info().key_frame = true;
    for (int i = 0; i < 4; ++i) {
      FrameInfo& info = clip.frames[i].info();
      info.picture_type = "IBPb"[i];
      info.SetMetadata("lavf.concatdec.start_time", "40000");
      info.SetMetadata("lavf.concatdec.duration", "80000");
    }
    clip.frames[2].info().field_order = FieldOrder::kBottomFirst;
    return NumbersOf(Filtered(Cat("select='", expression, "'"), std::move(clip)));
  };
  EXPECT_EQ(kept("key"), (Numbers{0}));
  EXPECT_EQ(kept("eq(pict_type,B)+eq(pict_type,PICT_TYPE_BI)"), (Numbers{1, 3}));
  EXPECT_EQ(kept("eq(interlace_type,BOTTOMFIRST)"), (Numbers{2}));
  EXPECT_EQ(kept("concatdec_select"), (Numbers{1, 2}));
}

TEST(Select, RoutesByTheValue) {
  const Outcome outcome = RunGraph("select='(n-2)/2':n=2", Steady(8), {.outputs = {{}, {}}});
  EXPECT_EQ(NumbersOf(outcome.clip()), (Numbers{0, 1, 3, 4}));
  EXPECT_EQ(NumbersOf(outcome.outputs[1]), (Numbers{5, 6, 7}));
  EXPECT_EQ(outcome.outputs[0].end_time, 8);
}

TEST(Select, ScoresCutsAboveSteadyChange) {
  const Clip clip = Filtered("select='gt(scene,0.1)'", Levels({0, 5, 10, 60, 110, 160, 160}));
  ASSERT_EQ(Times(clip), (Ticks{3}));
  EXPECT_EQ(*clip.frames[0].info().FindMetadata("lavfi.scene_score"), "0.450000");
}

TEST(Select, CountsSamplesButHasNoSceneInSound) {
  const Clip clip = Filtered("aselect='gt(t*sample_rate,samples_n/2)*lt(consumed_samples_n,200)'",
                             NoiseClip(Audio(), 6));
  EXPECT_EQ(Times(clip), (Ticks{100, 200}));
  EXPECT_TRUE(FailsWith(RunGraph("aselect=scene", NoiseClip(Audio(), 1)).status, {"no scene"}));
}

TEST(FrameStep, LowersTheRate) {
  const Clip clip = Filtered("framestep=3", Steady(8));
  EXPECT_EQ(Times(clip), (Ticks{0, 3, 6}));
  EXPECT_EQ(clip.format.frame_rate, (Rational{25, 3}));
  EXPECT_EQ(clip.frames[0].info().duration, 3);
  EXPECT_EQ(Kept("framestep=2:enable='gte(n,3)'"), (Numbers{0, 1, 2, 4, 6}));
}

TEST(TimePad, AddsColourOrClones) {
  EXPECT_EQ(Kept("tpad=2:1:clone:add:color=white", 3), (Numbers{0, 0, 0, 1, 2, 255}));
  EXPECT_EQ(Kept("tpad=1:2:add:clone:color=white", 3), (Numbers{255, 0, 1, 2, 2, 2}));
  EXPECT_EQ(Kept("tpad=2:2:clone:clone", 0), Numbers());
  const Clip clip = Filtered("tpad=start_duration=0.08:stop_duration=0.04", Steady(2));
  EXPECT_EQ(Times(clip), (Ticks{0, 1, 2, 3, 4}));
  EXPECT_EQ(clip.end_time, 5);
}

TEST(TimePad, MayGoOnForEver) {
  const Clip clip = Filtered("tpad=stop=-1:stop_mode=clone", Steady(2), {.frame_limit = 5});
  EXPECT_EQ(NumbersOf(clip), (Numbers{0, 1, 1, 1, 1}));
  EXPECT_TRUE(clip.format.endless);
}

TEST(TimePad, NeedsAFrameRate) {
  EXPECT_TRUE(FailsWith(Refusal("setpts=strip_fps=1,tpad=1"), {"frame rate", "fps="}));
}

TEST(MpDecimate, LimitsWhatItDrops) {
  const auto kept = [](std::string_view options) {
    return Times(Filtered(Cat("mpdecimate", options), Levels({9, 9, 10, 9, 9, 90, 90, 90})));
  };
  EXPECT_EQ(kept(""), (Ticks{0, 5}));
  EXPECT_EQ(kept("=hi=63"), (Ticks{0, 2, 3, 5}));
  EXPECT_EQ(kept("=max=2"), (Ticks{0, 3, 5}));
  EXPECT_EQ(kept("=max=-3"), (Ticks{0, 1, 3, 4, 5, 7}));
  EXPECT_EQ(kept("=keep=1"), (Ticks{0, 1, 5, 6}));
}

TEST(MpDecimate, SeesEveryColumnButTheFirstEight) {
  OnEveryTarget([] {
    for (int x = 0; x < 124; x += 3) {
      Clip clip = {Video(AV_PIX_FMT_YUV444P, 124, 8)};
      clip.frames.push_back(Solid(clip.format, {100, 128, 128}));
      WritableFrame changed = Solid(clip.format, {100, 128, 128}).TryWrite().value();
      changed.mutable_plane(0).row(x % 8)[x] = x % 2 == 0 ? 0 : 200;
      clip.frames.push_back(std::move(changed));
      EXPECT_EQ(Filtered("mpdecimate=hi=99", std::move(clip)).frames.size(), x < 8 ? 1 : 2) << x;
    }
  });
}

TEST(Thumbnail, KeepsTheTypicalPictureOfEachBatch) {
  const Outcome outcome = RunGraph("thumbnail=4", Levels({0, 50, 50, 200, 7, 9, 9}));
  EXPECT_EQ(Times(outcome.clip()), (Ticks{1, 5}));
  EXPECT_TRUE(Mentions(outcome.log, {"frame id #1 (pts_time=0.200000) selected from a set of 3"}));
  EXPECT_EQ(RunGraph("thumbnail=log=quiet", Levels({1, 2})).log, "");
  EXPECT_EQ(Times(Filtered("thumbnail=4:enable='n-2'", Levels({1, 2, 3, 4}))), (Ticks{0, 2, 3}));
}

TEST(Copy, GivesTheSameSamplesInOtherMemory) {
  for (const StreamFormat& format : {Video(AV_PIX_FMT_PAL8), Audio()}) {
    Clip in = NoiseClip(format, 1);
    const Frame original = in.frames[0].Share();
    const Clip out = Filtered(format.width > 0 ? "fifo,copy" : "afifo,acopy", std::move(in));
    EXPECT_EQ(Digest(out.frames[0]), Digest(original));
    EXPECT_NE(out.frames[0].plane(0).data, original.plane(0).data);
  }
}

// Whether frame `n` of `out` is the rounded mean of `in` under `weights`, oldest first.
bool IsMix(const Clip& out, const Clip& in, int n, const Numbers& weights) {
  const int length = static_cast<int>(weights.size());
  for (int x = 0; x < in.format.width; ++x) {
    double sum = 0;
    double total = 0;
    for (int i = 0; i < length; ++i) {
      sum += weights[i] * Sample(in.frames[std::max(n - length + 1 + i, 0)], 1, x, 2);
      total += weights[i];
    }
    if (std::fabs(Sample(out.frames[n], 1, x, 2) - (sum / total)) > 0.51) return false;
  }
  return true;
}

TEST(TimeMix, MixesAnyNumberOfFramesInLittleMemory) {
  Numbers uneven(20, 2);
  uneven[0] = 7;
  const std::pair<std::string, Numbers> cases[] = {
      {"3:1 2 5", {1, 2, 5}}, {"20:3", Numbers(20, 3)}, {"20:7 2", uneven}};
  OnEveryTarget([&] {
    for (const AVPixelFormat pixels : {AV_PIX_FMT_RGB24, AV_PIX_FMT_YUV420P10}) {
      const StreamFormat format = Video(pixels, 43, 3);
      const Clip in = NoiseClip(format, 24);
      for (const auto& [options, weights] : cases) {
        const Clip out = Filtered(Cat("tmix=", options, ":enable=n-21"), NoiseClip(format, 24),
                                  {.max_memory = 1});
        ASSERT_EQ(Times(out), Times(in));
        for (int n = 0; n < 24; ++n) {
          EXPECT_TRUE(IsMix(out, in, n, n == 21 ? Numbers{1} : weights)) << options << " at " << n;
        }
      }
    }
  });
}

TEST(TimeMix, TakesCommands) {
  for (const char* graph : {"tmix=2:0 1", "tmix=17:0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1"}) {
    const Clip clip =
        Filtered(graph, Steady(4), {.before_run = [](Graph& running) {
                   EXPECT_TRUE(IsOk(running.SendCommand("tmix", "scale", "10", Duration{80'000})));
                 }});
    EXPECT_EQ(NumbersOf(clip), (Numbers{0, 1, 20, 30})) << graph;
  }
}

TEST(TimeMix, RefusesWeightsThatMeanNothing) {
  EXPECT_TRUE(FailsWith(Refusal("tmix=2:1 x"), {"'x'", "not a number"}));
  EXPECT_TRUE(FailsWith(Refusal("tmix=2:-1 1"), {"add up to 0", "scale=1"}));
}

class BesideFfmpeg : public InFolder {
 protected:
  // Each of `chains` makes an output of its own from the same second of video.
  ::testing::AssertionResult Agree(std::string_view format,
                                   const std::vector<std::string>& chains) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=160x96:r=30:d=1,noise=alls=3:allf=t,scale=157:91,setsar=1 ",
               "-pix_fmt ", format, " -c:v rawvideo in.nut"));
    std::string graph;
    for (const std::string& chain : chains) graph += Cat(graph.empty() ? "" : ";", "[0]", chain);
    return SameAsFfmpeg(Cat("-i in.nut -filter_complex \"", graph, "\" -fps_mode passthrough"));
  }
};

TEST_F(BesideFfmpeg, ChoosesTheSameFrames) {
  EXPECT_TRUE(Agree("yuv420p", {"mpdecimate=hi=5000:lo=900:frac=0.5", "mpdecimate=2:4000:2000:1",
                                "mpdecimate=-1:9000:2000", "thumbnail=7", "framestep=4",
                                "select='lt(mod(scene*1e5,2),1)'"}));
  EXPECT_TRUE(Agree("rgb24", {"thumbnail=9", "select='lt(mod(scene*1e5,2),1)'"}));
}

TEST_F(BesideFfmpeg, MakesTheSameFrames) {
  for (const char* format : {"yuv420p", "yuv420p10"}) {
    EXPECT_TRUE(Agree(format, {"tmix", "tmix=3:-1 2 -1:4", "tmix=4:planes=1", "tmix=18:planes=5",
                               "tpad=start_duration=0.1:stop=2:stop_mode=clone:color=orange",
                               "select='lt(mod(scene*1e5,2),1)'"}));
  }
}

}  // namespace
}  // namespace fgraph::testing
