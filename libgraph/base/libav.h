// FFmpeg's libraries for C++: their values, their errors, and every switch between FFmpeg versions.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/frame.h"
#include "fgraph/status.h"

extern "C" {
#include <libavcodec/version.h>
#include <libavutil/channel_layout.h>
#include <libavutil/error.h>
#include <libavutil/frame.h>
#include <libavutil/rational.h>
#include <libavutil/version.h>
}

struct AVCodec;
struct AVStream;

#define FGRAPH_HAS_FRAME_DURATION (LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(57, 30, 100))
#define FGRAPH_HAS_FRAME_FLAGS (LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(58, 7, 100))
#define FGRAPH_HAS_CODED_SIDE_DATA (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 30, 100))
#define FGRAPH_HAS_SUPPORTED_CONFIG (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 13, 100))

namespace fgraph::internal {

inline AVRational ToAV(Rational value) { return {value.num, value.den}; }
inline Rational FromAV(AVRational value) { return {value.num, value.den}; }

// The result owns no memory.
AVChannelLayout ToAV(ChannelLayout layout);
// An order that a mask cannot express becomes a bare count.
ChannelLayout FromAV(const AVChannelLayout& layout);

std::string ErrorText(int code);
// OK for a code that is not negative, and otherwise "`doing`: the reason".
absl::Status CheckAV(int code, std::string_view doing);

// The fields of AVFrame that have moved between versions.
void ReadTiming(const AVFrame& frame, FrameInfo& info);
void WriteTiming(const FrameInfo& info, AVFrame& frame);

// What an encoder takes. An empty list allows anything.
struct CodecLimits {
  std::vector<AVPixelFormat> pixel_formats;
  std::vector<Rational> frame_rates;
  std::vector<AVSampleFormat> sample_formats;
  std::vector<int> sample_rates;
  std::vector<ChannelLayout> channel_layouts;
};
CodecLimits LimitsOf(const AVCodec& codec);

// A stream's side data of that AVPacketSideDataType; empty if it has none.
std::span<const std::uint8_t> SideDataOf(const AVStream& stream, int type);
absl::Status SetSideData(AVStream& stream, int type, std::span<const std::uint8_t> bytes);

}  // namespace fgraph::internal
