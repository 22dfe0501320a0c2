#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

// Ten black frames a second, for a second.
constexpr std::string_view kBlack = "color=s=2x2:r=10:d=1,format=gray,";

Outcome Sent(std::string_view graph, int threads = 1) {
  return RunGraph(Cat(kBlack, graph), std::vector<Clip>(), {.outputs = {{}}, .threads = threads});
}

// A digit for each frame's first sample, which must not depend on the number of threads.
std::string Levels(std::string_view graph) {
  const auto digits = [&](int threads) {
    const Outcome outcome = Sent(graph, threads);
    std::string text;
    for (const Frame& frame : outcome.clip().frames) text += ToString(Sample(frame, 0, 0, 0));
    return text;
  };
  const std::string levels = digits(1);
  EXPECT_EQ(digits(4), levels) << graph;
  return levels;
}

TEST(Sendcmd, SendsOnEnteringAndLeaving) {
  EXPECT_EQ(Levels("sendcmd='0.7 lut y 3; 0.2-0.45 lut y 1, [leave] lut y 2',lut"), "0011122333");
  EXPECT_EQ(Levels("sendcmd='0.2-0.4 [enter+leave] lut y 1; 0.3 lut y 2',lut"), "0012111111");
  // No frame falls within these.
  EXPECT_EQ(Levels("sendcmd='0.21-0.29 [enter|leave] lut y 1; 0.5-0.5 lut y 2',lut"), "0000000000");
  EXPECT_EQ(Levels("sendcmd='0.3 lut enable 1; 600ms lut enable 0',lut=5:enable=0"), "0005550000");
}

TEST(Sendcmd, ComputesValues) {
  EXPECT_EQ(Levels("sendcmd='0.2-0.6 [expr] lut y 8*TI+W',lut"), "0024688888");
  EXPECT_EQ(Levels("sendcmd='0.2-0.4 [expr+leave] lut y N; 0.8 [expr] lut y 10*(T-TS)',lut"),
            "0034555501");
}

TEST(Sendcmd, EntersAgainWhenTimeGoesBack) {
  EXPECT_EQ(Levels("setpts='mod(N,5)',sendcmd='0-0.1 lut y 1; 0.3 lut y 2, [leave] lut y 3',lut"),
            "1112233322");
}

TEST(Sendcmd, FindsItsTargets) {
  const auto with = [](std::string_view target) {
    return Levels(Cat("trim=end_frame=1,sendcmd='0 ", target, " y val+1',lut,lut=y=2*val:enable=1,",
                      "lut@last=y=3*val"));
  };
  EXPECT_EQ(with("lut"), "6");
  EXPECT_EQ(with("Parsed_lut_5"), "3");
  EXPECT_EQ(with("lut@last"), "1");
  EXPECT_EQ(with("last"), "1");
  EXPECT_EQ(with("all"), "3");
}

TEST(Sendcmd, CommandsStayWithTheirFrames) {
  const std::string sender = "sendcmd='0.3 lut y 1; 0.6 lut y 2',";
  EXPECT_EQ(Levels(sender + "setpts=PTS*7+100,hflip,format=gray16,format=gray,lut"), "0001112222");
  EXPECT_EQ(Levels(sender + "trim=start_frame=4,setpts=PTS-STARTPTS,lut"), "112222");
  EXPECT_EQ(Levels(sender + "split[a][b];[a]trim=end_frame=2[c];[c][b]concat,lut"), "000001112222");
  EXPECT_EQ(Levels(sender + "null[a];[a]trim=end_frame=1,nullsink;[a]lut"), "0001112222");
  // What comes by two ways is obeyed once.
  EXPECT_EQ(Levels("sendcmd='0.3 lut y 1; 0.6 lut y 2',split[a][b];[b]setpts=PTS+4[c];"
                   "[a][c]blend=all_expr=A:shortest=1,lut"),
            "0001112222");
  // The frames that these precede never come, but the end does.
  EXPECT_EQ(Levels(sender + "fps=1:round=down:eof_action=pass,lut"), "2");
}

