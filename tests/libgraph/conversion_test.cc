// Our resizing and YUV <-> RGB kernels, against plain arithmetic and against libswscale.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "fgraph/testing/assertions.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

AVPixelFormat Format(std::string_view name) {
  AVPixelFormat format = AV_PIX_FMT_NONE;
  EXPECT_TRUE(IsOk(ParseValue(name, &format)));
  return format;
}

// A component at the picture's pixel (x, y), also of float RGB.
double At(const Frame& frame, int component, int x, int y) {
  const PixelLayout& layout = frame.layout();
  if (!layout.floating) return Sample(frame, component, x, y);
  return frame.plane(layout.components[component].plane).row<float>(y)[x];
}

double Peak(const PixelLayout& layout) { return layout.floating ? 1 : layout.max_value(); }

// The result, which must be the same on every target.
Frame Converted(std::string_view graph, Frame& frame, const ColorSpace& color = {}) {
  StreamFormat format = Video(frame.shape().pixel_format, frame.width(), frame.height());
  format.color = color;
  Frame result;
  OnEveryTarget([&] {
    Clip clip = {format};
    clip.frames.push_back(frame.Share());
    Frame out = std::move(Filtered(graph, std::move(clip)).frames.at(0));
    EXPECT_TRUE(!result || Digest(out) == Digest(result));
    result = std::move(out);
  });
  return result;
}

Frame NoiseOf(std::string_view format, Size size) {
  return Noise(FrameShape::Of(Video(Format(format), size.width, size.height)), 3);
}

// Noise in the middle half of the range, so that nothing overshoots between the passes.
Frame SoftNoiseOf(std::string_view format, Size size) {
  WritableFrame frame = NoiseOf(format, size).TryWrite().value();
  const int quarter = 1 << (frame.layout().depth - 2);
  for (int p = 0; p < frame.plane_count(); ++p) {
    const Plane plane = frame.mutable_plane(p);
    for (int y = 0; y < plane.height; ++y) {
      const auto soften = [&](auto* row) {
        for (std::size_t i = 0; i < plane.row_bytes / sizeof(*row); ++i)
          row[i] = quarter + (row[i] / 2);
      };
      frame.layout().depth == 8 ? soften(plane.row(y)) : soften(plane.row<std::uint16_t>(y));
    }
  }
  return frame;
}

double Weight(std::string_view kind, double x) {
  if (kind == "bilinear") return std::max(1 - x, 0.0);
  if (kind == "bicubic") {
    if (x < 1) return (1.4 * x * x * x) - (2.4 * x * x) + 1;
    return x < 2 ? (-0.6 * x * x * x) + (3 * x * x) - (4.8 * x) + 2.4 : 0;
  }
  const double angle = std::numbers::pi * std::max(x, 1e-9);
  return x < 3 ? 3 * std::sin(angle) * std::sin(angle / 3) / (angle * angle) : 0;
}

// Sample `i` of `to`, resampled from the `from` that `line` gives.
double Resampled(std::string_view kind, int from, int to, int i,
                 const std::function<double(int)>& line) {
  const double centre = ((i + 0.5) * from / to) - 0.5;
  const double stretch = std::max(1.0 * from / to, 1.0);
  double sum = 0;
  double weights = 0;
  for (int at = static_cast<int>(centre - (3 * stretch)) - 1; at < centre + (3 * stretch); ++at) {
    const double weight = Weight(kind, std::fabs(at - centre) / stretch);
    if (weight != 0) sum += weight * line(std::clamp(at, 0, from - 1));
    weights += weight;
  }
  return sum / weights;
}

// The worst error of a scattering of the samples, the corners among them.
double ResizeError(std::string_view kind, const Frame& in, const Frame& out) {
  double worst = 0;
  for (int c = 0; c < in.layout().component_count; ++c) {
    const int p = in.layout().components[c].plane;
    const PixelLayout::PlaneInfo& plane = in.layout().planes[p];
    const ConstPlane from = in.plane(p);
    const ConstPlane to = out.plane(p);
    for (int n = 0; n < 2 * to.width; ++n) {
      const int x = n % to.width;
      const int y =
          n < to.width ? n * 7 % to.height : to.height - 1 - (n * n % 2 * (to.height - 1));
      const double exact = Resampled(kind, from.width, to.width, x, [&](int column) {
        return Resampled(kind, from.height, to.height, y, [&](int row) {
          return Sample(in, c, column << plane.shift_x, row << plane.shift_y);
        });
      });
      worst = std::max(worst,
                       std::fabs(Sample(out, c, x << plane.shift_x, y << plane.shift_y) - exact));
    }
  }
  return worst;
}

