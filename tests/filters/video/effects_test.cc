// geq, noise, vignette and zoompan.
#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "fgraph/testing/assertions.h"
#include "filters/video/on_noise.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

using Effects = OnNoise;

Clip Pictures(AVPixelFormat format, int width, int height, int count = 1) {
  return NoiseClip(Video(format, width, height), count);
}

absl::Status StatusOf(std::string_view graph) {
  return RunGraph(graph, Pictures(AV_PIX_FMT_YUV420P, 8, 8)).status;
}

struct Spread {
  double mean = 0;
  double deviation = 0;
};

Spread SpreadOf(const Frame& frame) {
  double sum = 0;
  double squares = 0;
  for (int y = 0; y < frame.height(); ++y) {
    for (int x = 0; x < frame.width(); ++x) {
      const double value = Sample(frame, 0, x, y);
      sum += value;
      squares += value * value;
    }
  }
  const double count = frame.width() * frame.height();
  return {sum / count, std::sqrt((squares / count) - std::pow(sum / count, 2))};
}

TEST_F(Effects, GeqIsFfmpegs) {
  EXPECT_TRUE(Same(AV_PIX_FMT_YUV420P, {141, 11},
                   "[0]geq='p(X,Y)';[0]geq='p(W-X+0.3,Y*0.7-N)':cr='cb(X-2,Y)*SW+T*99';"
                   "[0]geq='X*9-Y*SH*70':'lum(2*X,2*Y)':'cr(X+0.9,H)+alpha(0,0)':i=n;"
                   "[0]geq='(psum(X+3,Y+3)-psum(X-4,Y+3)-psum(X+3,Y-4)+psum(X-4,Y-4))/49';"
                   "[0]geq='lumsum(3*X-W,9*Y-H)/999+300*gauss(X/W)':enable='gt(n,2)';"
                   "[0]geq='st(0,0);st(1,X);while(gt(ld(1),1),st(1,ld(1)/2);st(0,ld(0)+9));ld(0)';"
                   "[0]geq='st(0,X*Y+999999999);255*random(0)'"));
  EXPECT_TRUE(Same(AV_PIX_FMT_GBRAP12, {33, 9},
                   "[0]geq=r='g(X,Y)':b='(r(X,Y)+p(X-1.5,Y))/2':a='0.4*alpha(X,Y)';"
                   "[0]geq=g='gsum(X,0)/W':a=4095:i=nearest"));
}

TEST(Geq, LeavesAlphaOpaqueAndSamplesInRange) {
  const Clip out = Filtered("geq=-1:1025", Pictures(AV_PIX_FMT_YUVA444P10, 4, 4));
  EXPECT_EQ(out.frames[0].plane(0).row<std::uint16_t>(1)[1], 1023);
  EXPECT_EQ(out.frames[0].plane(2).row<std::uint16_t>(1)[1], 1);
  EXPECT_EQ(Sample(out.frames[0], 3, 1, 1), 1023);
}

TEST(Geq, SumsAnotherPlane) {
  const Clip out = Filtered("geq=r=3:g=0,geq=g='rsum(X,Y)'", Pictures(AV_PIX_FMT_GBRP, 8, 8));
  EXPECT_EQ(Sample(out.frames[0], 1, 4, 5), 3 * 5 * 6);
}

TEST(Geq, DrawsEvenAndIndependentRandomNumbers) {
  const Clip out = Filtered("geq=r='256*random(1)':g='256*random(1)':b=0",
                            Pictures(AV_PIX_FMT_GBRP, 150, 60, 2));
  EXPECT_NEAR(SpreadOf(out.frames[0]).mean, 127.5, 3);
  EXPECT_NEAR(SpreadOf(out.frames[0]).deviation, 256 / std::sqrt(12), 2);
  EXPECT_NE(Digest(out.frames[0]), Digest(out.frames[1]));
  EXPECT_EQ(Sample(out.frames[1], 0, 140, 7), Sample(out.frames[1], 1, 140, 7));

  const Clip sum = Filtered("geq='128*(random(0)+random(0))'", Pictures(AV_PIX_FMT_GRAY8, 150, 60));
  EXPECT_NEAR(SpreadOf(sum.frames[0]).deviation, 128 / std::sqrt(6), 2);
}

