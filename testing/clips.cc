#include "fgraph/testing/clips.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <random>
#include <string_view>

extern "C" {
#include <libavutil/pixdesc.h>
}

namespace fgraph::testing {
namespace {

// A frame's planes as libavutil takes them.
struct Pointers {
  std::array<std::uint8_t*, 4> data = {};
  std::array<int, 4> strides = {};

  explicit Pointers(const Frame& frame) {
    for (int p = 0; p < frame.plane_count(); ++p) {
      data[p] = const_cast<std::uint8_t*>(frame.plane(p).data);
      strides[p] = static_cast<int>(frame.plane(p).stride);
    }
  }
};

// Sets every sample to `value(component)`, and the bits between samples to 0.
void Paint(WritableFrame& frame, const std::function<std::uint32_t(int)>& value) {
  const PixelLayout& layout = frame.layout();
  for (int p = 0; p < frame.plane_count(); ++p) {
    const Plane plane = frame.mutable_plane(p);
    for (int y = 0; y < plane.height; ++y) std::memset(plane.row(y), 0, plane.row_bytes);
  }
  Pointers pointers(frame);
  for (int c = 0; c < layout.component_count; ++c) {
    const bool chroma = (c == 1 || c == 2) && !layout.gray();
    std::vector<std::uint32_t> row(-(-frame.width() >> (chroma ? layout.chroma_shift_x : 0)));
    for (int y = 0; y < frame.plane(layout.components[c].plane).height; ++y) {
      for (std::uint32_t& sample : row) sample = value(c);
      av_write_image_line2(row.data(), pointers.data.data(), pointers.strides.data(),
                           av_pix_fmt_desc_get(layout.format), 0, y, c,
                           static_cast<int>(row.size()), sizeof(std::uint32_t));
    }
  }
}

// Calls `visit(Sample(), full_scale, zero)` with the format's sample type.
template <class Visit>
void WithSampleType(AVSampleFormat format, Visit visit) {
  switch (av_get_packed_sample_fmt(format)) {
    case AV_SAMPLE_FMT_U8:
      return visit(std::uint8_t(), 0x1p7, 128);
    case AV_SAMPLE_FMT_S16:
      return visit(std::int16_t(), 0x1p15, 0);
    case AV_SAMPLE_FMT_S32:
      return visit(std::int32_t(), 0x1p31, 0);
    case AV_SAMPLE_FMT_S64:
      return visit(std::int64_t(), 0x1p63, 0);
    case AV_SAMPLE_FMT_FLT:
      return visit(float(), 1.0, 0);
    default:
      return visit(double(), 1.0, 0);
  }
}

}  // namespace

StreamFormat Video(AVPixelFormat format, int width, int height) {
  return {.pixel_format = format,
          .width = width,
          .height = height,
          .sample_aspect = {1, 1},
          .frame_rate = {25, 1},
          .time_base = {1, 25}};
}

StreamFormat Audio(AVSampleFormat format, int rate, ChannelLayout layout) {
  return {.sample_format = format,
          .sample_rate = rate,
          .channel_layout = layout,
          .time_base = {1, rate}};
}

Frame Noise(const FrameShape& shape, unsigned seed) {
  WritableFrame frame = WritableFrame::Allocate(shape).value();
  std::mt19937 random(seed);
  const auto next = [&] { return static_cast<std::uint32_t>(random()); };
  if (frame.type() == MediaType::kAudio) {
    WithSampleType(shape.sample_format, [&]<class T>(T, double scale, int zero) {
      for (int p = 0; p < frame.plane_count(); ++p) {
        for (T& sample : frame.mutable_samples<T>(p)) {
          sample = static_cast<T>((((next() * 0x1p-32) - 0.5) * scale) + zero);
        }
      }
    });
    return frame;
  }
  const PixelLayout& layout = frame.layout();
  Paint(frame, [&](int c) -> std::uint32_t {
    // These bits make a number from 0.5 to 1.
    if (layout.floating && layout.depth == 32) return 0x3F000000U | (next() >> 9U);
    return next() >> (32 - layout.components[c].depth);
  });
  for (std::uint32_t& color : frame.mutable_palette()) color = next();
  return frame;
}

Clip NoiseClip(const StreamFormat& format, int count, unsigned seed, int frame_samples) {
  const Rational step = format.type() == MediaType::kVideo
                            ? format.frame_rate.inverse()
                            : Rational{frame_samples, format.sample_rate};
  const auto time = [&](int n) { return step.known() ? Rescale(n, step, format.time_base) : n; };
  Clip clip = {.format = format, .end_time = time(count)};
  for (int n = 0; n < count; ++n) {
    Frame& frame = clip.frames.emplace_back(
        Noise(FrameShape::Of(format, frame_samples), (seed * 100'003) + n));
    frame.info().pts = time(n);
    frame.info().duration = time(n + 1) - time(n);
  }
  return clip;
}

Frame Solid(const StreamFormat& format, const std::vector<int>& components) {
  WritableFrame frame = WritableFrame::Allocate(FrameShape::Of(format)).value();
  Paint(frame, [&](int c) { return components.at(c); });
  frame.info().pts = 0;
  return frame;
}

int Sample(const Frame& frame, int component, int x, int y) {
  const PixelLayout& layout = frame.layout();
  if ((component == 1 || component == 2) && !layout.gray()) {
    x >>= layout.chroma_shift_x;
    y >>= layout.chroma_shift_y;
  }
  const Pointers pointers(frame);
  std::array<const std::uint8_t*, 4> data = {};
  std::ranges::copy(pointers.data, data.begin());
  std::uint32_t value = 0;
  av_read_image_line2(&value, data.data(), pointers.strides.data(),
                      av_pix_fmt_desc_get(layout.format), x, y, component, 1, 0, sizeof(value));
  return static_cast<int>(value);
}

std::vector<double> Channel(const Clip& clip, int channel) {
  std::vector<double> values;
  for (const Frame& frame : clip.frames) {
    const int step = frame.channels() / frame.plane_count();
    WithSampleType(frame.shape().sample_format, [&]<class T>(T, double scale, int zero) {
      const std::span<const T> samples = frame.samples<T>(channel / step);
      for (std::size_t i = channel % step; i < samples.size(); i += step) {
        values.push_back((static_cast<double>(samples[i]) - zero) / scale);
      }
    });
  }
  return values;
}

std::uint64_t Digest(const Frame& frame) {
  std::string bytes = Cat(frame.shape().pixel_format, frame.shape().sample_format, frame.width());
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    for (int y = 0; y < plane.height; ++y) bytes.append(plane.row<char>(y), plane.row_bytes);
  }
  for (const std::uint32_t color : frame.palette()) bytes += ToString(color);
  return std::hash<std::string>()(bytes);
}

std::vector<std::uint64_t> Digests(const Clip& clip) {
  std::vector<std::uint64_t> digests;
  digests.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) digests.push_back(Digest(frame));
  return digests;
}

std::vector<std::int64_t> Times(const Clip& clip) {
  std::vector<std::int64_t> times;
  times.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) times.push_back(frame.info().pts);
  return times;
}

}  // namespace fgraph::testing