TEST(Sendcmd, OtherFiltersGoByTheirOwnClocks) {
  EXPECT_EQ(Levels("lut,sendcmd='0.2-0.5 lut y 1, [leave] lut y 2'"), "0011122222");
  EXPECT_EQ(Levels("lut;sine=d=1,asendcmd='0.4 lut y 7',anullsink"), "0000777777");
}

TEST(Sendcmd, ChecksEveryCommandBeforeTheRun) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"9 lot y 1", "did you mean 'lut'"},
      {"9 lut yy 1", "lut: no option 'yy'"},
      {"9 lut y 1+", "lut: option 'y'"},
      {"9 lut y", "lut: option 'y'"},
      {"9 format pix_fmts rgb24", "cannot change"},
      {"9 all nothing 1", "no filter has an option 'nothing'"},
      {"9 [expr] lut y Q", "Q"},
      {"9 [expr] lut yy 1", "no option 'yy'"},
      {"9 [expr] color c 1", "put this before 'color'"},
      {"9 [entre] lut y 1", "'entre' is not a flag"},
      {"9 [enter lut y 1", "write flags as"},
      {"9-8 lut y 1", "ends before it starts"},
      {"soon lut y 1", "'soon' is not a time"},
      {"9 lut;", "a filter, an option and a value"},
      {"9 lut y 1\n10 lut y 2", "missing before '10'"}};
  for (const auto& [line, words] : cases) {
    const Outcome outcome = Sent(Cat("sendcmd='0 lut y 1;\n# A comment.\n", line, "',lut"));
    EXPECT_TRUE(FailsWith(outcome.status, {"sendcmd: ", "line 3: ", words})) << line;
  }
  EXPECT_TRUE(FailsWith(Sent("sendcmd").status, {"there are none"}));
  EXPECT_TRUE(FailsWith(Sent("sendcmd=c=a:f=b").status, {"either"}));
  EXPECT_TRUE(FailsWith(Sent("sendcmd=f=/no/such/file").status, {"cannot read"}));

  Graph safe(BuiltinFilters(), {.safe = true});
  EXPECT_TRUE(FailsWith(safe.Configure("color,sendcmd='1 curves psfile a',curves,nullsink"),
                        {"'psfile'", "-safe_graph"}));
}

using SendcmdFiles = InFolder;

TEST_F(SendcmdFiles, MatchFfmpeg) {
  MakeClip();
  Write("video",
        "# Move, and then mirror.\r\n"
        "0.2-0.6 [expr] crop@c x '20 * TI',\r\n"
        "        [enter] crop@c y min(4\\,n),\r\n"
        "        [leave] overlay x 9;\r\n"
        "\r\n# Last.\r\n00:00:00.8 hflip enable 1;\r\n");
  EXPECT_TRUE(SameAsFfmpeg(
      "-i av.mkv -lavfi \"color=red:8x8[r];[0:v]sendcmd=f=video,crop@c=32:32,fps=10[m];"
      "[m][r]overlay=shortest=1,hflip=enable=0\" -an"));
  EXPECT_TRUE(
      SameAsFfmpeg("-i av.mkv -vn -af \"asendcmd='0.5 volume volume 0',volume=precision=fixed\""));
}

TEST_F(SendcmdFiles, FilesThatCommandsNameAreNotWrittenOver) {
  Write("words", "hello");
  Write("more", "world");
  for (const char* command : {"textfile words", "reinit textfile=words"}) {
    Write("script", Cat("0.1 drawtext ", command, "; 0.2 drawtext textfile more"));
    const Finished finished =
        Fgraph("-y -lavfi color=d=1,sendcmd=f=script,drawtext=text=a -f rawvideo words");
    EXPECT_TRUE(Mentions(finished.err, {"what 'drawtext' reads"})) << command;
    EXPECT_EQ(Read("words"), "hello");
  }
}

TEST_F(SendcmdFiles, EachDescriptionKeepsToItsOwnFilters) {
  const Finished finished = Fgraph(
      "-f lavfi -i color=s=2x2:d=0.04,format=gray -vf \"lut=97\" -f rawvideo a "
      "-vf \"sendcmd='0 lut y 98',lut\" -f rawvideo b");
  EXPECT_EQ(Read("a") + Read("b"), "aaaabbbb") << finished.err;
}

}  // namespace
}  // namespace fgraph::testing
