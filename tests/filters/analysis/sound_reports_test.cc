#include "filters/analysis/reports.h"

namespace fgraph::testing {
namespace {

class SoundReports : public Reports {
 protected:
  // "a.wav": two channels that fall silent at different times, and both at the end.
  void MakeGaps(std::string_view codec = "pcm_s16le") const {
    Ffmpeg(
        Cat("-f lavfi -i \"aevalsrc='0.9*sin(2*PI*440*t)*gt(mod(t,1),0.4)*exp(-t)|"
            "0.2*sin(2*PI*300*t)*between(t,0.7,1.5)+0.002*sin(999*t)*lt(t,2)':d=2.3:s=8000\" ",
            "-y -c:a ", codec, " a.wav"));
  }
};

TEST_F(SoundReports, AshowinfoPrintsWhatFfmpegDoes) {
  Ffmpeg("-f lavfi -i sine=d=0.1 -ac 6 a.ac3");
  RunBoth("-f ac3 -i a.ac3 -af ashowinfo,aformat=s16,ashowinfo");
  ExpectSameLines("[Parsed_ashowinfo_0]");
  ExpectSameLines("[Parsed_ashowinfo_2]");
}

TEST_F(SoundReports, SilencedetectFindsFfmpegsSilences) {
  MakeGaps();
  for (const char* filters :
       {"silencedetect=-50dB:0.2", "aformat=fltp,silencedetect=d=100ms:m=1",
        "aformat=s32,silencedetect=n=0.25:d=0.05", "aformat=dbl,silencedetect=0.01:0.3:1"}) {
    SCOPED_TRACE(filters);
    RunBoth(Cat("-i a.wav -af ", filters, ",ametadata=print:file=-"));
    ExpectSameLines("[silencedetect]");
    ExpectSameOutput();
  }
}

TEST_F(SoundReports, VolumedetectPrintsFfmpegsLevels) {
  MakeGaps();
  RunBoth(
      "-i a.wav -af volumedetect,volume=9,aformat=s16p,volumedetect,volume=0.0002,volumedetect,"
      "volume=0,volumedetect");
  for (const int i : {0, 3, 5, 7}) ExpectSameLines(Cat("[Parsed_volumedetect_", i, "]"));
}

TEST_F(SoundReports, CoverWhatIsWrittenOfAJobCutShort) {
  for (const char* threads : {"1", "4"}) {
    const Finished run =
        Fgraph(Cat("-filter_threads ", threads, " -f lavfi -i anullsrc=r=8000:cl=mono:n=1000 -af ",
                   "volumedetect,silencedetect=d=1,volume=2 -t 4.9 -f null -"));
    EXPECT_TRUE(
        Mentions(run.err, {"n_samples: 40000\n", "silence_end: 5 | silence_duration: 5\n"}));
  }
}

TEST_F(SoundReports, AppearAfterAnInterruption) {
  // The shell is replaced by the command, and signals it once it has begun to report.
  const Finished run =
      Shell(Cat("sh -c '(until grep -qs start log; do sleep 0.02; done; kill $$) &", " exec ",
                Built("tools/fgraph"), " -f lavfi -i anullsrc -t 1000000",
                " -af silencedetect,volumedetect -f null - 2>log'"));
  EXPECT_EQ(run.status, 130);
  EXPECT_TRUE(Mentions(Read("log"), {"silence_end: ", "max_volume: -91.0 dB"}));
}

class Loudness : public Reports {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("ebur128").ok()) GTEST_SKIP() << "built without libebur128";
  }

  // ffmpeg's range is wrong until it has five windows of three seconds.
  static Lines Readings(const std::string& log, std::string_view word) {
    Lines lines = LinesWith(log, word);
    if (lines.size() > 33) lines.erase(lines.begin() + 29, lines.begin() + 33);
    return lines;
  }
  static Lines Summary(const std::string& log) {
    const std::size_t start = log.rfind("Summary:");
    return LinesWith(log.substr(start, log.find("fgraph: ", start) - start), "");
  }
};

