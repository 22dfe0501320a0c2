// What the command shows of a job: its progress, its plan, its costs and its warnings.
#include <filesystem>

#include "filters/ofx/ofx.h"
#include "tools/fixture.h"

namespace fgraph::testing {
namespace {

class Inspecting : public Command {
 protected:
  std::string Explained(std::string_view graph) const {
    return Fgraph(Cat("-explain -i av.mkv -an -lavfi '", graph, "' -f null -")).out;
  }

  // What it writes to a terminal of that width.
  std::string OnTerminal(int columns, std::string_view arguments) const {
    return Shell(Cat("TERM=xterm script -qec 'stty cols ", columns, "; ", Built("tools/fgraph"),
                     " ", arguments, "' /dev/null"))
        .out;
  }

  std::string Completions(std::string_view line, std::string_view word) const {
    Write("complete", Cat("source '", Built("tools/completion.bash"), "'; COMP_LINE='fgraph ", line,
                          "'; COMP_POINT=${#COMP_LINE}; _fgraph '", Built("tools/fgraph"), "' '",
                          word, "' ''; echo \"${COMPREPLY[*]}\""));
    return Shell("bash complete").out;
  }
};

bool Lacks(std::string_view text, std::string_view word) {
  return text.find(word) == std::string_view::npos;
}

TEST_F(Inspecting, StatsArePlainLinesOffATerminal) {
  const std::string said = Fgraph("-i av.mkv -f null -").err;
  EXPECT_TRUE(Mentions(said, {"frame=25 ", "time=00:00:01.00", "speed="}));
  EXPECT_EQ(said.find_first_of("\r\x1b"), std::string::npos);
  EXPECT_TRUE(Fgraph("-v error -stats -i av.mkv -f null -").err.starts_with("frame="));
  EXPECT_TRUE(Fgraph("-v quiet -stats -i av.mkv -vn -f null -").err.starts_with("size="));
  EXPECT_EQ(Fgraph("-v warning -i av.mkv -f null -").err, "");
  EXPECT_TRUE(Lacks(Fgraph("-nostats -i av.mkv -f null -").err, "speed="));
  EXPECT_TRUE(Refuses("-stats_period 0 -i av.mkv -f null -", 2, {"-stats_period", "-nostats"}));
}

TEST_F(Inspecting, TheBarFitsTheTerminal) {
  for (const int columns : {80, 40, 12}) {
    const std::string shown =
        OnTerminal(columns, "-v error -stats -stats_period 0.001 -i av.mkv -f null -");
    EXPECT_TRUE(Mentions(shown, {"100%"}));
    EXPECT_EQ(Lacks(shown, "####]"), columns == 12);
    for (const std::string_view line : SplitList(shown, "\r\n\x1b"))
      EXPECT_LT(std::ssize(line), columns);
  }
  const std::string unknown = OnTerminal(80, "-f lavfi -i sine=d=1 -f null -");
  EXPECT_TRUE(Mentions(unknown, {"at 0:01"}));
  EXPECT_TRUE(Lacks(unknown, "%"));
}

TEST_F(Inspecting, ProgressHasFfmpegsKeys) {
  const auto last_keys = [](const std::string& text) {
    std::string keys;
    std::string block;
    for (const std::string_view line : SplitList(text, "\n")) {
      keys += Cat(line.substr(0, line.find('=')), " ");
      if (line.starts_with("progress=")) block = std::exchange(keys, "");
    }
    return block;
  };
  for (const char* job :
       {"-progress - -i av.mkv -f null -", "-progress pipe:1 -i av.mkv -y out.wav"}) {
    const std::string ours = Fgraph(job).out;
    EXPECT_EQ(last_keys(ours), last_keys(Ffmpeg(job)));
    EXPECT_TRUE(ours.ends_with("progress=end\n"));
  }
  Succeeds("-progress log -i av.mkv -an -r 50 -fps_mode cfr -c:v ffv1 out.nut");
  EXPECT_TRUE(Mentions(Read("log"), {"frame=50\n", "dup_frames=25\n", "out_time=00:00:01.000000\n",
                                     Cat("total_size=", Read("out.nut").size(), "\n")}));
  const Finished full = Fgraph("-progress /dev/full -i av.mkv whole.wav");
  EXPECT_EQ(full.status, 1);
  EXPECT_EQ(Read("whole.wav"), Fgraph("-i av.mkv -y again.wav && cat again.wav").out);
}

TEST_F(Inspecting, ReportsOverwriteNothingOfTheJob) {
  const std::string clip = Read("av.mkv");
  Shell("ln av.mkv hard; ln -s out.mkv dangling; echo \"file 'av.mkv'\" >list; echo null >script");
  for (const char* option : {"-y -progress ", "-y -graph_out "}) {
    EXPECT_TRUE(Refuses(Cat(option, "hard -i file:av.mkv out.mkv"), 2, {"the input"}));
    EXPECT_TRUE(Refuses(Cat(option, "av.mkv -f concat -i list out.mkv"), 2, {"the input"}));
    EXPECT_TRUE(Refuses(Cat(option, "dangling -i av.mkv ./out.mkv"), 2, {"the output"}));
    EXPECT_TRUE(Refuses(Cat(option, "p007.png -i av.mkv p%03d.png"), 2, {"the output"}));
    EXPECT_TRUE(Refuses(Cat(option, "- -i av.mkv -f nut pipe:1"), 2, {"the output"}));
    EXPECT_TRUE(Refuses(Cat(option, "script -i av.mkv -/vf script out.mkv"), 2, {"the script"}));
  }
  EXPECT_TRUE(Refuses("-progress a -graph_out ./a -i av.mkv out.mkv", 2, {"over the report"}));
  EXPECT_EQ(Read("av.mkv"), clip);
}

TEST_F(Inspecting, LogLevelsTakeFlags) {
  const std::string job = " -i av.mkv -vf trim=start=5 -an -f null -";
  EXPECT_TRUE(Fgraph("-v repeat+level+warning" + job).err.starts_with("[warning] fgraph: "));
  EXPECT_TRUE(Mentions(Fgraph("-v +level" + job).err, {"[info] "}));
  EXPECT_TRUE(Fgraph("-v level+24 -v -level" + job).err.starts_with("fgraph: warning"));
  EXPECT_EQ(Fgraph("-v repeat+-8" + job).err, "");
  EXPECT_TRUE(Refuses("-v repeat+loud" + job, 2, {"'loud'"}));
}

TEST_F(Inspecting, ExplainTouchesNoOutput) {
  Write("old.mkv", "old");
  const Finished finished =
      Fgraph("-explain -progress log -i av.mkv -c:v ffv1 -c:a copy old.mkv new.wav");
  EXPECT_EQ(finished.status, 0);
  EXPECT_TRUE(Mentions(finished.out, {"64x48 yuv420p, 25 fps", "to encode with ffv1", "to copy",
                                      "more than one user"}));
  EXPECT_EQ(Read("old.mkv"), "old");
  EXPECT_FALSE(std::filesystem::exists(Path("new.wav")) || std::filesystem::exists(Path("log")));
  EXPECT_TRUE(Refuses("-explain -i av.mkv ./av.mkv", 2, {"is the input"}));
  EXPECT_TRUE(Refuses("-explain -profile_filters -i av.mkv -f null -", 2, {"runs nothing"}));
}

TEST_F(Inspecting, ExplainGivesReasons) {
  EXPECT_TRUE(Mentions(Explained("lutrgb=r=0"), {"(inserted: 'lutrgb' cannot take yuv420p)"}));
  EXPECT_TRUE(Mentions(Explained("hflip,null,negate,null"), {"Fused:    hflip + null + negate\n"}));
  EXPECT_TRUE(Mentions(Explained("hflip,vflip,negate"), {"Fused:    none"}));
  EXPECT_TRUE(
      Mentions(Explained("pad=80:64"), {"'pad' gets pictures with no room for its border\n"}));
  EXPECT_TRUE(Mentions(Explained("fade,pad=80:64"), {"if 'fade' leaves them unchanged"}));
  EXPECT_TRUE(Mentions(Explained("split,overlay"), {"'split' shares with another branch"}));
  EXPECT_TRUE(Mentions(Explained("color[c];[0][c]overlay"), {"the decoder of 'input 0:0'"}));
  for (const char* maker : {"hflip", "scale=32:32,vflip", "transpose", "gblur", "rotate=1"}) {
    EXPECT_TRUE(Mentions(Explained(Cat(maker, ",pad=80:80")), {"May copy: none"})) << maker;
  }
  EXPECT_TRUE(Mentions(
      Fgraph("-explain -filter_fusion 0 -i av.mkv -vf hflip,negate -ar 8000 -f null -").out,
      {"Fused:    none", "'output 0:1' needs 8000 Hz"}));
}

TEST_F(Inspecting, GraphFilesEscapeNames) {
  Write("a\"\\&\t\xff\xc3\xa9.mkv", Read("av.mkv"));
  Succeeds("-graph_out g.JSON -i a?\\\\*.mkv -vf hflip,negate -f null -");
  EXPECT_TRUE(Mentions(Read("g.JSON"), {"\"a\\\"\\\\&\\u0009\uFFFD\u00e9.mkv\"", R"("fused": true)",
                                        R"("sample_rate": 44100)"}));
  EXPECT_TRUE(Mentions(Fgraph("-explain -graph_out - -i a?\\\\*.mkv -f nut -").out,
                       {"digraph", "\"a\\\"\\\\&amp; \uFFFD\u00e9.mkv\"", "n0 -> n1"}));
}

TEST_F(Inspecting, TheProfileCountsFramesAndCopies) {
  const std::string said =
      Fgraph("-v quiet -profile_filters -i av.mkv -vf pad=80:64 -f null -").err;
  const std::size_t end = said.find("  pad\n");
  ASSERT_NE(end, std::string::npos) << said;
  const std::size_t start = said.rfind('\n', end) + 1;
  const auto columns = SplitList(std::string_view(said).substr(start, end - start), " ");
  ASSERT_EQ(columns.size(), 5U) << said;
  EXPECT_EQ(columns[2], "25");
  EXPECT_EQ(columns[3], "25");
}

TEST_F(Inspecting, WarnsOnlyOfWhatNeverEnds) {
  const auto warns = [&](std::string_view arguments) {
    const Finished finished = Fgraph(Cat("-explain ", arguments));
    EXPECT_EQ(finished.status, 0) << finished.err;
    return !Lacks(finished.err, "never ends");
  };
  for (const char* graph :
       {"color,trim=start=1", "color=d=1,loop=-1:1", "color=d=1[a];color[b];[a][b]concat",
        "color=d=1[a];color[b];[a][b]overlay",
        "color[a];color=d=1[b];[a][b]overlay=eof_action=pass", "color=d=1[a];color[b];[a][b]xfade",
        "sine=d=1[a];sine[b];[a][b]amix"}) {
    EXPECT_TRUE(warns(Cat("-lavfi '", graph, "' out.nut"))) << graph;
  }
  for (const char* graph :
       {"color,trim=end_frame=1", "sine,atrim=duration=1", "color=d=1,loop=3:1",
        "color=d=1,loop=-1:1:99", "color[a];color=d=1[b];[a][b]overlay=shortest=1",
        "color[a];color=d=1[b];[a][b]blend=eof_action=endall",
        "color=d=1[a];color[b];[a][b]overlay=eof_action=pass", "color[a];color=d=1[b];[a][b]xfade",
        "sine[a];sine=d=1[b];[a][b]amix=duration=shortest",
        "sine=d=1[a];sine[b];[a][b]amix=duration=first"}) {
    EXPECT_FALSE(warns(Cat("-lavfi '", graph, "' out.nut"))) << graph;
  }
  EXPECT_TRUE(warns(Cat("-lavfi \"", Ofx("Checker"), "\" out.nut")));
  EXPECT_FALSE(warns(Cat("-lavfi \"", Ofx("Checker", "host.duration=1"), "\" out.nut")));
  EXPECT_TRUE(warns("-lavfi color %d.png"));
  EXPECT_FALSE(warns("-lavfi color -f nut /dev/null"));
  EXPECT_FALSE(warns("-lavfi color -t 1 out.nut"));
}

TEST_F(Inspecting, WarnsOfLossAndOfNoFrames) {
  EXPECT_TRUE(Mentions(
      Fgraph("-v warning -f lavfi -i anullsrc=r=8000:d=1 -i av.mkv -lavfi amix -f null -").err,
      {"44100 to 8000", "losing high frequencies"}));
  EXPECT_TRUE(Mentions(Fgraph("-v warning -i av.mkv -vf trim=start=5 out.nut").err,
                       {"stream 0 has no frames"}));
}

TEST_F(Inspecting, TheManualAndCompletionFollowTheTables) {
  EXPECT_TRUE(
      Mentions(Fgraph("-h man").out, {".TH FGRAPH 1", "\\-graph_out FILE", "\\-map ", "hqdn3d"}));
  EXPECT_EQ(Completions("-expl", "-expl"), "-explain\n");
  EXPECT_EQ(Completions("-filter:v scale=8:8,hfl", "8,hfl"), "8,hflip\n");
  EXPECT_EQ(Completions("-lavfi [0:v]overl", "v]overl"), "v]overlay\n");
  EXPECT_EQ(Completions("-h filter=hqd", "hqd"), "hqdn3d\n");
  EXPECT_EQ(Completions("-i av", "av"), "\n");
}

TEST_F(Command, ReportsBeginWithTheLengthOfEachInput) {
  EXPECT_TRUE(Mentions(Fgraph("-i av.mkv -af silencedetect -f null -").err,
                       {"  Duration: 00:00:01.00, start: 0.000000, bitrate: "}));
  EXPECT_EQ(Fgraph("-i av.mkv -f null -").err.find("Duration"), std::string::npos);
}

}  // namespace
}  // namespace fgraph::testing