TEST(Resize, IsThePlainSumOfWeightedSamples) {
  const std::array kinds = {"bilinear", "bicubic", "lanczos"};
  int turn = 0;
  for (const char* format :
       {"gray", "yuv420p", "yuva422p10", "gbrp12", "gray16", "nv12", "rgb24", "rgba64"}) {
    Frame in = SoftNoiseOf(format, {211, 23});
    // Each way across: by small windows, by large ones and by runs; and neither way.
    for (const Size size :
         {Size{300, 31}, Size{140, 16}, Size{71, 23}, Size{19, 5}, Size{211, 9}}) {
      const char* kind = kinds[turn++ % kinds.size()];
      SCOPED_TRACE(Cat(format, " to ", size, " ", kind));
      const Frame out = Converted(Cat("scale=s=", size, ":flags=", kind), in);
      // Weights have 14 bits.
      EXPECT_LE(ResizeError(kind, in, out), 0.55 + (in.layout().max_value() / 6000.0));
    }
  }
}

TEST(Resize, KeepsFlatPicturesFlatAndLevelsRight) {
  struct Case {
    const char* from;
    std::vector<int> samples;
    const char* to;
    std::vector<int> expected;
  };
  for (const Case& each : std::vector<Case>{
           {"yuv420p", {235, 16, 240}, "yuva444p16", {235 << 8, 16 << 8, 240 << 8, 65535}},
           {"yuva420p", {16, 128, 128, 255}, "yuva420p10", {64, 512, 512, 1023}},
           {"yuva444p16", {235 << 8, 32768, 32768, 65535}, "yuva420p", {235, 128, 128, 255}},
           {"yuv444p16", {235 << 8, 32768, 240 << 8}, "yuv420p10", {940, 512, 960}},
           {"yuvj420p", {255, 128, 128}, "yuv420p", {235, 128, 128}},
           {"yuv420p", {16, 128, 240}, "yuvj422p", {0, 128, 255}},
           {"rgb24", {255, 0, 128}, "rgba64", {65535, 0, 128 * 257, 65535}}}) {
    Frame in = Solid(Video(Format(each.from), 50, 30), each.samples);
    for (const char* size : {"33:47", "50:12"}) {
      const Frame out = Converted(Cat("scale=", size, ",format=", each.to), in);
      Frame expected = Solid(Video(Format(each.to), out.width(), out.height()), each.expected);
      EXPECT_EQ(Digest(out), Digest(expected)) << each.from << " to " << each.to << " at " << size;
    }
  }
}

TEST(Resize, DithersDownTo8Bits) {
  Frame in = Solid(Video(AV_PIX_FMT_GRAY16, 40, 40), {(100 * 257) + 64});
  const Frame out = Converted("scale=16:16,format=gray", in);
  double sum = 0;
  for (int i = 0; i < 256; ++i) sum += Sample(out, 0, i % 16, i / 16);
  EXPECT_NEAR(sum / 256, 100.25, 0.02);
}

using Triple = std::array<double, 3>;

// From values between 0 and 1 to Y, U and V samples of BT.709.
Triple Encoded(Triple rgb, int depth, bool full) {
  const double luma = (0.2126 * rgb[0]) + (0.7152 * rgb[1]) + (0.0722 * rgb[2]);
  const double unit = 1 << (depth - 8);
  const double max = (1 << depth) - 1;
  const auto chroma = [&](double value) {
    return (128 * unit) + (value * (full ? max : 224 * unit));
  };
  return {full ? luma * max : (16 + (219 * luma)) * unit, chroma((rgb[2] - luma) / 1.8556),
          chroma((rgb[0] - luma) / 1.5748)};
}

