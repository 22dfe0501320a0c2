#include "base/libav.h"

#include <algorithm>
#include <array>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

namespace fgraph::internal {
namespace {

// Appends the items of an array, if there is one, up to the one that marks its end.
template <class Item, class Value, class IsEnd>
void Collect(const Item* items, std::vector<Value>& values, IsEnd is_end) {
  for (; items != nullptr && !is_end(*items); ++items) {
    if constexpr (std::is_same_v<Item, Value>) {
      values.push_back(*items);
    } else {
      values.push_back(FromAV(*items));
    }
  }
}

}  // namespace

AVChannelLayout ToAV(ChannelLayout layout) {
  AVChannelLayout result = {};
  result.order = layout.mask != 0 ? AV_CHANNEL_ORDER_NATIVE : AV_CHANNEL_ORDER_UNSPEC;
  result.nb_channels = layout.channels;
  result.u.mask = layout.mask;
  return result;
}

ChannelLayout FromAV(const AVChannelLayout& layout) {
  return {layout.nb_channels, layout.order == AV_CHANNEL_ORDER_NATIVE ? layout.u.mask : 0};
}

std::string ErrorText(int code) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text = {};
  av_strerror(code, text.data(), text.size());
  return text.data();
}

absl::Status CheckAV(int code, std::string_view doing) {
  if (code >= 0) return absl::OkStatus();
  const std::string message = Cat(doing, ": ", ErrorText(code));
  return code == AVERROR(ENOMEM) ? absl::ResourceExhaustedError(message) : Failed(message);
}

void ReadTiming(const AVFrame& frame, FrameInfo& info) {
  info.pts = frame.pts;
  info.picture_type = av_get_picture_type_char(frame.pict_type);
#if FGRAPH_HAS_FRAME_DURATION
  info.duration = frame.duration;
#else
  info.duration = frame.pkt_duration;
#endif
#if FGRAPH_HAS_FRAME_FLAGS
  info.key_frame = (frame.flags & AV_FRAME_FLAG_KEY) != 0;
  const bool interlaced = (frame.flags & AV_FRAME_FLAG_INTERLACED) != 0;
  const bool top_first = (frame.flags & AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0;
#else
  info.key_frame = frame.key_frame != 0;
  const bool interlaced = frame.interlaced_frame != 0;
  const bool top_first = frame.top_field_first != 0;
#endif
  if (interlaced) info.field_order = top_first ? FieldOrder::kTopFirst : FieldOrder::kBottomFirst;
}

void WriteTiming(const FrameInfo& info, AVFrame& frame) {
  const bool interlaced = info.field_order != FieldOrder::kProgressive;
  const bool top_first = info.field_order == FieldOrder::kTopFirst;
  frame.pts = info.pts;
#if FGRAPH_HAS_FRAME_DURATION
  frame.duration = info.duration;
#else
  frame.pkt_duration = info.duration;
#endif
#if FGRAPH_HAS_FRAME_FLAGS
  if (info.key_frame) frame.flags |= AV_FRAME_FLAG_KEY;
  if (interlaced) frame.flags |= AV_FRAME_FLAG_INTERLACED;
  if (top_first) frame.flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
  frame.key_frame = static_cast<int>(info.key_frame);
  frame.interlaced_frame = static_cast<int>(interlaced);
  frame.top_field_first = static_cast<int>(top_first);
#endif
}

CodecLimits LimitsOf(const AVCodec& codec) {
#if FGRAPH_HAS_SUPPORTED_CONFIG
  const auto list = [&](AVCodecConfig config) {
    const void* items = nullptr;
    avcodec_get_supported_config(nullptr, &codec, config, 0, &items, nullptr);
    return items;
  };
  const auto* pixel_formats = static_cast<const AVPixelFormat*>(list(AV_CODEC_CONFIG_PIX_FORMAT));
  const auto* frame_rates = static_cast<const AVRational*>(list(AV_CODEC_CONFIG_FRAME_RATE));
  const auto* sample_formats =
      static_cast<const AVSampleFormat*>(list(AV_CODEC_CONFIG_SAMPLE_FORMAT));
  const auto* sample_rates = static_cast<const int*>(list(AV_CODEC_CONFIG_SAMPLE_RATE));
  const auto* layouts = static_cast<const AVChannelLayout*>(list(AV_CODEC_CONFIG_CHANNEL_LAYOUT));
#else
  const AVPixelFormat* pixel_formats = codec.pix_fmts;
  const AVRational* frame_rates = codec.supported_framerates;
  const AVSampleFormat* sample_formats = codec.sample_fmts;
  const int* sample_rates = codec.supported_samplerates;
  const AVChannelLayout* layouts = codec.ch_layouts;
#endif
  CodecLimits limits;
  Collect(pixel_formats, limits.pixel_formats,
          [](auto format) { return format == AV_PIX_FMT_NONE; });
  Collect(frame_rates, limits.frame_rates, [](AVRational rate) { return rate.num == 0; });
  Collect(sample_formats, limits.sample_formats,
          [](auto format) { return format == AV_SAMPLE_FMT_NONE; });
  Collect(sample_rates, limits.sample_rates, [](int rate) { return rate == 0; });
  Collect(layouts, limits.channel_layouts,
          [](const auto& layout) { return layout.nb_channels == 0; });
  return limits;
}

std::span<const std::uint8_t> SideDataOf(const AVStream& stream, int type) {
  const auto kind = static_cast<AVPacketSideDataType>(type);
#if FGRAPH_HAS_CODED_SIDE_DATA
  const AVPacketSideData* entry = av_packet_side_data_get(
      stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data, kind);
  if (entry == nullptr) return {};
  return {entry->data, entry->size};
#else
  std::size_t size = 0;
  const std::uint8_t* data = av_stream_get_side_data(&stream, kind, &size);
  return {data, size};
#endif
}

absl::Status SetSideData(AVStream& stream, int type, std::span<const std::uint8_t> bytes) {
  if (bytes.empty()) return absl::OkStatus();
  const auto kind = static_cast<AVPacketSideDataType>(type);
#if FGRAPH_HAS_CODED_SIDE_DATA
  const AVPacketSideData* entry =
      av_packet_side_data_new(&stream.codecpar->coded_side_data,
                              &stream.codecpar->nb_coded_side_data, kind, bytes.size(), 0);
  std::uint8_t* data = entry != nullptr ? entry->data : nullptr;
#else
  std::uint8_t* data = av_stream_new_side_data(&stream, kind, bytes.size());
#endif
  if (data == nullptr) return CheckAV(AVERROR(ENOMEM), "cannot describe a stream");
  std::ranges::copy(bytes, data);
  return absl::OkStatus();
}

}  // namespace fgraph::internal
