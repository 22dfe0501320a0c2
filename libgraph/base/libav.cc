#include "base/libav.h"

#include <array>

namespace fgraph::internal {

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

}  // namespace fgraph::internal
