#include <algorithm>
#include <cstdlib>

#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

// Both deinterlacers in plain arithmetic, for a sample of a grey picture that is at least 4 rows
// from the top and the bottom. The rows nearer to those are compared with ffmpeg's.
class Reference {
 public:
  Reference(const Clip& clip, int number, bool second, int x, int y)
      : clip_(&clip), number_(number), before_(second ? 0 : -1), x_(x), y_(y) {}

  int Yadif(bool comb_check) const {
    int best = 0;
    int least = Mismatch(0) - 1;
    for (const int side : {-1, 1}) {
      for (int slope = side; std::abs(slope) <= 2 && Mismatch(slope) < least; slope += side) {
        best = slope;
        least = Mismatch(slope);
      }
    }
    if (x_ < 3 || x_ >= clip_->format.width - 3) best = 0;
    return Limit((At(0, -1, best) + At(0, 1, -best)) / 2, comb_check);
  }

  int Bwdif() const {
    const std::int64_t inner = At(0, -1) + At(0, 1);
    const std::int64_t outer = At(0, -3) + At(0, 3);
    std::int64_t guess = (5077 * inner) - (981 * outer);
    if (std::abs(At(0, -1) - At(0, 1)) > Change()) {
      guess =
          (4309 * inner) - (213 * outer) +
          (((5570 * Both(0)) - (3801 * (Both(-2) + Both(2))) + (1016 * (Both(-4) + Both(4)))) >> 2);
    }
    return std::clamp(Limit(static_cast<int>(guess >> 13), Motion() > 0), 0,
                      clip_->frames[0].layout().max_value());
  }

 private:
  int At(int frame, int down, int right = 0) const {
    return Sample(clip_->frames[number_ + frame], 0,
                  std::clamp(x_ + right, 0, clip_->format.width - 1), y_ + down);
  }
  int Both(int down) const { return At(before_, down) + At(before_ + 1, down); }
  int Change() const { return std::abs(At(before_, 0) - At(before_ + 1, 0)); }

  int Mismatch(int slope) const {
    int sum = 0;
    for (const int i : {-1, 0, 1}) sum += std::abs(At(0, -1, i + slope) - At(0, 1, i - slope));
    return sum;
  }

  int Motion() const {
    const auto against = [&](int frame) {
      return std::abs(At(frame, -1) - At(0, -1)) + std::abs(At(frame, 1) - At(0, 1));
    };
    return std::max({Change(), against(-1), against(1)}) / 2;
  }

  int Limit(int guess, bool comb_check) const {
    const int still = Both(0) / 2;
    int room = Motion();
    for (const int sign : {-1, 1}) {
      const auto step = [&](int from, int to) { return sign * ((Both(from) / 2) - At(0, to)); };
      const int comb = std::min({step(0, -1), step(0, 1), std::max(step(-2, -1), step(2, 1))});
      if (comb_check) room = std::max(room, comb);
    }
    return std::clamp(guess, still - room, still + room);
  }

  const Clip* clip_;
  int number_;
  int before_;
  int x_;
  int y_;
};

// Noise whose columns are by turns faint, as it is, and nothing but the least and the greatest.
Clip Testing(AVPixelFormat format, int width) {
  Clip clip = NoiseClip(Video(format, width, 21), 3);
  const PixelLayout& layout = PixelLayout::Of(format);
  for (Frame& frame : clip.frames) {
    WritableFrame picture = frame.TryWrite().value();
    const Plane plane = picture.mutable_plane(0);
    for (int y = 0; y < plane.height; ++y) {
      for (int x = 0; x < width; ++x) {
        int value = Sample(picture, 0, x, y);
        if (x < 70) value %= x < 20 ? 2 : 64;
        if (x > 110) value = value % 2 * layout.max_value();
        if (layout.depth == 8) {
          plane.row(y)[x] = value;
        } else {
          plane.row<std::uint16_t>(y)[x] = value;
        }
      }
    }
    frame = std::move(picture);
  }
  return clip;
}

// `graph` makes a picture of each field, top first.
void ExpectAsReference(std::string_view graph, int (*expected)(const Reference&)) {
  for (const AVPixelFormat format :
       {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY12, AV_PIX_FMT_GRAY14, AV_PIX_FMT_GRAY16}) {
    for (const int width : {5, 66, 147}) {
      SCOPED_TRACE(Cat(graph, " ", format, " ", width));
      const Clip in = Testing(format, width);
      const Clip out = Filtered(graph, Testing(format, width));
      ASSERT_EQ(out.frames.size(), 6);
      for (const int field : {0, 1}) {
        for (int y = 4; y < 17; ++y) {
          for (int x = 0; x < width; ++x) {
            ASSERT_EQ(Sample(out.frames[2 + field], 0, x, y),
                      y % 2 == field ? Sample(in.frames[1], 0, x, y)
                                     : expected({in, 1, field == 1, x, y}))
                << "at " << x << ", " << y;
          }
        }
      }
      const std::vector<std::uint64_t> digests = Digests(out);
      OnEveryTarget([&] { EXPECT_EQ(Digests(Filtered(graph, Testing(format, width))), digests); });
    }
  }
}