TEST_F(Loudness, IsFfmpegs) {
  Ffmpeg(
      "-f lavfi -i \"aevalsrc='sin(2*PI*4000*t+0.8)*exp(-mod(t,4))|0.1*random(0)|0.1*sin(900*t)|"
      "sin(300*t)|0.2*sin(t*t*400)|0.01':d=7.05:s=16000\" -c:a pcm_f32le a.wav");
  for (const char* filters : {"ebur128", "ebur128=peak=true+sample:scale=LU:target=-16",
                              "aformat=r=44100:cl=mono,ebur128=dualmono=1:panlaw=-4.5"}) {
    SCOPED_TRACE(filters);
    RunBoth(Cat("-i a.wav -af ", filters));
    ExpectAlike(Readings(ours().err, "] t: "), Readings(theirs().err, "] t: "));
    ExpectAlike(Summary(ours().err), Summary(theirs().err));
  }
  RunBoth("-i a.wav -af ebur128=metadata=1:peak=true+sample,ametadata=print:file=-");
  EXPECT_EQ(LinesWith(ours().err, "] t: "), Lines());
  for (const char* key : {"frame:", ".M=", ".S=", ".I=", ".LRA=", ".low=", ".high=", "_peak"}) {
    ExpectAlike(Readings(ours().out, key), Readings(theirs().out, key), 0.0011);
  }
  EXPECT_TRUE(SameAsFfmpeg("-i a.wav -af ebur128=metadata=1 -c:a pcm_f64le"));
}

// The first case of EBU Tech 3341, which a meter must read as -23 LUFS.
TEST_F(Loudness, OfASteadyToneHasNoRange) {
  const Finished run = Fgraph(
      "-f lavfi -i sine=1000:r=48000:d=3.2 "
      "-af volume=8,volume=-23dB,ebur128=dualmono=1:framelog=quiet -f null -");
  EXPECT_TRUE(Mentions(run.err, {"I:         -23.0 LUFS", "LRA:         0.0 LU"}));
  EXPECT_EQ(LinesWith(run.err, "] t: "), Lines());
}

TEST_F(Loudness, ExplainsMistakes) {
  const auto status = [](std::string_view graph, int rate = 8000) {
    return RunGraph(graph, NoiseClip(Audio(AV_SAMPLE_FMT_DBL, rate), 1)).status;
  };
  EXPECT_TRUE(FailsWith(status("ebur128=video=1"), {"metadata=1", "^"}));
  EXPECT_TRUE(FailsWith(status("ebur128=meter=18"), {"video meter"}));
  EXPECT_TRUE(FailsWith(status("ebur128", 100), {"100 Hz", "aresample"}));
}

TEST_F(SoundReports, ShowwavespicDrawsWhatFfmpegDoes) {
  MakeGaps();
  EXPECT_TRUE(
      SameAsFfmpeg("-i a.wav -lavfi 'showwavespic;[0]showwavespic=301x77:1:teal@0.5|#ff8000:log;"
                   "[0]showwavespic=97x40:scale=sqrt:draw=full:filter=peak:colors=white;"
                   "[0]asetpts=PTS+8000,showwavespic=64x33:scale=cbrt,format=gray' -c:v rawvideo"));
}

TEST(Showwavespic, StretchesAShortSoundAndSpillsALongOne) {
  const auto draw = [](int frames, int frame_samples, std::int64_t max_memory) {
    return Filtered("showwavespic=20x30", NoiseClip(Audio(), frames, 1, frame_samples),
                    {.outputs = {{.type = MediaType::kVideo}}, .max_memory = max_memory});
  };
  const Clip stretched = draw(1, 10, 0);
  ASSERT_EQ(stretched.frames.size(), 1);
  const auto ink = [&](int x) {
    int sum = 0;
    for (int y = 0; y < 30; ++y) sum += Sample(stretched.frames[0], 3, x, y);
    return sum;
  };
  for (int x = 0; x < 20; x += 2) EXPECT_EQ(ink(x), ink(x + 1));
  EXPECT_GT(ink(19), 0);
  EXPECT_EQ(Digests(draw(40, 10'000, 1 << 18)), Digests(draw(40, 10'000, 0)));
}

TEST_F(SoundReports, ShowwavespicExplainsMistakes) {
  EXPECT_TRUE(Mentions(Fgraph("-lavfi sine,showwavespic a.png").err, {"never ends", "atrim"}));
  EXPECT_TRUE(
      Mentions(Fgraph("-lavfi 'sine=d=1,showwavespic=colors=red|rde' a.png").err, {"rde", "^"}));
}

}  // namespace
}  // namespace fgraph::testing
