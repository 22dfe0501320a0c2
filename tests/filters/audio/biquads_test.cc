#include "support/targets.h"

#include <cmath>

#include "sound.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

// The equation of this filter, sample by sample.
constexpr std::string_view kResonator = "biquad=2:-3.6:1.8:0.5:0.2:-0.1";
std::vector<double> Resonate(const std::vector<double>& x) {
  std::vector<double> y(x.size());
  const auto at = [](const std::vector<double>& values, int n) { return n < 0 ? 0 : values[n]; };
  for (int n = 0; n < std::ssize(x); ++n) {
    y[n] = ((0.5 * x[n]) + (0.2 * at(x, n - 1)) - (0.1 * at(x, n - 2)) + (3.6 * at(y, n - 1)) -
            (1.8 * at(y, n - 2))) /
           2;
  }
  return y;
}

Clip Hiss(AVSampleFormat format = AV_SAMPLE_FMT_DBLP, int frame_samples = 100) {
  return NoiseClip(Audio(format), 3, 1, frame_samples);
}

TEST(Biquads, FollowTheEquationInEveryFormatOnEveryTarget) {
  for (const auto& [format, step] : {std::pair{AV_SAMPLE_FMT_S16P, 0x1p-15},
                                     {AV_SAMPLE_FMT_S32P, 0x1p-31},
                                     {AV_SAMPLE_FMT_FLTP, 1e-6},
                                     {AV_SAMPLE_FMT_DBLP, 1e-12}}) {
    const bool whole = format == AV_SAMPLE_FMT_S16P || format == AV_SAMPLE_FMT_S32P;
    for (const int samples : {1, 7, 64, 601}) {
      SCOPED_TRACE(Cat(format, " in frames of ", samples));
      std::vector<double> wanted = Resonate(Channel(Hiss(format, samples), 1));
      for (double& sample : wanted) sample = whole ? std::clamp(sample, -1.0, 1 - step) : sample;
      std::vector<double> first;
      OnEveryTarget([&, format = format, step = step] {
        const std::vector<double> out =
            Channel(Filtered(kResonator, Hiss(format, samples), {.auto_convert = false}), 1);
        EXPECT_TRUE(Near(out, wanted, 1.01 * step));
        if (first.empty()) first = out;
        EXPECT_EQ(out, first);
      });
    }
  }
}

TEST(Biquads, WarnOfClipping) {
  EXPECT_TRUE(Mentions(RunGraph("bass=g=40", Hiss(AV_SAMPLE_FMT_S16P)).log, {"clips"}));
  EXPECT_EQ(RunGraph("bass=g=40", Hiss(AV_SAMPLE_FMT_FLTP)).log.find("clips"), std::string::npos);
}

TEST(Biquads, ChangeNothingWithoutGainOrPastHalfTheRate) {
  for (const char* graph : {"equalizer=300", "bass", "treble=p=1", "lowpass=5000", "lowpass=m=0"}) {
    EXPECT_EQ(Digests(Filtered(graph, Hiss(AV_SAMPLE_FMT_S16P))), Digests(Hiss(AV_SAMPLE_FMT_S16P)))
        << graph;
  }
  EXPECT_TRUE(Mentions(RunGraph("lowpass=5000", Hiss()).log, {"unchanged", "4000 Hz"}));
}

TEST(Biquads, FilterOnlyTheChannelsNamed) {
  const Clip out = Filtered(Cat(kResonator, ":c=LFE+FR"), Hiss());
  EXPECT_EQ(Channel(out, 0), Channel(Hiss(), 0));
  EXPECT_TRUE(Near(Channel(out, 1), Resonate(Channel(Hiss(), 1))));
}

TEST(Biquads, KeepTheirHistoryWhileDisabledAndAcrossCommands) {
  const std::vector<double> in = Channel(Hiss(), 0);
  std::vector<double> wanted = Resonate(in);
  std::copy_n(in.begin(), 100, wanted.begin());
  EXPECT_TRUE(Near(Channel(Filtered(Cat(kResonator, ":enable=n"), Hiss()), 0), wanted));

  const auto command = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("biquad", "mix", "1", Duration{12'500})));
  };
  const Clip out = Filtered(Cat(kResonator, ":mix=0"), Hiss(), {.before_run = command});
  EXPECT_TRUE(Near(Channel(out, 0), wanted));
}

TEST(Biquads, DieAwayToZeroRatherThanToDenormals) {
  const Clip out = Filtered("lowpass=100:r=f64", Sound({4000}, [](int, int n) { return n == 0; }));
  EXPECT_EQ(Channel(out, 0).back(), 0);
}

TEST(Biquads, ExplainBadOptions) {
  EXPECT_TRUE(FailsWith(RunGraph("biquad=a0=0", Hiss()).status, {"a0", "cannot be 0"}));
  EXPECT_TRUE(FailsWith(RunGraph("biquad=a=zdf", Hiss()).status, {"zdf", "other form"}));
  EXPECT_TRUE(FailsWith(RunGraph("bass=g=30:t=s:w=9", Hiss()).status, {"width", "lower it"}));
  EXPECT_TRUE(FailsWith(RunGraph("lowpass=b=512", Hiss()).status, {"linear phase"}));
  EXPECT_TRUE(FailsWith(RunGraph("lowpass=c=left", Hiss()).status, {"not a channel layout"}));
}

class BiquadsInFolder : public InFolder {
 protected:
  // How many decibels the difference from ffmpeg's sound lies below that sound.
  double Agreement(std::string_view graph) const {
    const std::string line = Cat("-i in.wav -af ", graph, " -c:a pcm_f64le -f f64le -");
    const auto samples = [](const std::string& bytes) {
      std::vector<double> values(bytes.size() / sizeof(double));
      std::ranges::copy(bytes, reinterpret_cast<char*>(values.data()));
      return values;
    };
    const std::vector<double> ours = samples(Fgraph(line).out);
    const std::vector<double> theirs = samples(Ffmpeg(line));
    if (ours.size() != theirs.size()) return 0;
    double signal = 0;
    double noise = 1e-300;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      signal += theirs[i] * theirs[i];
      noise += (ours[i] - theirs[i]) * (ours[i] - theirs[i]);
    }
    return 10 * std::log10(signal / noise);
  }
};

TEST_F(BiquadsInFolder, SoundAsInFfmpeg) {
  Ffmpeg("-f lavfi -i anoisesrc=d=0.1:a=0.3:seed=1 -ac 2 -c:a pcm_s16le in.wav");
  for (const char* graph :
       {"highpass=80,equalizer=1000:q:1:3,lowpass=12000,bandreject=2000:h:300",
        "bandpass=r=s32:f=900:t=o:w=3,bandpass=1000:k:2:csg=1,lowpass=p=1,highpass=200:p=1",
        "bass=r=f32:g=6,treble=g=-5:t=s:w=0.8,lowshelf=g=4:n=1,highshelf=g=7:m=0.4,tiltshelf=g=2",
        "bass=r=f64:g=6:p=1,treble=g=3:p=1,tiltshelf=g=-2:p=1,allpass,allpass=500:o=1:c=FL",
        "bass=g=3:a=zdf,lowpass=9000:a=latt,highpass=90:a=svf,equalizer=700:g=-4:a=tdii"}) {
    EXPECT_GT(Agreement(graph), 90) << graph;
  }
}

}  // namespace
}  // namespace fgraph::testing
