// movie, the FileReader behind it, and the sources that are compared with ffmpeg's.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

#include "fgraph/file_reader.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

using Ticks = std::vector<std::int64_t>;

Outcome Generated(std::string_view graph, MediaType type = MediaType::kVideo,
                  std::size_t limit = 100) {
  return RunGraph(graph, std::vector<Clip>(), {.outputs = {{.type = type}}, .frame_limit = limit});
}

class Movie : public InFolder {
 protected:
  // Five 4x2 grey pictures at 25 a second, each of one letter.
  std::string Letters(std::string_view options = "") const {
    Write("a.y4m",
          "YUV4MPEG2 W4 H2 F25:1 Cmono\n"
          "FRAME\naaaaaaaaFRAME\nbbbbbbbbFRAME\nccccccccFRAME\nddddddddFRAME\neeeeeeee");
    return Cat("movie=", Path("a.y4m"), options);
  }

  static std::string Spell(const Clip& clip) {
    std::string letters;
    for (const Frame& frame : clip.frames) letters += static_cast<char>(Sample(frame, 0, 0, 0));
    return letters;
  }
};

TEST_F(Movie, ChoosesStreamsAndSeeksAsFfmpegDoes) {
  Ffmpeg(
      "-lavfi 'testsrc2=s=64x48:r=10:d=1;smptebars=s=32x16:r=10:d=1;sine=d=1;sine=880:d=1' "
      "-c:v mpeg4 -g 4 -c:a pcm_s16le -output_ts_offset 3 a.nut");
  EXPECT_TRUE(SameAsFfmpeg(
      "-lavfi 'movie=a.nut;movie=a.nut:si=1:dec_threads=1;movie=a.nut:nut:-1:0.55;amovie=a.nut;"
      "amovie=a.nut:s=a\\\\:1+v+dv1;movie=a.nut:sp=0.55:loop=2,setpts=N/10/TB' "
      "-fps_mode passthrough"));
}

TEST_F(Movie, TurnsPicturesAsAnInputIs) {
  Ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.2 -c:v mpeg4 a.mp4");
  Ffmpeg("-i a.mp4 -c copy -metadata:s:v rotate=90 turned.mp4");
  const std::string turned = Fgraph("-lavfi movie=turned.mp4 -f rawvideo -").out;
  EXPECT_TRUE(turned == Ffmpeg("-i turned.mp4 -f rawvideo -"));
  EXPECT_EQ(Generated(Cat("movie=", Path("turned.mp4"))).clip().format.size(), (Size{48, 64}));
  EXPECT_EQ(
      Generated(Cat("movie=", Path("turned.mp4"), ":format_opts=autorotate=0")).clip().format.width,
      64);
}

TEST_F(Movie, Loops) {
  const Outcome twice = Generated(Letters(":loop=2"));
  EXPECT_EQ(Spell(twice.clip()), "abcdeabcde");
  EXPECT_EQ(Times(twice.clip()), (Ticks{0, 1, 2, 3, 4, 0, 1, 2, 3, 4}));
  EXPECT_EQ(Times(Generated(Letters(":loop=2:discontinuity=1")).clip()),
            (Ticks{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}));

  const Outcome endless = Generated(Letters(":loop=0"), MediaType::kVideo, 7);
  EXPECT_EQ(Spell(endless.clip()), "abcdeab");
  EXPECT_EQ(Times(endless.clip()), (Ticks{0, 1, 2, 3, 4, 5, 6}));
  EXPECT_TRUE(endless.clip().format.endless);

  Write("a.pgm", "P5 2 1 255 zz");
  const std::string still = Cat("movie=", Path("a.pgm"));
  EXPECT_EQ(Spell(Generated(still + ":loop=3").clip()), "zzz");
  EXPECT_EQ(Times(Generated(still + ":loop=0", MediaType::kVideo, 3).clip()), (Ticks{0, 1, 2}));
  EXPECT_EQ(Spell(Generated(still + ",fps=50").clip()), "zz");
}

