#include "media/subtitles.h"

#include <cstring>

#include "frame/packet.h"

namespace fgraph::internal {
namespace {

constexpr int kLargestPacket = 1 << 20;
constexpr Rational kMilliseconds = {1, 1000};

}  // namespace

bool CanConvertSubtitles(AVCodecID from, AVCodecID to) {
  const auto kind = [](AVCodecID codec) {
    const AVCodecDescriptor* descriptor = avcodec_descriptor_get(codec);
    constexpr int kKinds = AV_CODEC_PROP_TEXT_SUB | AV_CODEC_PROP_BITMAP_SUB;
    return descriptor != nullptr ? descriptor->props & kKinds : 0;
  };
  // DVB needs a second packet to take each subtitle down.
  return (kind(from) & kind(to)) != 0 && to != AV_CODEC_ID_DVB_SUBTITLE;
}

absl::StatusOr<std::unique_ptr<SubtitleConverter>> SubtitleConverter::Open(CodecPtr decoder,
                                                                           CodecPtr encoder,
                                                                           AVStream& to) {
  const auto open = [](AVCodecContext& codec) {
    const std::string doing = Cat("cannot open the subtitle codec ", codec.codec->name);
    return CheckAV(avcodec_open2(&codec, nullptr, nullptr), doing);
  };
  FGRAPH_RETURN_IF_ERROR(open(*decoder));
  encoder->time_base = ToAV(kMilliseconds);
  encoder->width = decoder->width;
  encoder->height = decoder->height;
  if (decoder->subtitle_header != nullptr) {
    // It is also read as a C string.
    encoder->subtitle_header =
        static_cast<std::uint8_t*>(av_mallocz(decoder->subtitle_header_size + 1));
    if (encoder->subtitle_header == nullptr) return OutOfMemory();
    std::memcpy(encoder->subtitle_header, decoder->subtitle_header, decoder->subtitle_header_size);
    encoder->subtitle_header_size = decoder->subtitle_header_size;
  }
  FGRAPH_RETURN_IF_ERROR(open(*encoder));
  if (avcodec_parameters_from_context(to.codecpar, encoder.get()) < 0) return OutOfMemory();
  to.time_base = encoder->time_base;
  return std::unique_ptr<SubtitleConverter>(
      new SubtitleConverter(std::move(decoder), std::move(encoder)));
}

SubtitleConverter::SubtitleConverter(CodecPtr decoder, CodecPtr encoder)
    : decoder_(std::move(decoder)), encoder_(std::move(encoder)) {
  AddInput({.type = MediaType::kData});
  AddOutput({.type = MediaType::kData});
}

absl::Status SubtitleConverter::Configure() {
  output().mutable_format().time_base = kMilliseconds;
  return absl::OkStatus();
}

absl::StatusOr<Flow> SubtitleConverter::RequestFrame(int /*output*/) {
  if (input().Request() != Flow::kEnd) return Flow::kProgress;
  // The decoder of closed captions holds the last one back.
  const PacketPtr empty(av_packet_alloc());
  if (empty == nullptr) return OutOfMemory();
  FGRAPH_RETURN_IF_ERROR(Convert(*empty));
  return Flow::kEnd;
}

absl::Status SubtitleConverter::FilterFrame(int /*input*/, Frame frame) {
  return PacketOf(frame).size == 0 ? absl::OkStatus() : Convert(PacketOf(frame));
}

absl::Status SubtitleConverter::Convert(AVPacket& packet) {
  AVSubtitle subtitle = {};
  const std::unique_ptr<AVSubtitle, decltype(&avsubtitle_free)> owner(&subtitle, avsubtitle_free);
  int decoded = 0;
  const int code = avcodec_decode_subtitle2(decoder_.get(), &subtitle, &decoded, &packet);
  if (code == AVERROR(ENOMEM)) return OutOfMemory();
  if (code < 0 && !std::exchange(warned_, true)) {
    Log(LogLevel::kWarning,
        "subtitles that cannot be read are left out; if they are not UTF-8, put -sub_charenc and "
        "their encoding before the input");
  }
  if (code < 0 || decoded == 0 || subtitle.num_rects == 0 || subtitle.pts == kNoTime) {
    return absl::OkStatus();
  }
  return Encode(subtitle);
}

absl::Status SubtitleConverter::Encode(AVSubtitle& subtitle) {
  // Encoders take only subtitles that are shown from their own time on.
  const std::uint32_t wait = std::exchange(subtitle.start_display_time, 0);
  subtitle.pts = av_sat_add64(subtitle.pts, Rescale(wait, kMilliseconds, kMicroseconds));
  subtitle.end_display_time -= wait;

  PacketPtr room(av_packet_alloc());
  if (room == nullptr || av_new_packet(room.get(), kLargestPacket) < 0) return OutOfMemory();
  const int size = avcodec_encode_subtitle(encoder_.get(), room->data, room->size, &subtitle);
  FGRAPH_RETURN_IF_ERROR(CheckAV(size, Cat(name(), ": ", encoder_->codec->name, " failed")));
  PacketPtr packet(av_packet_alloc());
  if (packet == nullptr || av_new_packet(packet.get(), size) < 0) return OutOfMemory();
  std::memcpy(packet->data, room->data, size);
  packet->pts = packet->dts = Rescale(subtitle.pts, kMicroseconds, kMilliseconds);
  packet->duration = subtitle.end_display_time;
  packet->flags = AV_PKT_FLAG_KEY;
  output().Push(FromPacket(std::move(packet)));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