Triple Decoded(Triple yuv, int depth, bool full) {
  const double unit = 1 << (depth - 8);
  const double max = (1 << depth) - 1;
  const auto chroma = [&](double sample) {
    return (sample - (128 * unit)) / (full ? max : 224 * unit);
  };
  const double luma = full ? yuv[0] / max : ((yuv[0] / unit) - 16) / 219;
  const double red = luma + (1.5748 * chroma(yuv[2]));
  const double blue = luma + (1.8556 * chroma(yuv[1]));
  return {red, (luma - (0.2126 * red) - (0.0722 * blue)) / 0.7152, blue};
}

Triple PixelAt(const Frame& frame, int x, int y, double scale = 1) {
  return {At(frame, 0, x, y) / scale, At(frame, 1, x, y) / scale, At(frame, 2, x, y) / scale};
}

constexpr std::array kRgbFormats = {"rgb24", "abgr",    "bgr0",    "gbrp10",
                                    "rgb48", "gbrap16", "gbrapf32"};

TEST(Recolor, TurnsYuvIntoRgbWithinRounding) {
  bool full = false;
  for (const char* from : {"yuv444p", "yuva444p10", "yuv444p16", "yuv420p"}) {
    Frame in = NoiseOf(from, {70, 4});
    for (const char* to : kRgbFormats) {
      // Only these repeat the chroma; the rest interpolate it.
      if (in.layout().chroma_shift_x != 0 && !PixelLayout::Of(Format(to)).plain) continue;
      if (in.layout().chroma_shift_x != 0 && PixelLayout::Of(Format(to)).planar) continue;
      full = !full;
      SCOPED_TRACE(Cat(from, " to ", to, full ? ", full" : ""));
      const Frame out = Converted(Cat("format=", to), in,
                                  {AVCOL_SPC_BT709, full ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG});
      const double peak = Peak(out.layout());
      for (int i = 0; i < 70 * 4; ++i) {
        const int x = i % 70;
        const int y = i / 70;
        const Triple rgb = Decoded(PixelAt(in, x, y), in.layout().depth, full);
        for (int c = 0; c < 3; ++c) {
          ASSERT_NEAR(At(out, c, x, y), std::clamp(rgb[c], 0.0, 1.0) * peak,
                      peak == 1 ? 1e-5 : 0.6);
        }
        if (!out.layout().alpha) continue;
        const double alpha = in.layout().alpha ? At(in, 3, x, y) / Peak(in.layout()) : 1;
        ASSERT_NEAR(At(out, 3, x, y), alpha * peak, peak == 1 ? 1e-6 : 0.51);
      }
    }
  }
}

TEST(Recolor, TurnsRgbIntoYuvWithinRounding) {
  for (const char* from : kRgbFormats) {
    Frame in = NoiseOf(from, {71, 3});
    const double peak = Peak(in.layout());
    for (const char* to :
         {"yuv444p", "yuvj444p", "yuv444p10", "yuv444p16", "yuv422p", "yuv422p12"}) {
      const PixelLayout& layout = PixelLayout::Of(Format(to));
      // Only from packed pixels is chroma the mean of two.
      if (layout.chroma_shift_x != 0 && in.layout().planar) continue;
      SCOPED_TRACE(Cat(from, " to ", to));
      const Frame out = Converted(Cat("scale=out_color_matrix=bt709,format=", to), in);
      const auto exact = [&](int x, int y) {
        return Encoded(PixelAt(in, std::min(x, 70), y, peak), layout.depth,
                       IsFullRange(layout.format, {}));
      };
      for (int i = 0; i < 71 * 3; ++i) {
        const int x = i % 71;
        const int y = i / 71;
        ASSERT_NEAR(At(out, 0, x, y), exact(x, y)[0], 0.6);
        for (int c = 1; c < 3; ++c) {
          const double mean =
              (exact(x & ~layout.chroma_shift_x, y)[c] + exact(x | layout.chroma_shift_x, y)[c]) /
              2;
          ASSERT_NEAR(At(out, c, x, y), std::min(mean, Peak(layout)), 0.6);
        }
      }
    }
  }
}