TEST_F(Movie, ClosesGapsAndKeepsStreamsInStep) {
  Ffmpeg(
      "-lavfi 'color=s=2x2:d=0.16,setpts=N+125+50*gte(N\\,2);sine=r=8000:d=0.1,asetpts=PTS+40800' "
      "-fps_mode passthrough -c:v rawvideo -c:a pcm_s16le gap.nut");
  const Outcome outcome = RunGraph(
      Cat("movie=", Path("gap.nut"), ":s=v+a:discontinuity=1[v][out1];[v]settb=1/25[out0]"),
      std::vector<Clip>(), {.outputs = {{}, {.type = MediaType::kAudio}}});
  EXPECT_EQ(Times(outcome.clip()), (Ticks{0, 1, 2, 3}));
  EXPECT_EQ(Times(outcome.outputs.at(1)), (Ticks{800}));
}

TEST_F(Movie, PassesOptionsToTheFormat) {
  Write("raw", "aabbcc");
  const Outcome outcome = Generated(
      Cat("movie=", Path("raw"), ":f=rawvideo:format_opts='video_size=2x1\\:pixel_format=gray'"));
  EXPECT_EQ(Spell(outcome.clip()), "abc");
}

TEST_F(Movie, SaysWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"movie", "needs the name of a file"},
      {Cat("movie=", Path("none.mp4")), "none.mp4': No such file"},
      {"a" + Letters(), "no audio stream; its streams are 0 (video)"},
      {Letters(":si=1"), "no video stream 1"},
      {Letters(":s=v+v"), "taken already"},
      {Letters(":s=x"), "not a stream specifier"},
      {Letters(":s=v:si=0"), "either this or streams"},
      {Letters(":s=v+a:loop=2"), "only one stream can loop"},
      {Letters(":f=matroksa"), "no input format 'matroksa'"},
      {Letters(":format_opts=start_number=2"), "has no such option"},
      {Letters(":format_opts=loop"), "name=value"},
      {"movie=color:f=lavfi", "in this graph instead"}};
  for (const auto& [graph, words] : cases) {
    EXPECT_TRUE(FailsWith(Generated(graph).status, {"movie: ", words, "^"})) << graph;
  }
  EXPECT_TRUE(Mentions(Fgraph("-y -lavfi movie=a.y4m a.y4m").err, {"what 'movie' reads"}));
}

TEST_F(Movie, TellsOfDamageInItsOwnName) {
  Write("1.pgm", "P5 2 1 255 aa");
  Write("2.pgm", "nonsense");
  const Outcome outcome = Generated(Cat("movie@intro=", Path("%d.pgm")));
  EXPECT_EQ(Spell(outcome.clip()), "a");
  EXPECT_TRUE(Mentions(outcome.log, {"movie@intro: ", "damaged"}));
}

