#include <algorithm>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

using Values = std::vector<int>;

Clip Still(AVPixelFormat format, Size size, const Values& components, int frames = 1) {
  Clip clip = {.format = Video(format, size.width, size.height), .end_time = frames};
  for (int n = 0; n < frames; ++n) {
    clip.frames.push_back(Solid(clip.format, components));
    clip.frames.back().info().pts = n;
  }
  return clip;
}

// The alpha that goes with the sample at (x, y) of `frame`, which may average in its neighbours.
int AlphaAt(const Frame& frame, int x, int y, bool right, bool below) {
  const auto at = [&](int dx, int dy) { return Sample(frame, 3, x + dx, y + dy); };
  right = right && x + 1 < frame.width();
  below = below && y + 1 < frame.height();
  if (right && below) return (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 4;
  return ((3 * at(0, 0)) + at(right ? 1 : 0, below ? 1 : 0)) / 4;
}

// Component `c` at (x, y) of `over` laid on `under` at (left, top), with straight alpha.
int Expected(const Frame& under, const Frame& over, int left, int top, int c, int x, int y) {
  const PixelLayout& layout = under.layout();
  const bool half_x = (c == 1 || c == 2) && layout.chroma_shift_x != 0;
  const bool half_y = (c == 1 || c == 2) && layout.chroma_shift_y != 0;
  x -= half_x ? x % 2 : 0;
  y -= half_y ? y % 2 : 0;
  const int u = x - left;
  const int v = y - top;
  const int lower = Sample(under, c, x, y);
  if (u < 0 || v < 0 || u >= over.width() || v >= over.height()) return lower;

  const int max = layout.max_value();
  const bool right = half_x && u + 2 < over.width();
  const bool below = half_y && v + 2 < over.height();
  int weight = AlphaAt(over, u, v, right, below);
  if (layout.alpha && c != 3 && weight != 0) {
    const int beneath = AlphaAt(under, x, y, right, below);
    weight = weight * max * max / (((weight + beneath) * max) - (weight * beneath));
  }
  const int upper = c == 3 ? max : Sample(over, c, u, v);
  return ((lower * (max - weight)) + (upper * weight) + (max == 255 ? 127 : 0)) / max;
}

struct Formats {
  const char* option;
  AVPixelFormat under;
  AVPixelFormat over;
};

void ExpectComposite(Formats formats, Size over_size, int left, int top) {
  const Clip under = NoiseClip(Video(formats.under, 45, 13), 1);
  const Clip over = NoiseClip(Video(formats.over, over_size.width, over_size.height), 1, 2);
  const std::string description = Cat("overlay=", left, ":", top, ":format=", formats.option);
  const Clip out =
      Filtered(description, Clips(NoiseClip(under.format, 1), NoiseClip(over.format, 1, 2)),
               {.auto_convert = false});
  ASSERT_EQ(out.frames.size(), 1);
  for (int c = 0; c < under.frames[0].layout().component_count; ++c) {
    for (int y = 0; y < under.format.height; ++y) {
      for (int x = 0; x < under.format.width; ++x) {
        ASSERT_EQ(Sample(out.frames[0], c, x, y),
                  Expected(under.frames[0], over.frames[0], left, top, c, x, y))
            << description << " on " << ToString(formats.under) << ": component " << c << " at "
            << x << "," << y;
      }
    }
  }
}

// At 10 bits ffmpeg takes chroma's alpha from the wrong row, and the main alpha as 8 bits.
TEST(Overlay, CompositesEveryFormatAcrossEveryEdge) {
  for (const Formats formats : {
           Formats{"yuv420", AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVA420P},
           {"yuv420", AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA420P},
           {"yuv420", AV_PIX_FMT_NV12, AV_PIX_FMT_YUVA420P},
           {"yuv420", AV_PIX_FMT_NV21, AV_PIX_FMT_YUVA420P},
           {"yuv420p10", AV_PIX_FMT_YUV420P10, AV_PIX_FMT_YUVA420P10},
           {"yuv420p10", AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_YUVA420P10},
           {"yuv422", AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVA422P},
           {"yuv422p10", AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_YUVA422P10},
           {"yuv444", AV_PIX_FMT_YUVA444P, AV_PIX_FMT_YUVA444P},
           {"yuv444p10", AV_PIX_FMT_YUV444P10, AV_PIX_FMT_YUVA444P10},
           {"rgb", AV_PIX_FMT_BGR24, AV_PIX_FMT_RGBA},
           {"rgb", AV_PIX_FMT_ARGB, AV_PIX_FMT_BGRA},
           {"gbrp", AV_PIX_FMT_GBRP, AV_PIX_FMT_GBRAP},
           {"auto", AV_PIX_FMT_GBRAP, AV_PIX_FMT_GBRAP},
       }) {
    ExpectComposite(formats, {36, 6}, 4, 2);
    ExpectComposite(formats, {9, 7}, -4, -2);
    ExpectComposite(formats, {12, 8}, 38, 8);
    ExpectComposite(formats, {60, 21}, -6, -4);
    ExpectComposite(formats, {1, 1}, 44, 12);
  }
}

TEST(Overlay, IsTheSameWhenCutIntoSlices) {
  const auto run = [](int threads) {
    return Digests(Filtered("overlay=-10:-6",
                            Clips(NoiseClip(Video(AV_PIX_FMT_YUVA420P, 801, 601), 1),
                                  NoiseClip(Video(AV_PIX_FMT_YUVA420P, 701, 551), 1, 2)),
                            {.threads = threads}));
  };
  EXPECT_EQ(run(4), run(1));
}

Values Premultiplied(Formats formats, const Values& under, const Values& over) {
  const Clip out =
      Filtered(Cat("overlay=alpha=premultiplied:format=", formats.option),
               Clips(Still(formats.under, {4, 4}, under), Still(formats.over, {4, 4}, over)),
               {.auto_convert = false});
  const Frame& frame = out.frames.at(0);
  return {Sample(frame, 0, 0, 0), Sample(frame, 1, 0, 0), Sample(frame, 2, 0, 0)};
}

TEST(Overlay, AddsPremultipliedColour) {
  // ffmpeg's values, but for the last, which it wraps round to 0.
  EXPECT_EQ(Premultiplied({"yuv444", AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUVA444P}, {200, 60, 250},
                          {50, 140, 250, 100}),
            (Values{156, 99, 255}));
  // ffmpeg makes planar RGB 16 darker than packed.
  for (const Formats formats : {Formats{"rgb", AV_PIX_FMT_RGB24, AV_PIX_FMT_RGBA},
                                {"gbrp", AV_PIX_FMT_GBRP, AV_PIX_FMT_GBRAP}}) {
    EXPECT_EQ(Premultiplied(formats, {200, 60, 250}, {50, 90, 10, 102}), (Values{170, 126, 160}));
    EXPECT_EQ(Premultiplied(formats, {200, 60, 250}, {50, 90, 10, 255}), (Values{50, 90, 10}));
  }
  // ffmpeg ignores the option at 10 bits.
  EXPECT_EQ(Premultiplied({"yuv420p10", AV_PIX_FMT_YUV420P10, AV_PIX_FMT_YUVA420P10},
                          {664, 212, 812}, {164, 522, 502, 341}),
            (Values{564, 322, 702}));
}

// Lays a white 4x2 picture over a black 32x24 one.
Outcome Mark(std::string_view options, int frames = 1, int overlay_frames = 1,
             const RunOptions& run = {}) {
  return RunGraph(Cat("overlay=", options),
                  Clips(Still(AV_PIX_FMT_YUV420P, {32, 24}, {16, 128, 128}, frames),
                        Still(AV_PIX_FMT_YUVA420P, {4, 2}, {235, 128, 128, 255}, overlay_frames)),
                  run);
}

// The first white pixel of each frame, as "x,y", or "-".
std::string Corners(const Outcome& outcome) {
  std::string corners;
  for (const Frame& frame : outcome.clip().frames) {
    std::string corner = "-";
    for (int i = (frame.width() * frame.height()) - 1; i >= 0; --i) {
      const int x = i % frame.width();
      const int y = i / frame.width();
      if (Sample(frame, 0, x, y) > 128) corner = Cat(x, ",", y);
    }
    corners += (corners.empty() ? "" : " ") + corner;
  }
  return corners;
}

TEST(Overlay, KnowsItsVariables) {
  EXPECT_EQ(Corners(Mark("W-w:H-h")), "28,22");
  EXPECT_EQ(Corners(Mark("main_w/overlay_w:main_h/overlay_h")), "8,12");
  EXPECT_EQ(Corners(Mark("3*hsub:5*vsub")), "6,10");
  EXPECT_EQ(Corners(Mark("y+4:6")), "10,6");
  EXPECT_EQ(Corners(Mark("6:x+4")), "6,10");
  EXPECT_EQ(Corners(Mark("2*n:100*t", 3)), "2,0 4,4 6,8");
  EXPECT_EQ(Corners(Mark("2*isnan(pos)")), "2,0");
}

TEST(Overlay, EvaluatesOnceIfAsked) {
  EXPECT_EQ(Corners(Mark("4+2*n:2*isnan(t):eval=init", 2)), "4,2 4,2");
}

TEST(Overlay, StartsOnAChromaSample) {
  EXPECT_EQ(Corners(Mark("7.9:5")), "6,4");
  EXPECT_EQ(Corners(Mark("7.9:5:format=yuv422")), "6,5");
  EXPECT_EQ(Corners(Mark("7.9:5:format=yuv444")), "7,5");
  EXPECT_EQ(Corners(Mark("-2.9:-0.9")), "0,0");
  EXPECT_EQ(Corners(Mark("-3:0")), "-");
}

TEST(Overlay, ObeysCommands) {
  const auto command = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("overlay", "x", "W/2", Duration{80'000})));
  };
  for (const char* options : {"2:2", "2:2:eval=init"}) {
    EXPECT_EQ(Corners(Mark(options, 4, 1, {.before_run = command})), "2,2 2,2 16,2 16,2");
  }
}

TEST(Overlay, FollowsItsEndOptionsAndEnable) {
  EXPECT_EQ(Corners(Mark("0:0", 3, 2)), "0,0 0,0 0,0");
  EXPECT_EQ(Corners(Mark("0:0:pass", 3, 2)), "0,0 0,0 -");
  EXPECT_EQ(Corners(Mark("0:0:endall", 3, 2)), "0,0 0,0");
  EXPECT_EQ(Corners(Mark("0:0:repeat:frame:1", 3, 2)), "0,0 0,0");
  EXPECT_EQ(Corners(Mark("0:0:repeat:frame:0:yuv420:0:straight", 3, 2)), "0,0 0,0 -");
  EXPECT_EQ(Corners(Mark("enable='eq(n,1)'", 3)), "- 0,0 -");
  EXPECT_EQ(Corners(Mark("0:0", 2, 0)), "- -");
}

TEST(Overlay, TakesEachOverlayFrameAtItsOwnSize) {
  Clip over = Still(AV_PIX_FMT_YUVA420P, {4, 2}, {235, 128, 128, 255}, 2);
  over.frames[1] = Solid(Video(AV_PIX_FMT_YUVA420P, 10, 8), {235, 128, 128, 255});
  over.frames[1].info().pts = 1;
  EXPECT_EQ(Corners(RunGraph(
                "overlay=W-w:H-h",
                Clips(Still(AV_PIX_FMT_YUV420P, {32, 24}, {16, 128, 128}, 2), std::move(over)))),
            "28,22 22,16");
}

TEST(Overlay, CopiesASharedFrameOnlyToDrawOnIt) {
  const auto copies = [](std::string_view position) {
    const Outcome outcome =
        RunGraph(Cat("[0]split[a][b];[a][1]overlay=", position, "[out0];[b]null[out1]"),
                 Clips(NoiseClip(Video(), 3), NoiseClip(Video(AV_PIX_FMT_YUVA420P, 4, 2), 1)),
                 {.outputs = {{}, {}}});
    EXPECT_TRUE(IsOk(outcome.status));
    EXPECT_EQ(Digests(outcome.outputs.at(1)), Digests(NoiseClip(Video(), 3)));
    EXPECT_EQ(Digests(outcome.clip()) == Digests(outcome.outputs.at(1)), outcome.copies() == 0);
    return outcome.copies();
  };
  EXPECT_EQ(copies("0:0"), 3);
  for (const char* hidden :
       {"W:0", "0:H", "-w:0", "0:-h", "NAN:0", "0:NAN", "1/0:0", "-1e30:1e30"}) {
    EXPECT_EQ(copies(hidden), 0) << hidden;
  }
  // Only while the overlay might outlast the main input is a frame that nobody shares kept back.
  EXPECT_LE(Mark("0:0", 9).copies(), 1);
}

TEST(Overlay, WorksInYuv420UnlessTold) {
  const auto format = [](const char* description) {
    return Filtered(description, Clips(NoiseClip(Video(AV_PIX_FMT_RGB24), 1),
                                       NoiseClip(Video(AV_PIX_FMT_RGBA), 1)))
        .format.pixel_format;
  };
  // As in ffmpeg, a main picture that has to be converted takes on the overlay's alpha.
  EXPECT_EQ(format("overlay"), AV_PIX_FMT_YUVA420P);
  EXPECT_EQ(format("overlay=format=5"), AV_PIX_FMT_RGB24);
  EXPECT_EQ(format("overlay=format=auto"), AV_PIX_FMT_RGBA);
}

TEST(Overlay, ExplainsABadOption) {
  EXPECT_TRUE(FailsWith(Mark("iw").status, {"iw"}));
  EXPECT_TRUE(FailsWith(Mark("format=yuv420p").status, {"yuv420p", "yuv420"}));
}

}  // namespace
}  // namespace fgraph::testing
