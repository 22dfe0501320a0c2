#include "fgraph/farm.h"

#include "farm/bytes.h"
#include "farm/fixture.h"

namespace fgraph::testing {
namespace {

class Farms : public FarmTest {
 protected:
  // Renders `job` to `output` in one run, and to "farmed-" and that in so many chunks.
  std::string RenderBothWays(std::string_view job, int chunks, std::string_view output) const {
    Succeeds(Cat("-y ", job, " ", output));
    std::string said =
        Succeeds(Cat("farm plan work -y -chunks ", chunks, " ", job, " farmed-", output));
    Succeeds("farm local work");
    return said;
  }

  // The two files are the same, byte for byte.
  void ExpectSameFile(std::string_view job, int chunks = 4, std::string_view output = "out.nut") {
    SCOPED_TRACE(job);
    const std::string said = RenderBothWays(Cat(job, " -fflags +bitexact"), chunks, output);
    EXPECT_TRUE(Mentions(said, {Cat("planned ", chunks, " chunks")}));
    EXPECT_GT(Read(output).size(), 1000);
    EXPECT_TRUE(Read(output) == Read(Cat("farmed-", output)));
  }

  void ExpectSamePictures(std::string_view job, int chunks = 4) {
    ExpectSameFile(Cat(job, " -fps_mode passthrough -enc_time_base 1/90000 -c:v rawvideo"), chunks);
  }

  void PlanShortJob(std::string_view folder = "work") const {
    MakeClip();
    Succeeds(Cat("farm plan ", folder, " -chunks 3 -i av.mkv -vf hflip ", kLossless, " out.mkv"));
  }