// With `follow`, the end of the file is a wait for more.
TEST_F(Movie, StopsWaitingWhenTheGraphIsCancelled) {
  Write("raw", std::string(6000, 'a'));
  std::atomic<int> frames = 0;
  Graph graph(With({{"count", Sink([&](Frame) { ++frames; })}}), {.threads = 2});
  ASSERT_TRUE(IsOk(graph.Configure(
      Cat("movie=", Path("raw"),
          ":f=rawvideo:format_opts='video_size=2x2\\:follow=1\\:probesize=32',count"))));
  const std::jthread canceller([&](const std::stop_token& stop) {
    // Frames stop coming when the reader waits, which may be some way ahead of them.
    for (int seen = 0; (seen == 0 || seen != frames) && !stop.stop_requested();) {
      seen = frames;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    graph.Cancel();
  });
  EXPECT_TRUE(absl::IsCancelled(graph.Run().status()));
  EXPECT_GT(frames, 0);
}

TEST_F(Movie, TheReaderServesApplications) {
  MakeClip();
  absl::StatusOr<FileReader> reader = FileReader::Open(
      BuiltinFilters(), {{Path("av.mkv"), {{"ss", "0.2"}, {"t", "0.4"}}}, {"da", "v"}});
  ASSERT_TRUE(IsOk(reader));
  EXPECT_EQ(reader->format(0).sample_rate, 44100);
  EXPECT_EQ(reader->format(1).size(), (Size{64, 48}));
  std::vector<Clip> clips(2);
  for (int stream = 0; stream < 2; ++stream) {
    clips[stream].format = reader->format(stream);
    while (Frame frame = reader->Pull(stream).value().frame) {
      clips[stream].frames.push_back(std::move(frame));
    }
  }
  EXPECT_EQ(2 * Channel(clips[0], 0).size(), Ffmpeg("-ss 0.2 -t 0.4 -i av.mkv -f s16le -").size());
  EXPECT_EQ(Times(clips[1]), (Ticks{0, 40, 80, 120, 160, 200, 240, 280, 320, 360}));
  EXPECT_EQ(reader->end_time(1), 400);
}

TEST(FileReader, IsCancelledFromAnotherThread) {
  absl::StatusOr<FileReader> reader =
      FileReader::Open(BuiltinFilters(), {{"color=s=2x2", {{"f", "lavfi"}, {"ss", "1000000000"}}}});
  ASSERT_TRUE(IsOk(reader));
  const std::jthread canceller([&] { reader->Cancel(); });
  EXPECT_TRUE(absl::IsCancelled(reader->Pull(0).status()));
}

using Sources = InFolder;

TEST_F(Sources, PicturesAreFfmpegs) {
  std::string graph = "nullsrc=5x3:10:0.2:4/3";
  for (const char* name : {"smptebars", "smptehdbars"}) {
    graph += Cat(";", name, "=d=0.08");
    for (const char* format : {"420p", "422p", "444p", "440p", "411p", "410p"}) {
      graph += Cat(";", name, "=s=236x132:d=0.04,format=yuv", format);
    }
    graph += Cat(";", name, "=s=101x77:d=0.04,format=yuv444p");
  }
  EXPECT_TRUE(SameAsFfmpeg(Cat("-lavfi '", graph, "'")));
  EXPECT_EQ(Generated("smptehdbars=d=0.04").clip().format.color.matrix, AVCOL_SPC_BT709);
}

TEST_F(Sources, BarsCoverPicturesOfAnySize) {
  for (const char* name : {"smptebars", "smptehdbars"}) {
    for (const Size size : {Size{1, 1}, Size{3, 2}, Size{9, 5}, Size{33, 17}}) {
      const Outcome outcome = Generated(Cat(name, "=d=0.04:s=", size, ",format=yuv410p"));
      const Frame& frame = outcome.clip().frames.at(0);
      EXPECT_EQ(frame.width(), size.width);
      for (int i = 0; i < size.width * size.height; ++i) {
        const int blue = Sample(frame, 1, i % size.width, i / size.width);
        EXPECT_TRUE(blue >= 16 && blue <= 240) << name << ToString(size);
      }
    }
  }
}

TEST_F(Sources, SoundsAreFfmpegs) {
  std::string graph =
      "aevalsrc='sin(440*2*PI*t)*exp(-t)|mod(n,100)/s':d=0.1;"
      "aevalsrc='random(0)-0.5|if(gt(t,0.01),0.5)':300:8k:0.11:5.1;"
      "aevalsrc='st(0,ld(0)+0.001)':d=0.02;anoisesrc=8000:0.3:0.21:1:4000000000:500";
  for (const char* color : {"white", "pink", "brown", "blue", "violet", "velvet"}) {
    graph += Cat(";anoisesrc=d=0.05:a=0.5:seed=7:c=", color);
  }
  Write("graph", graph);
  EXPECT_TRUE(SameAsFfmpeg("-filter_complex_script graph -c:a pcm_f32le"));
}

TEST_F(Sources, NoiseHasItsDensityAndANewSeed) {
  const auto samples = [](std::string_view graph) {
    return Channel(Generated(graph, MediaType::kAudio).clip(), 0);
  };
  const std::vector<double> velvet = samples("anoisesrc=c=velvet:density=0.1:a=0.5:d=1:s=1");
  const auto pulses = std::ranges::count(velvet, 0.5, [](double x) { return std::fabs(x); });
  EXPECT_NEAR(static_cast<double>(pulses), 4800, 250);
  EXPECT_EQ(std::ranges::count(velvet, 0), 48000 - pulses);
  EXPECT_NE(samples("anoisesrc=d=0.001"), samples("anoisesrc=d=0.001"));
}

TEST_F(Sources, SayWhatIsWrong) {
  for (const auto& [graph, words] :
       {std::pair("aevalsrc", "needs an expression"), std::pair("aevalsrc=sin(x)", "'exprs'"),
        std::pair("aevalsrc=0|0:c=mono", "2 expressions are too many for 1 channel"),
        std::pair("anoisesrc=d=-1", "give 0"), std::pair("anoisesrc=density=1", "c=velvet")}) {
    EXPECT_TRUE(FailsWith(Generated(graph, MediaType::kAudio).status, {words})) << graph;
  }
}

}  // namespace
}  // namespace fgraph::testing
