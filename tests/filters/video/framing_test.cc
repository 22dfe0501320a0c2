// crop, vflip, pad, setsar and setdar.
#include <gtest/gtest.h>

#include "fgraph/frame_filter.h"
#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

Clip OneFrame(AVPixelFormat format = AV_PIX_FMT_YUV420P, int width = 32, int height = 24) {
  return NoiseClip(Video(format, width, height), 1);
}

absl::Status StatusOf(std::string_view graph) { return RunGraph(graph, OneFrame()).status; }

// Whether `area` of `whole` is the top left of `part`.
bool Shows(const Frame& whole, Rect area, const Frame& part) {
  for (int c = 0; c < whole.layout().component_count; ++c) {
    for (int y = 0; y < area.height; ++y) {
      for (int x = 0; x < area.width; ++x) {
        if (Sample(whole, c, area.x + x, area.y + y) != Sample(part, c, x, y)) return false;
      }
    }
  }
  return true;
}

bool IsBorder(const Frame& frame, Rect picture, const std::vector<int>& color) {
  for (int y = 0; y < frame.height(); ++y) {
    for (int x = 0; x < frame.width(); ++x) {
      const bool inside = x >= picture.x && x < picture.x + picture.width && y >= picture.y &&
                          y < picture.y + picture.height;
      for (int c = 0; !inside && c < std::ssize(color); ++c) {
        if (Sample(frame, c, x, y) != color[c]) return false;
      }
    }
  }
  return true;
}

void ExpectCrop(std::string_view graph, Rect area, AVPixelFormat format = AV_PIX_FMT_YUV420P) {
  const Clip out = Filtered(graph, OneFrame(format));
  ASSERT_EQ(out.format.size(), (Size{area.width, area.height})) << graph;
  EXPECT_EQ(out.format.pixel_format, format);
  EXPECT_TRUE(Shows(OneFrame(format).frames[0], area, out.frames[0])) << graph;
}

TEST(Crop, KeepsTheArea) {
  ExpectCrop("crop=16:8", {8, 8, 16, 8});
  ExpectCrop("crop=oh:ih/2:y:4", {4, 4, 12, 12});
  ExpectCrop("crop=9:7:3:5", {2, 4, 8, 6});
  ExpectCrop("crop=9:7:3:5", {2, 5, 8, 7}, AV_PIX_FMT_YUYV422);
  ExpectCrop("crop=8.6:7.4:2.6:5", {3, 5, 9, 7}, AV_PIX_FMT_RGB48);
  ExpectCrop("crop=9:7:2:4:exact=1", {2, 4, 9, 7});
  ExpectCrop("crop=1:1:2:2", {2, 2, 1, 1});
}

TEST(Crop, StaysInsideThePicture) {
  ExpectCrop("crop=8:8:-5:1e30", {0, 16, 8, 8});
  ExpectCrop("crop=8:8:1/0:0/0", {24, 8, 8, 8});
}

TEST(Crop, ExactKeepsDeepChromaSamplesWhole) {
  const Clip in = OneFrame(AV_PIX_FMT_YUV420P10);
  const Clip out = Filtered("crop=8:8:3:0:exact=1", OneFrame(AV_PIX_FMT_YUV420P10));
  EXPECT_EQ(Sample(out.frames[0], 0, 0, 0), Sample(in.frames[0], 0, 3, 0));
  EXPECT_EQ(Sample(out.frames[0], 1, 0, 0), Sample(in.frames[0], 1, 3, 0));
}