  ::testing::AssertionResult Refuses(std::string_view arguments, int status,
                                     std::initializer_list<std::string_view> words) const {
    const Finished finished = Fgraph(arguments);
    if (finished.status == status) return Mentions(finished.err, words);
    return ::testing::AssertionFailure() << "status " << finished.status << ": " << finished.err;
  }
};

TEST_F(Farms, SevenChunksGiveTheFramesOfOneRun) {
  MakeFilm();
  EXPECT_TRUE(Mentions(RenderBothWays(WholeJob(), 7, "out.mkv"), {"planned 7 chunks"}));
  EXPECT_EQ(Count(Hashes("out.mkv"), "\n0,"), 150);
  EXPECT_EQ(Hashes("farmed-out.mkv"), Hashes("out.mkv"));
}

TEST_F(Farms, CountsAndTimesAreThoseOfTheWholeJob) {
  MakeFilm();
  for (const char* graph :
       {"trim=start_frame=7,setpts=2*(PTS-STARTPTS),fps=19,hue=h=n*9:s=t,fade=out:30:40",
        "crop=40:30:'random(0)*20':'st(1,ld(1)+0.2)',tblend=all_mode=difference,bwdif",
        "split[a][b];[a]trim=2:3,setpts=PTS-STARTPTS[c];[b]trim=0.3:1,setpts=PTS-STARTPTS[d];"
        "[c][d]concat,loop=2:9:5",
        "split[a][b];[b]vflip[c];[a][c]xfade=circleopen:1:1"}) {
    ExpectSamePictures(Cat("-i in.mp4 -an -filter_complex \"", graph, "\""), 5);
  }
}

TEST_F(Farms, FindsItsPicturesInAnyInput) {
  const std::string source = "-f lavfi -i testsrc2=s=64x48:r=25:d=4 ";
  Ffmpeg(
      Cat(source, "-c:v libx264 -x264-params open-gop=1:keyint=20:bframes=3 open.mkv ",
          "-c:v libx264 -x264-params intra-refresh=1:keyint=20 refresh.mp4 ",
          "-vf \"select='lt(mod(n,13),4)+gt(n,70)'\" -fps_mode vfr -c:v libx264 -g 25 uneven.mp4 ",
          "-c:v libx264 -g 20 bare.h264 -c:v mpeg2video -bf 2 one.ts -frames:v 9 %02d.png"));
  Shell("cat one.ts one.ts > spliced.ts");
  for (const char* input :
       {"-i open.mkv", "-i refresh.mp4", "-i uneven.mp4", "-i bare.h264", "-i spliced.ts",
        "-ss 1.1 -t 2 -i open.mkv", "-stream_loop 2 -i uneven.mp4", "-r 10 -i one.ts",
        "-i %02d.png", "-loop 1 -t 1 -i 01.png", "-f lavfi -i testsrc2=s=64x48:d=1"}) {
    ExpectSamePictures(Cat(input, " -vf yadif"), 3);
  }
}

TEST_F(Farms, RemembersLightLevelsFromBeforeAChunk) {
  // Only the first picture says how bright the film is.
  Ffmpeg(
      "-f lavfi -i testsrc2=s=64x64:d=1 -pix_fmt yuv420p10 -c:v libx265 -x265-params "
      "log-level=none:max-cll=4000,400 -colorspace bt2020nc hdr.mkv");
  ExpectSamePictures("-i hdr.mkv -vf format=gbrpf32le,tonemap=hable:desat=0,format=gbrp16", 3);
}

TEST_F(Farms, CarriesCommandsThroughConcat) {
  MakeClip();
  const std::string joined = "[v][a][0:v][0:a]concat=2:1:1[p][s];[p]hue;[s]volume\" -c:v ffv1 -g 1";
  ExpectSameFile(
      "-i av.mkv -filter_complex \"[0:v]sendcmd=c='0.5 volume volume 0, hue s "
      "0'[v];[0:a]anull[a];" +
          joined,
      3, "out.mkv");
  const std::string by_sound =
      "-i av.mkv -filter_complex \"[0:v]null[v];[0:a]asendcmd=c='0.5 hue s 0'[a];" + joined;
  ExpectSameFile(by_sound, 3, "out.mkv");
}

TEST(Checksum, DoesNotDependOnHowTheBytesAreCut) {
  const std::string bytes = std::string(40, 'x') + "and the end of it";
  const auto sum = [&](std::size_t size, std::size_t cut) {
    internal::Checksum checksum;
    checksum.Add(bytes.substr(0, cut));
    checksum.Add(bytes.substr(cut, size - cut));
    return checksum.Hex();
  };
  for (std::size_t size = 1; size <= bytes.size(); ++size) {
    EXPECT_NE(sum(size, 0), sum(size - 1, 0));
    for (std::size_t cut = 1; cut <= size; ++cut) ASSERT_EQ(sum(size, cut), sum(size, 0));
  }
}

TEST_F(Farms, KeepsToTheOptionsOfTheOutput) {
  MakeFilm();
  Write("subs.srt",
        "1\n00:00:00,200 --> 00:00:00,900\nOne\n\n2\n00:00:02,200 --> 00:00:02,900\nTwo\n");
  for (const char* job :
       {"-i in.mp4 -i subs.srt -c:a copy -metadata title=Title", "-i in.mp4 -ss 0.5 -t 2 -r 40",
        "-i in.mp4 -f lavfi -i anullsrc -map 0:v -map 1 -frames:v 33",
        "-i in.mp4 -f lavfi -i sine=d=1.7 -map 0:v -map 1 -shortest",
        "-loop 1 -i logo.png -i in.mp4 -map 0 -map 1:a -c:a copy -shortest",
        // The sound is the longer, and so says when the second part's pictures begin.
        "-i in.mp4 -filter_complex '[0:v]trim=0:1[v];[v][0:a][0:v][0:a]concat=2:1:1'",
        "-i in.mp4 -filter_complex '[0:v]split[a][b];[b]fps=1,scale=32:24'  -map '[a]'"}) {
    ExpectSameFile(Cat(job, " -c:v ffv1 -g 1"), 4, "out.mkv");
  }
}

TEST_F(Farms, JoinsStreamsWithReorderedPictures) {
  MakeFilm();
  for (const int chunks : {4, 30}) {
    RenderBothWays("-i in.mp4 -vf \"setpts='PTS*PTS*TB/2+PTS'\" -fps_mode vfr -c:v libx264 -crf 5",
                   chunks, "out.mp4");
    const auto times = [&](std::string_view file) {
      return Ffprobe(Cat("-select_streams v -show_entries frame=pts:frame_side_data= ", file,
                         " | tr -d , | grep ."));
    };
    EXPECT_EQ(times("farmed-out.mp4"), times("out.mp4"));
    EXPECT_TRUE(Mentions(Shell("ffmpeg -i out.mp4 -i farmed-out.mp4 -lavfi ssim -f null -").err,
                         {"All:0.99"}));
  }
}

TEST_F(Farms, RendersOnlyWhatAChunkNeeds) {
  MakeFilm();
  Succeeds(
      Cat("farm plan work -chunks 5 -i in.mp4 -an -vf '", Ofx("probe.Safe"), ",yadif' out.mkv"));
  const std::string log = Succeeds("farm run work 3 -v verbose");
  // Its frames are 45 to 59, and both yadif and the pacing of the output look one back.
  EXPECT_TRUE(Mentions(log, {"render 43 ", "render 60 "}));
  EXPECT_EQ(Count(log, "render 42 ") + Count(log, "render 0 "), 0);
}

TEST_F(Farms, NamesWhatCannotBeCut) {
  MakeClip();
  for (const auto& [filter, name] : {std::pair<std::string, std::string>{"reverse", "'reverse'"},
                                     {"hflip,hqdn3d", "'hqdn3d'"},
                                     {"tblend=all_expr=A*random(0)", "'tblend'"},
                                     {Ofx("probe.InOrder"), "probe.InOrder"}}) {
    const std::string job = Cat("-i av.mkv -vf '", filter, "' ", kLossless);
    EXPECT_TRUE(Mentions(RenderBothWays(job, 4, "out.mkv"), {"one chunk", name}));
    EXPECT_TRUE(Mentions(Succeeds("farm status work"), {"1 of 1 done", name}));
    EXPECT_EQ(Hashes("farmed-out.mkv"), Hashes("out.mkv"));
  }
  EXPECT_TRUE(Mentions(RenderBothWays("-i av.mkv", 4, "out.gif"), {"one chunk", "gif encoder"}));
  EXPECT_TRUE(Read("out.gif") == Read("farmed-out.gif"));
  EXPECT_TRUE(Mentions(RenderBothWays("-i av.mkv -vn", 4, "out.flac"),
                       {"one chunk", "no output has video"}));
  EXPECT_TRUE(Read("out.flac") == Read("farmed-out.flac"));
  const std::string in_any_order = Cat("-i av.mkv -vf '", Ofx("probe.BestInOrder"), "'");
  EXPECT_TRUE(Mentions(RenderBothWays(in_any_order, 99, "%02d.png"), {"planned 25 chunks"}));
  EXPECT_TRUE(Read("25.png") == Read("farmed-25.png") && !Read("25.png").empty());
}

TEST_F(Farms, RedoesOnlyWhatIsMissingOrDamaged) {
  PlanShortJob();
  Succeeds("farm run work 0");
  Succeeds("farm run work 2");
  EXPECT_TRUE(Refuses("farm join work", 1, {"chunk 1 is missing"}));
  std::string chunk = Read("work/chunk-0002.part");
  chunk[chunk.size() / 2] ^= 1;
  Write("work/chunk-0002.part", chunk);
  EXPECT_EQ(Fgraph("farm status work").out,
            "chunk  frames           state\n"
            "    0  0-7              done\n"
            "    1  8-15             missing\n"
            "    2  16-24            damaged\n"
            "1 of 3 done; not joined\n");
  Write("work/chunk-0001.part", Read("work/chunk-0000.part"));
  EXPECT_TRUE(Refuses("farm join work", 1, {"chunk 1 is missing", "chunk 2 is damaged"}));
  EXPECT_EQ(Read("out.mkv"), "");

  EXPECT_TRUE(Mentions(Succeeds("farm run work 0"), {"done already"}));
  const std::string said = Succeeds("farm local work -jobs 1");
  EXPECT_TRUE(Mentions(said, {"chunk 1 is done", "chunk 2 is done"}));
  EXPECT_EQ(Count(said, "chunk 0"), 0);
  EXPECT_TRUE(Mentions(Succeeds("farm status work"), {"3 of 3 done; joined"}));
  EXPECT_TRUE(Refuses("farm join work", 1, {"exists", "-y"}));
  Succeeds("farm join work -y");

  Write("work/sound.part", Read("work/sound.part").substr(0, 500));
  EXPECT_TRUE(Refuses("farm join work -y", 1, {"sound.part' is damaged", "plan the job again"}));
  Succeeds(Cat("farm plan work -y -chunks 3 -i av.mkv -vf hflip ", kLossless, " out.mkv"));
  Succeeds("farm join work");
}

TEST_F(Farms, AWorkerThatFailsLeavesNothing) {
  PlanShortJob();
  const Finished limited = Shell("ulimit -f 2; fgraph farm local work");
  EXPECT_TRUE(Mentions(limited.err, {"chunk 0 failed", "only what is missing"}));
  EXPECT_EQ(Shell("ls -A work").out, "index.part\nplan.json\nsound.part\n");
}

TEST_F(Farms, RefusesInputsThatHaveChanged) {
  MakeClip();
  Write("look.cube", "LUT_3D_SIZE 2\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n");
  Succeeds("farm plan work -y -chunks 2 -i av.mkv -vf lut3d=look.cube out.mkv");
  Shell("touch av.mkv");
  Succeeds("farm local work");
  for (const std::string_view name : {"av.mkv", "look.cube"}) {
    const std::string original = Read(name);
    std::string changed = original;
    changed[changed.size() - 2] ^= 1;
    Shell(Cat("cp -p ", name, " times"));
    Write(name, changed);
    Shell(Cat("touch -r times ", name));
    EXPECT_TRUE(Refuses("farm join work", 1, {name, "has changed"}));
    EXPECT_TRUE(Refuses("farm run work 0 -y", 1, {name, "has changed"}));
    Write(name, original);
  }
  Succeeds("farm join work");
}

TEST_F(Farms, NamesStayTextAndWorkersStartAnywhere) {
  MakeClip();
  const std::string odd = R"sh("a b'\$(touch x);%a$(printf '\377')")sh";
  Shell(Cat("mv av.mkv ", odd, ".mkv"));
  Succeeds(Cat("farm plan ", odd, " -chunks 2 -i ", odd, ".mkv ", kLossless, " ", odd, ".nut"));
  const Finished finished = Shell(Cat("mkdir other && cd other && fgraph farm local ../", odd));
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_EQ(Count(Hashes(odd + ".nut"), "\n0,"), 25);
  EXPECT_EQ(Shell("find . -name x").out, "");
}

TEST_F(Farms, RefusesWhatItCannotDo) {
  PlanShortJob();
  EXPECT_TRUE(Refuses("farm stauts work", 2, {"did you mean 'status'"}));
  EXPECT_TRUE(Refuses("farm status nowhere", 1, {"nowhere/plan.json"}));
  EXPECT_TRUE(Refuses("farm run work 3", 2, {"no chunk 3", "0 to 2"}));
  EXPECT_TRUE(Refuses("farm run work", 2, {"number of one chunk"}));
  EXPECT_TRUE(Refuses("farm local work -crf 3", 2, {"-crf", "farm plan"}));
  EXPECT_TRUE(Refuses("farm join work -progress p", 2, {"-progress"}));
  EXPECT_TRUE(Refuses("farm submit work --arr=1", 2, {"--arr cannot"}));
  EXPECT_TRUE(Refuses("-chunks 2 -i av.mkv o.mkv", 2, {"-chunks", "farm"}));
  EXPECT_TRUE(Refuses("farm plan w -i av.mkv o.mkv", 2, {"-chunks"}));
  EXPECT_TRUE(Refuses("farm plan w -chunks 2 -i - o.mkv", 2, {"pipe"}));
  EXPECT_TRUE(Refuses("farm plan w -chunks 2 -f lavfi -i color o.mkv", 2, {"never end", "-t"}));
  EXPECT_TRUE(Refuses("farm plan w -chunks 2 -i av.mkv -f null -", 2, {"no coded pictures"}));
  EXPECT_TRUE(Refuses("farm plan work -chunks 2 -i av.mkv o.mkv", 1, {"another plan", "-y"}));

  const std::string plan = Read("work/plan.json");
  const auto with = [&](std::string_view from, std::string_view to) {
    Write("work/plan.json", std::string(plan).replace(plan.find(from), from.size(), to));
  };
  with("\"version\": 1", "\"version\": 2");
  EXPECT_TRUE(Refuses("farm status work", 1, {"version 2"}));
  with("\"first_frame\": 8", "\"first_frame\": 9");
  EXPECT_TRUE(Refuses("farm status work", 1, {"do not fit together"}));
  with("\"job\"", "job");
  EXPECT_TRUE(Refuses("farm status work", 1, {"plan.json' is damaged", "line"}));
  with("hflip", "vflip");
  EXPECT_TRUE(Refuses("farm run work 0", 1, {"plan the job again"}));
}

TEST_F(Farms, RefusesAJobThatDependsOnTheClock) {
  MakeClip();
  Succeeds(
      "farm plan work -chunks 2 -i av.mkv -an -vf 'settb=1/1000000,setpts=RTCTIME+N' "
      "-fps_mode passthrough -enc_time_base 1/1000000 -c:v ffv1 out.nut");
  EXPECT_TRUE(Refuses("farm run work 1", 1, {"times that were planned", "clock"}));
}

TEST_F(Farms, AreOpenToApplications) {
  MakeClip();
  const JobSpec job = {.inputs = {{Path("av.mkv")}},
                       .outputs = {{Path("a.mkv"), {{"c:v", "ffv1"}}},
                                   {Path("b.mkv"), {{"c:v", "ffv1"}, {"vf", "fps=2"}}}}};
  const absl::StatusOr<Farm> farm = Farm::Plan(BuiltinFilters(), job, Path("work"), 3);
  ASSERT_TRUE(IsOk(farm));
  for (const int chunk : {2, 0, 1}) EXPECT_TRUE(IsOk(farm->Render(chunk)));
  EXPECT_TRUE(FailsWith(farm->Render(-1), {"no chunk -1"}));
  EXPECT_TRUE(IsOk(farm->Join()));
  EXPECT_EQ(Count(Hashes("a.mkv"), "\n0,"), 25);
  EXPECT_EQ(Count(Hashes("b.mkv"), "\n0,"), 2);
}

}  // namespace
}  // namespace fgraph::testing
