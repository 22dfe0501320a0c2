// The filters that put pictures beside one another, or size one by another.
#include "filters/timing/timed_clips.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

// The level of each 4x2 cell of a picture, row by row.
Numbers Cells(const Frame& frame) {
  Numbers cells;
  for (int y = 0; y < frame.height(); y += 2) {
    for (int x = 0; x < frame.width(); x += 4) cells.push_back(Sample(frame, 0, x, y));
  }
  return cells;
}

std::vector<Numbers> Sheets(const Clip& clip) {
  std::vector<Numbers> sheets;
  sheets.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) sheets.push_back(Cells(frame));
  return sheets;
}

Clip Sized(int width, int height, int count = 1) {
  return NoiseClip(Video(AV_PIX_FMT_YUV420P, width, height), count);
}

TEST(Tile, FillsSheetsInOrder) {
  const Clip clip = Filtered("tile=2x2:3:color=white", Steady(4, 1));
  EXPECT_EQ(Sheets(clip), (std::vector<Numbers>{{1, 2, 3, 255}, {4, 255, 255, 255}}));
  EXPECT_EQ(Times(clip), (Ticks{0, 3}));
  EXPECT_EQ(clip.format.frame_rate, (Rational{25, 3}));
}

TEST(Tile, OverlapsSheets) {
  EXPECT_EQ(Sheets(Filtered("tile=3x1:overlap=1:init_padding=2", Steady(3, 1))),
            (std::vector<Numbers>{{0, 0, 1}, {1, 2, 3}}));
  const Outcome outcome = RunGraph("tile=2x1:overlap=5", Steady(3, 1));
  EXPECT_EQ(Sheets(outcome.clip()), (std::vector<Numbers>{{1, 2}, {2, 3}}));
  EXPECT_TRUE(Mentions(outcome.log, {"overlap", "taken as 1"}));
}

TEST(Tile, RefusesWhatCannotFit) {
  EXPECT_TRUE(FailsWith(RunGraph("tile=2x2:5", Steady(1)).status, {"only 4 cells"}));
  EXPECT_TRUE(FailsWith(RunGraph("tile=30000x1", Steady(1)).status, {"limit", "scale"}));
}

TEST(Stack, ShowsEveryFrameOfEveryInput) {
  const auto stacked = [](std::string_view graph) {
    Clip slow = Numbered({0, 1, 2}, 3, {1, 10}, 7);
    slow.format.frame_rate = {10, 1};
    return Filtered(graph, Clips(Steady(3), std::move(slow)));
  };
  const Clip clip = stacked("hstack");
  EXPECT_EQ(Sheets(clip), (std::vector<Numbers>{{0, 7}, {1, 7}, {2, 7}, {2, 8}, {2, 9}}));
  EXPECT_EQ(Times(clip), (Ticks{0, 2, 4, 5, 10}));
  EXPECT_EQ(clip.format.time_base, (Rational{1, 50}));
  EXPECT_FALSE(clip.format.frame_rate.known());
  EXPECT_EQ(Times(stacked("vstack=2:1")), (Ticks{0, 2, 4}));
}

TEST(Stack, FillsWhatNothingCovers) {
  const auto sheets = [](std::string_view graph) {
    return Sheets(Filtered(graph, Clips(Steady(2, 1), Steady(1, 7))));
  };
  EXPECT_EQ(sheets("xstack=layout=w1_0|0_h0:fill=white")[0], (Numbers{255, 1, 7, 255}));
  EXPECT_EQ(sheets("xstack=layout=w0_0|4_0")[0], (Numbers{0, 7}));
  EXPECT_EQ(sheets("xstack=fill=white:eof_action=pass")[1], (Numbers{2, 255}));
}