TEST(Geq, WarnsOfAFormulaForAPlaneThatIsNotThere) {
  const auto log = [](std::string_view graph, AVPixelFormat format) {
    return RunGraph(graph, Pictures(format, 4, 4)).log;
  };
  EXPECT_TRUE(Mentions(log("geq=lum=1:a=9", AV_PIX_FMT_YUV420P), {"no alpha", "yuva444p"}));
  EXPECT_TRUE(Mentions(log("geq=r=1:a=9", AV_PIX_FMT_GBRP), {"no alpha", "gbrap"}));
  EXPECT_TRUE(Mentions(log("geq=lum=1:cr=9", AV_PIX_FMT_GRAY8), {"no chroma"}));
  EXPECT_FALSE(Mentions(log("geq=1:2:3:4", AV_PIX_FMT_YUVA420P), {"not used"}));
}

TEST(Geq, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(StatusOf("geq=cb=1"), {"lum='lum(X,Y)'"}));
  EXPECT_TRUE(FailsWith(StatusOf("geq=lum=1:r=2"), {"not both"}));
  EXPECT_TRUE(FailsWith(StatusOf("geq='r(X,Y)'"), {"has no r;"}));
  EXPECT_TRUE(FailsWith(StatusOf("geq=r='cbsum(X,Y)'"), {"has no cb;"}));
  EXPECT_TRUE(FailsWith(StatusOf("geq='p(x,Y)'"), {"unknown name 'x'"}));
}

TEST_F(Effects, NoiseIsFfmpegs) {
  std::string graph = "[0]noise=c0s=100:c2s=9:c2f=t+u:all_seed=7:enable='not(eq(n,2))'";
  for (const char* flags : {"0", "t", "u", "p", "t+u+p"}) {
    graph += Cat(";[0]noise=alls=37:allf=", flags);
  }
  EXPECT_TRUE(Same(AV_PIX_FMT_YUVA420P, {71, 13}, graph));
  EXPECT_TRUE(Same(AV_PIX_FMT_GBRP, {4200, 2}, "[0]noise=alls=20:allf=t"));
}

TEST_F(Effects, AveragedNoiseIsFfmpegs) {
  // Its x86 code rounds otherwise, but not in rows so short; and one thread takes them in order.
  const std::string line = Cat(Arguments(AV_PIX_FMT_YUV444P, {7, 40},
                                         "[0]noise=alls=80:allf=a;[0]noise=alls=50:allf=a+t+p;"
                                         "[0]noise=alls=99:allf=a+u;[0]noise=alls=61:allf=a+u+p+t"),
                               " -filter_complex_threads 1");
  EXPECT_TRUE(SameAsFfmpeg(line));
}

TEST(Noise, IsAsStrongAtAnyDepth) {
  for (const char* flags : {"u", "0", "a"}) {
    const auto spread = [&](AVPixelFormat format, int level) {
      const std::string graph = Cat("geq=", level, ",noise=alls=30:allf=", flags);
      return SpreadOf(Filtered(graph, Pictures(format, 100, 40)).frames[0]).deviation;
    };
    const double shallow = spread(AV_PIX_FMT_YUV420P, 100);
    EXPECT_GT(shallow, 5);
    EXPECT_NEAR(spread(AV_PIX_FMT_YUV420P12, 1600) / 16, shallow, 0.1) << flags;
  }
}

TEST(Noise, HonoursThePlanesOwnSeed) {
  const auto digest = [](std::string_view graph) {
    return Digests(Filtered(graph, Pictures(AV_PIX_FMT_YUV420P, 16, 8)));
  };
  EXPECT_EQ(digest("noise=c0s=20:c0_seed=5"), digest("noise=c0s=20:all_seed=5"));
  EXPECT_NE(digest("noise=c0s=20:c0_seed=5"), digest("noise=c0s=20"));
}

TEST_F(Effects, VignetteIsFfmpegs) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_BGR24}) {
    EXPECT_TRUE(Same(format, {71, 39},
                     "[0]vignette;[0]vignette=2:w/4:h-3.5:dither=0;[0]vignette=mode=backward;"
                     "[0]vignette=0.3+t*4:x0=n*9+pts;[0]vignette=aspect=16/9:enable='gt(n,1)';"
                     "[0]setsar=4/3,vignette=a='r*tb/(1+mod(n,2))':eval=frame"));
  }
}

TEST(Vignette, FollowsTheFourthPowerAtAnyDepth) {
  const Clip out = Filtered("geq=60000:32768,vignette=1", Pictures(AV_PIX_FMT_YUV444P16, 80, 60));
  EXPECT_EQ(Sample(out.frames[0], 0, 40, 30), 60000);
  EXPECT_NEAR(Sample(out.frames[0], 0, 70, 30), 60000 * std::pow(std::cos(0.6), 4), 1);
  EXPECT_EQ(Sample(out.frames[0], 1, 0, 0), 32768);
  EXPECT_TRUE(FailsWith(StatusOf("vignette=x0=0/0"), {"x0 is not a number"}));
}