TEST(Crop, MovesWithEachFrameAndByCommand) {
  const StreamFormat format = Video(AV_PIX_FMT_GRAY8);
  const Clip in = NoiseClip(format, 4);
  const Clip out =
      Filtered("crop=8:8:3*n:t*50", NoiseClip(format, 4), {.before_run = [](Graph& graph) {
                 EXPECT_TRUE(IsOk(graph.SendCommand("crop", "x", "1", Duration{120'000})));
               }});
  for (int n = 0; n < 4; ++n) {
    EXPECT_TRUE(Shows(in.frames[n], {n < 3 ? 3 * n : 1, 2 * n, 8, 8}, out.frames[n])) << n;
  }
}

TEST(Crop, CanKeepTheDisplayAspect) {
  EXPECT_EQ(Filtered("crop=16:16:keep_aspect=1", OneFrame()).format.sample_aspect,
            (Rational{4, 3}));
}

TEST(Crop, RefusesAnAreaThatDoesNotFit) {
  EXPECT_TRUE(FailsWith(StatusOf("crop=40:8"), {"out_w", "40", "32x24"}));
  EXPECT_TRUE(FailsWith(StatusOf("crop=8:0"), {"out_h", "1 to 24"}));
  EXPECT_TRUE(FailsWith(StatusOf("crop=8*t:8"), {"not a number"}));
}

TEST(Vflip, IsAViewOfTheRowsInReverse) {
  Clip in = OneFrame(AV_PIX_FMT_YUV420P, 7, 5);
  const Frame original = in.frames[0].Share();
  const Clip out = Filtered("vflip", std::move(in));
  for (int p = 0; p < 3; ++p) {
    const ConstPlane plane = original.plane(p);
    EXPECT_EQ(out.frames[0].plane(p).row(0), plane.row(plane.height - 1));
    EXPECT_EQ(out.frames[0].plane(p).row(plane.height - 1), plane.row(0));
  }
}

void ExpectPad(std::string_view graph, Size canvas, Rect picture, Size from = {32, 24}) {
  const auto in = [&] { return OneFrame(AV_PIX_FMT_YUV420P, from.width, from.height); };
  const Clip out = Filtered(graph, in());
  ASSERT_EQ(out.format.size(), canvas) << graph;
  EXPECT_TRUE(Shows(out.frames[0], picture, in().frames[0])) << graph;
  EXPECT_TRUE(IsBorder(out.frames[0], picture, {16})) << graph;
}

TEST(Pad, PlacesThePicture) {
  ExpectPad("pad=40:30", {40, 30}, {0, 0, 32, 24});
  ExpectPad("pad=41:31:5:3", {40, 30}, {4, 2, 32, 24});
  ExpectPad("pad=oh:2*ih:ow-iw:x/4", {48, 48}, {16, 4, 32, 24});
  ExpectPad("pad=0:32:0:8", {32, 32}, {0, 8, 32, 24});
  ExpectPad("pad=aspect=2:x=-1", {48, 24}, {8, 0, 32, 24});
  ExpectPad("setsar=2,pad=aspect=2", {32, 32}, {0, 0, 32, 24});
}

TEST(Pad, CentresAPictureThatWouldStickOut) {
  ExpectPad("pad=40:32:-1:9", {40, 32}, {4, 4, 32, 24});
  ExpectPad("pad=40:32:0/0:1e30", {40, 32}, {4, 4, 32, 24});
}

TEST(Pad, CopesWithHalfChromaSamples) {
  ExpectPad("pad=12:10:2:2", {12, 10}, {2, 2, 6, 5}, {7, 5});
  ExpectPad("pad=8:6", {8, 6}, {0, 0, 6, 5}, {7, 5});
  ExpectPad("pad=iw:8", {7, 8}, {0, 0, 7, 5}, {7, 5});
  ExpectPad("pad=3:4:2:2", {2, 4}, {0, 2, 1, 1}, {1, 1});
}

TEST(Pad, PaintsInTheLinksColourSpace) {
  Clip in = OneFrame();
  in.format.color.matrix = AVCOL_SPC_BT709;
  const Clip out = Filtered("pad=40:30:2:2:red", std::move(in));
  EXPECT_TRUE(IsBorder(out.frames[0], {2, 2, 32, 24}, {63, 102, 240}));
}

TEST(Pad, CopiesInSlices) {
  const auto in = [] { return OneFrame(AV_PIX_FMT_YUV420P, 40, 300); };
  const Clip out = Filtered("pad=2000:400:6:42:red", in(), {.threads = 3});
  EXPECT_TRUE(Shows(out.frames[0], {6, 42, 40, 300}, in().frames[0]));
  EXPECT_EQ(Digests(out), Digests(Filtered("pad=2000:400:6:42:red", in())));
}

// Notes where the picture's first row is.
class Locate final : public FrameFilter {
 public:
  explicit Locate(const std::uint8_t** place) : place_(place) {}

 private:
  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }
  absl::StatusOr<Frame> Process(Frame frame) override {
    *place_ = frame.plane(0).data;
    return frame;
  }

  const std::uint8_t** place_;
};

TEST(Pad, LeavesThePictureWhereItWasMade) {
  for (const char* before : {"scale=16:12", "scale=16:12,setsar=1,vflip", "crop=16:12:8:6"}) {
    const std::uint8_t* place = nullptr;
    RunOptions options;
    options.registry.Add<Locate>("locate", "", &place);
    const Clip out = Filtered(Cat(before, ",locate,pad=28:20:4:2:red"), OneFrame(), options);
    EXPECT_EQ(out.frames[0].plane(0).row(2) + 4, place) << before;
    EXPECT_TRUE(Shows(out.frames[0], {4, 2, 16, 12}, Filtered(before, OneFrame()).frames[0]));
    EXPECT_TRUE(IsBorder(out.frames[0], {4, 2, 16, 12}, {81, 90, 240})) << before;
  }
}

TEST(Pad, RendersIntoLentMemory) {
  const FrameAllocator lend = [](const FrameShape& shape) -> absl::StatusOr<Frame> {
    return WritableFrame::Allocate(shape);
  };
  for (const char* graph : {"scale=16:12,pad=28:20:4:2,vflip", "pad=40:30:4:2"}) {
    const Outcome outcome = RunGraph(graph, OneFrame(), {.outputs = {{.allocator = lend}}});
    EXPECT_EQ(Digests(outcome.clip()), Digests(Filtered(graph, OneFrame()))) << graph;
    EXPECT_EQ(outcome.links.back().copies, 0) << graph;
  }
}

TEST(Pad, LeavesASharedFrameAlone) {
  const Outcome outcome = RunGraph("split[a][out1];[a]crop=16:12:8:6,pad=28:20:4:2[out0]",
                                   OneFrame(), {.outputs = {{}, {}}});
  EXPECT_TRUE(IsBorder(outcome.clip().frames[0], {4, 2, 16, 12}, {16, 128, 128}));
  EXPECT_EQ(Digests(outcome.outputs[1]), Digests(OneFrame()));
}

TEST(Pad, RefusesACanvasThatCannotBe) {
  EXPECT_TRUE(FailsWith(StatusOf("pad=40:20"), {"height", "40x20", "32x24"}));
  EXPECT_TRUE(FailsWith(StatusOf("pad=100000:100000"), {"100000", "limit"}));
  EXPECT_TRUE(FailsWith(StatusOf("pad=aspect=2000000000"), {"limit"}));
}

TEST(Aspect, SetsTheShapeOfAPixel) {
  const auto sar = [](const char* graph) {
    return Filtered(graph, OneFrame()).format.sample_aspect;
  };
  EXPECT_EQ(sar("setsar=2,setsar=1:1"), (Rational{1, 1}));
  EXPECT_EQ(sar("setsar='40\\:33'"), (Rational{40, 33}));
  EXPECT_EQ(sar("setsar=r=1000/999"), (Rational{1, 1}));
  EXPECT_EQ(sar("setsar=r=1000/999:max=1000"), (Rational{1000, 999}));
  EXPECT_EQ(sar("setsar=3,setsar=sar*h/w"), (Rational{9, 4}));
  EXPECT_EQ(sar("setsar=0"), (Rational{0, 1}));
  EXPECT_EQ(sar("setdar=16/9"), (Rational{4, 3}));
  EXPECT_EQ(sar("setdar=1.7777"), (Rational{4, 3}));
  EXPECT_EQ(sar("setsar=2,setdar=0"), (Rational{1, 1}));
  EXPECT_TRUE(FailsWith(StatusOf("setsar=-1"), {"-1", "aspect ratio"}));
  EXPECT_TRUE(FailsWith(StatusOf("setdar=1/0"), {"aspect ratio"}));
}

TEST(Aspect, WarnsOfAColonThatSeparatesOptions) {
  const Outcome outcome = RunGraph("setdar=16:9", OneFrame());
  EXPECT_EQ(outcome.clip().format.sample_aspect, (Rational{27, 4}));
  EXPECT_TRUE(Mentions(outcome.log, {"max=9", "'/'"}));
}

TEST(CropOfAShrinkingPicture, StaysInsideItOrSaysThatItCannot) {
  const auto run = [](std::string_view crop) {
    return RunGraph(Cat("scale=32-16*n:8:eval=frame:flags=neighbor,", crop),
                    NoiseClip(Video(AV_PIX_FMT_GRAY8, 32, 8), 2));
  };
  EXPECT_EQ(Digest(run("crop=8:8:'if(n,0/0,20)'").clip().frames.at(1)),
            Digest(run("crop=8:8:8").clip().frames.at(1)));
  EXPECT_TRUE(FailsWith(run("crop=20:8").status, {"frame 1 has shrunk to 16x8", "20x8"}));
}

}  // namespace
}  // namespace fgraph::testing