TEST(Stack, SaysWhatDoesNotFit) {
  const auto run = [](std::string_view graph) {
    return RunGraph(graph, Clips(Sized(32, 24), Sized(16, 12))).status;
  };
  EXPECT_TRUE(FailsWith(run("hstack"), {"16x12", "32x24", "scale=-2:24"}));
  EXPECT_TRUE(FailsWith(run("vstack"), {"16x12", "scale=32:-2"}));
  EXPECT_TRUE(FailsWith(run("[0][1][1][1]xstack=4"), {"layout or a grid"}));
  EXPECT_TRUE(FailsWith(run("[0][0][1][1]xstack=grid=2x2"), {"input 2", "32 wide", "64"}));
  EXPECT_TRUE(FailsWith(run("xstack=3:grid=2x1"), {"has 2"}));
  EXPECT_TRUE(FailsWith(run("xstack=grid=2x1:layout=0_0|w0_0"), {"not both"}));
  EXPECT_TRUE(FailsWith(run("xstack=layout=0_0"), {"only 1 of 2"}));
  EXPECT_TRUE(FailsWith(run("xstack=layout=0_0|w0"), {"'w0'", "X_Y"}));
  EXPECT_TRUE(FailsWith(run("xstack=layout=0_0|w2_0"), {"'w2'", "0 to 1"}));
  EXPECT_TRUE(FailsWith(run("xstack=layout=0_0|w0/2_0"), {"'w0/2'"}));
  EXPECT_TRUE(FailsWith(run("xstack=layout=0_0|2000000000+2000000000_0"), {"limit"}));
  EXPECT_TRUE(FailsWith(run("xstack=fill=nothing"), {"not a colour"}));
}

TEST(ScaleByReference, TakesASecondInputOnlyIfItIsNamed) {
  const Clip clip = Filtered("scale=rw/2:-2", Clips(Sized(32, 24, 3), Sized(80, 20)));
  EXPECT_EQ(clip.format.size(), (Size{40, 30}));
  EXPECT_EQ(clip.frames.size(), 3);
  EXPECT_TRUE(FailsWith(RunGraph("scale=8+ref_n:8", Clips(Sized(8, 8), Sized(8, 8))).status,
                        {"eval=frame"}));
  const RunOptions command = {.before_run = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("scale", "w", "rw", Duration{40'000})));
  }};
  EXPECT_TRUE(FailsWith(RunGraph("scale", Sized(8, 8, 2), command).status, {"reference"}));
}

TEST(ScaleByReference, FollowsTheReferenceInTime) {
  for (const char* scaling :
       {"scale=rw+4*ref_n:2:eval=frame,", "scale2ref=iw+4*n:2:eval=frame[a][b];[b]nullsink;[a]"}) {
    const Clip clip = Filtered(Cat("[0][1]", scaling, "pad=12:2:color=white:eval=frame"),
                               Clips(Steady(5), Numbered({1, 2, 4}, 5)));
    EXPECT_EQ(Sheets(clip), (std::vector<Numbers>{
                                {0, 255, 255}, {1, 255, 255}, {2, 2, 255}, {3, 3, 255}, {4, 4, 4}}))
        << scaling;
  }
}

TEST(ScaleByReference, Scale2refPassesTheReferenceOn) {
  const Outcome outcome =
      RunGraph("scale2ref=oh*mdar:ih/2", Clips(Sized(32, 16), Steady(3)), {.outputs = {{}, {}}});
  EXPECT_EQ(outcome.clip().format.size(), (Size{2, 1}));
  EXPECT_EQ(outcome.outputs[1].format.pixel_format, AV_PIX_FMT_GRAY8);
  EXPECT_EQ(NumbersOf(outcome.outputs[1]), (Numbers{0, 1, 2}));
  EXPECT_EQ(outcome.outputs[1].end_time, 3);
}

TEST(Scale, MayMakePixelsSquare) {
  const Clip clip = Filtered("setsar=2,scale=-1:12:reset_sar=1", Sized(32, 24));
  EXPECT_EQ(clip.format.size(), (Size{32, 12}));
  EXPECT_EQ(clip.format.sample_aspect, (Rational{1, 1}));
}

using Mosaics = InFolder;

TEST_F(Mosaics, AreTheSameAsFfmpegs) {
  for (const char* format : {"yuv420p", "yuv422p10", "rgba"}) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=64x48:d=0.48,scale=37:21,setsar=2 -pix_fmt ", format,
               " -c:v rawvideo in.nut"));
    EXPECT_TRUE(SameAsFfmpeg(
        "-i in.nut -filter_complex \"[0]tile=4x2:margin=3:padding=1:color=orange;"
        "[0]crop=36:20,tile=4x2:overlap=3:init_padding=1;[0][0]hstack;[0][0]vstack;"
        "[0]crop=36:20,split=4,xstack=grid=2x2;[0]crop=10:8[small];"
        "[0][small][0]xstack=3:0_0|w0+3_5|7_h1+h0:fill=teal;[0]crop=20:30/2,setsar=3[ref];"
        "[0][ref]scale2ref=oh*mdar:ih*sar:flags=bitexact+bicubic\" -fps_mode passthrough"))
        << format;
  }
}

}  // namespace
}  // namespace fgraph::testing