TEST_F(Effects, ZoompanHasFfmpegsFramesAndVariables) {
  // Where the window lies on whole pixels and is not resized, the pictures are ffmpeg's too.
  EXPECT_TRUE(
      Same(AV_PIX_FMT_YUV444P, {64, 32},
           "[0]setsar=4/3,zoompan=2:x='on+in+frame':y='y+1+gt(py,1)':d=in+0.5:s=32x16:fps=7;"
           "[0]zoompan=4:x='px+pzoom+pduration':y='round(it*50+ot*25)':d=2:s=16x8;"
           "[0]zoompan=z='if(frame,zoom,2)':x='iw/ow*hsub+a*dar':y=-4+duration*9:d=3:s=32x16"));
}

TEST_F(Effects, ZoompanLooksLikeFfmpegs) {
  EXPECT_TRUE(CloseToFfmpeg(
      "-filter_complex \"color=s=400x300:d=0.04,format=yuv420p,"
      "geq='128+90*sin(X/9)*cos(Y/13)',zoompan=z='pow(2,on)':x=8*on:y=20*on:d=2:s=150x90\"",
      AV_PIX_FMT_YUV420P, {150, 90}));
}

TEST(Zoompan, MovesAFeatureSmoothly) {
  // A soft spot whose centre is 100.5 from the left edge, first enlarged and then shrunk.
  for (const int width : {200, 64}) {
    const Clip out = Filtered(Cat("geq='60000*exp(-pow((X-100)/5,2))',"
                                  "zoompan=z='1+on/1000':x='(iw-iw/zoom)/2':d=30:s=",
                                  width, "x2"),
                              Pictures(AV_PIX_FMT_GRAY16, 128, 4));
    ASSERT_EQ(out.frames.size(), 30);
    for (int n = 0; n < 30; ++n) {
      double mass = 0;
      double moment = 0;
      for (int x = 0; x < width; ++x) {
        mass += Sample(out.frames[n], 0, x, 0);
        moment += Sample(out.frames[n], 0, x, 0) * (x + 0.5);
      }
      // It moves by some hundredths of a pixel in each frame.
      const double wanted = (64 + (36.5 * (1 + (n / 1000.0)))) * width / 128;
      EXPECT_NEAR(moment / mass, wanted, 0.003) << width << " wide, frame " << n;
    }
  }
}

TEST(Zoompan, SmoothsWhatIsTooFineToShow) {
  const Clip out = Filtered("geq='255*mod(floor(X/2)+Y,2)',zoompan=1.1+on/7:9.3:7.7:3:40x30",
                            Pictures(AV_PIX_FMT_GRAY8, 400, 300));
  for (const Frame& frame : out.frames) {
    EXPECT_NEAR(SpreadOf(frame).mean, 127.5, 0.6);
    EXPECT_LT(SpreadOf(frame).deviation, 0.6);
  }
  EXPECT_EQ(out.end_time, 3);
}

TEST(EffectKernels, AreTheSameOnEveryProcessor) {
  std::set<std::vector<std::uint64_t>> results;
  OnEveryTarget([&] {
    results.insert(
        Digests(Filtered("zoompan=1+on*on:3.3:1.7:4:51x23,interlace=0:1,setfield=prog,"
                         "interlace=1:2",
                         Pictures(AV_PIX_FMT_YUVA420P10, 131, 77))));
  });
  EXPECT_EQ(results.size(), 1);
}

TEST(Zoompan, ChoosesAShotsLengthByItsOwnTimes) {
  const auto count = [](std::string_view length) {
    return Filtered(Cat("zoompan=s=8x8:d=", length), Pictures(AV_PIX_FMT_GRAY8, 8, 8, 3))
        .frames.size();
  };
  EXPECT_EQ(count("1+round(25*it)"), 1 + 2 + 3);
  EXPECT_EQ(count("1+round(25*ot)"), 1 + 2 + 4);
}

TEST(Zoompan, BearsExpressionsThatAreNotNumbers) {
  const Clip out = Filtered("zoompan=0/0:1/0:0/0:0/0:8x8", Pictures(AV_PIX_FMT_YUV420P, 8, 8, 2));
  EXPECT_EQ(Digests(out), Digests(Pictures(AV_PIX_FMT_YUV420P, 8, 8, 2)));
}

}  // namespace
}  // namespace fgraph::testing