TEST(Yadif, IsItsFormulaOnEveryTarget) {
  ExpectAsReference("yadif=1", [](const Reference& sample) { return sample.Yadif(true); });
  ExpectAsReference("yadif=3", [](const Reference& sample) { return sample.Yadif(false); });
}

TEST(Bwdif, IsItsFormulaOnEveryTarget) {
  ExpectAsReference("bwdif", [](const Reference& sample) { return sample.Bwdif(); });
}

Clip At(const std::vector<std::int64_t>& times) {
  Clip clip = NoiseClip(Video(), static_cast<int>(times.size()));
  for (std::size_t i = 0; i < times.size(); ++i) {
    clip.frames[i].info().pts = times[i];
    clip.frames[i].info().duration = 1;
  }
  return clip;
}

TEST(Deinterlacers, PutSecondFieldsHalfwayToTheNextFrame) {
  const Clip fields = Filtered("yadif=send_field", At({0, 1, 4}));
  EXPECT_EQ(Times(fields), (std::vector<std::int64_t>{0, 1, 2, 5, 8, 11}));
  EXPECT_EQ(fields.format.time_base, (Rational{1, 50}));
  EXPECT_EQ(fields.format.frame_rate, (Rational{50, 1}));
  EXPECT_EQ(fields.frames[0].info().duration, 1);

  const Clip frames = Filtered("bwdif=send_frame", At({0, 1, 4}));
  EXPECT_EQ(Times(frames), (std::vector<std::int64_t>{0, 2, 8}));
  EXPECT_EQ(frames.format.frame_rate, (Rational{25, 1}));
  EXPECT_EQ(frames.frames[0].info().duration, 2);

  EXPECT_EQ(Times(Filtered("bwdif", At({0, kNoTime}))),
            (std::vector<std::int64_t>{0, kNoTime, kNoTime, kNoTime}));
}

TEST(Deinterlacers, PartTheFieldsOfALoneFrameByItsDuration) {
  for (const auto& [duration, second] : {std::pair(0, 7), std::pair(1, 7), std::pair(4, 10)}) {
    Clip lone = At({3});
    lone.frames[0].info().duration = duration;
    EXPECT_EQ(Times(Filtered("yadif=send_field", std::move(lone))),
              (std::vector<std::int64_t>{6, second}));
  }
}

TEST(Deinterlacers, GoByEachFramesMark) {
  const auto marked = [] {
    Clip clip = At({0, 1, 2});
    clip.frames[1].info().field_order = FieldOrder::kBottomFirst;
    return clip;
  };
  const Clip out = Filtered("yadif=deint=interlaced", marked());
  const std::vector<std::uint64_t> in = Digests(marked());
  EXPECT_EQ(Digests(out),
            (std::vector{in[0], Digests(Filtered("yadif=parity=bff", At({0, 1, 2})))[1], in[2]}));
  EXPECT_EQ(Times(out), (std::vector<std::int64_t>{0, 2, 4}));
  EXPECT_EQ(out.frames[1].info().field_order, FieldOrder::kProgressive);
}

TEST(Deinterlacers, HeadAFusedChain) {
  const char* graph = "bwdif,hflip,negate";
  const Outcome fused = RunGraph(graph, At({0, 1, 2}));
  EXPECT_EQ(std::ranges::count(fused.links, 6, &LinkInfo::pending_frames), 2);
  EXPECT_EQ(Digests(fused.clip()), Digests(Filtered(graph, At({0, 1, 2}), {.fusion = false})));
}

TEST(Deinterlacers, RefuseAModeThatTheyLack) {
  EXPECT_TRUE(FailsWith(RunGraph("bwdif=2", At({0})).status, {"mode", "choice"}));
}

using DeinterlacersBesideFfmpeg = InFolder;

TEST_F(DeinterlacersBesideFfmpeg, AreTheSame) {
  for (const std::string_view format : {"yuv420p", "yuv422p10le"}) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=s=76x38:r=50:d=0.2,interlace=bff,noise=alls=20:allf=t ",
               "-pix_fmt ", format, " -c:v ffv1 in.mkv"));
    for (const std::string_view graph :
         {"yadif=2:tff", "yadif=1:enable='between(n,2,3)'", "bwdif", "bwdif=0:0:1"}) {
      EXPECT_TRUE(SameAsFfmpeg(Cat("-i in.mkv -fps_mode passthrough -vf \"", graph, "\"")));
    }
  }
}

}  // namespace
}  // namespace fgraph::testing