double Psnr(const Frame& a, const Frame& b) {
  double sum = 0;
  for (int i = 0; i < a.width() * a.height() * 3; ++i) {
    const int pixel = i / 3;
    const auto of = [&](const Frame& frame) {
      return At(frame, i % 3, pixel % a.width(), pixel / a.width());
    };
    sum += std::pow((of(a) - of(b)) / Peak(a.layout()), 2);
  }
  return -10 * std::log10(sum / (a.width() * a.height() * 3));
}

// Noise shows any difference in where chroma is taken from.
TEST(Conversion, TreatsChromaAsLibswscaleDoes) {
  struct Case {
    const char* from;
    Size size;
    const char* options;
    const char* to;
  };
  for (const Case& each : std::vector<Case>{
           {"yuv420p", {64, 32}, "", "rgb24"},
           {"yuv420p", {64, 31}, "", "bgra"},
           {"yuv420p", {63, 31}, "", "bgra"},
           {"yuv420p", {64, 32}, "", "gbrp"},
           {"yuv420p", {64, 32}, "", "gbrapf32"},
           {"yuv420p", {64, 32}, "flags=accurate_rnd", "rgb24"},
           {"yuv420p", {64, 32}, "flags=lanczos+accurate_rnd+full_chroma_int", "rgb24"},
           {"yuv422p10", {64, 32}, "", "rgba64"},
           {"nv12", {64, 32}, "40:50", "rgba"},
           {"yuv420p", {64, 32}, "", "yuv444p"},
           {"yuv420p", {64, 32}, "in_h_chr_pos=0:in_v_chr_pos=0", "yuv444p"},
           {"yuv444p", {64, 32}, "48:20:out_h_chr_pos=0", "yuv420p"},
           {"yuv420p", {64, 32}, "96:20:param0=1:param1=0", "yuv420p"},
           {"yuv420p", {64, 32}, "96:20:lanczos:param0=5", "nv21"},
           {"rgb24", {64, 32}, "", "yuv420p"},
           {"rgb24", {63, 31}, "", "yuv420p"},
           {"rgb24", {64, 32}, "flags=bicubic+full_chroma_inp", "yuv420p"},
           {"rgba", {64, 32}, "90:20", "yuva420p"},
           {"gbrp10", {64, 32}, "", "yuv422p10"}}) {
    SCOPED_TRACE(Cat(each.from, " ", each.size, " ", each.options, " ", each.to));
    Frame in = SoftNoiseOf(each.from, each.size);
    // Any option of libswscale's that the kernels do not know leaves the work to it.
    const std::string scale = Cat("scale=", each.options, *each.options != 0 ? ":" : "");
    const Frame ours = Converted(Cat(scale, "eval=init,format=", each.to), in);
    const Frame theirs = Converted(Cat(scale, "gamma=0,format=", each.to), in);
    EXPECT_NE(Digest(ours), Digest(theirs));
    // libswscale's 8-bit RGB is about a level too dark.
    EXPECT_GT(Psnr(ours, theirs), 43);
  }
}

TEST(Conversion, LeavesToLibswscaleWhatOnlyItCanDo) {
  for (const char* options :
       {"20:20:bitexact", "20:20:spline", "20:20:param0=500", "out_color_matrix=bt709"}) {
    const Outcome outcome = RunGraph(Cat("scale=", options, ",hflip"), NoiseClip(Video(), 1));
    EXPECT_EQ(outcome.clip().frames.size(), 1);
    EXPECT_EQ(outcome.links.at(1).pending_frames, 0) << options;
  }
  EXPECT_EQ(RunGraph("scale=20:20,hflip", NoiseClip(Video(), 1)).links.at(1).pending_frames, 1);
}

TEST(Scaler, SetsTheLastChromaOfOddPackedPictures) {
  for (const AVPixelFormat from : {AV_PIX_FMT_YUYV422, AV_PIX_FMT_UYVY422}) {
    for (const char* graph : {"format=yuv420p", "format=yuv422p"}) {
      Clip flat = {Video(from, 7, 5)};
      flat.frames.push_back(Solid(flat.format, {100, 60, 200}));
      const Clip out = Filtered(graph, std::move(flat));
      EXPECT_EQ(Sample(out.frames.at(0), 1, 6, 4), 60) << graph;
      EXPECT_EQ(Sample(out.frames.at(0), 2, 6, 4), 200) << graph;
    }
  }
}

}  // namespace
}  // namespace fgraph::testing
