#include "farm/packets.h"

#include <algorithm>
#include <span>

#include "frame/packet.h"

namespace fgraph::internal {

using std::string_view_literals::operator""sv;

absl::Status WritePacket(Frame& frame, int lane, PartWriter& part) {
  const AVPacket& packet = PacketOf(frame);
  ByteWriter head;
  for (const std::int64_t number : std::initializer_list<std::int64_t>{
           packet.pts, packet.dts, packet.duration, packet.flags,
           static_cast<int>(frame.info().field_order), packet.side_data_elems}) {
    head.Number(number);
  }
  for (const AVPacketSideData& data : std::span(packet.side_data, packet.side_data_elems)) {
    head.Number(data.type);
    head.String(AsChars(data.data, data.size));
  }
  head.Number(packet.size);
  return part.Write(Record::Kind::kPacket, lane, head.bytes(), AsChars(packet.data, packet.size));
}

PacketTimes TimesOf(const Record& record) {
  ByteReader in(record.bytes);
  return {in.Number(), in.Number()};
}

absl::StatusOr<Frame> ReadPacket(const Record& record) {
  PacketPtr packet(av_packet_alloc());
  if (packet == nullptr) return OutOfMemory();
  ByteReader in(record.bytes);
  packet->pts = in.Number();
  packet->dts = in.Number();
  packet->duration = in.Number();
  packet->flags = in.As<int>();
  const auto field_order = in.As<FieldOrder>();
  for (std::int64_t count = in.Number(); count > 0 && in.ok(); --count) {
    const auto type = in.As<AVPacketSideDataType>();
    const std::string_view bytes = in.String();
    std::uint8_t* data = av_packet_new_side_data(packet.get(), type, bytes.size());
    if (data == nullptr) return OutOfMemory();
    std::ranges::copy(bytes, data);
  }
  const std::string_view bytes = in.String();
  if (!in.ok()) return absl::DataLossError("a packet of the farm's is damaged");
  if (!bytes.empty()) {
    if (av_grow_packet(packet.get(), static_cast<int>(bytes.size())) < 0) return OutOfMemory();
    std::ranges::copy(bytes, packet->data);
  }
  Frame frame = FromPacket(std::move(packet));
  frame.info().field_order = field_order;
  return frame;
}

std::string CodecHeaderOf(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  std::string_view extra = AsChars(codec.extradata, codec.extradata_size);
  // x265 ends with a note of its settings, among them the machine's number of cores.
  if (codec.codec_id == AV_CODEC_ID_HEVC) extra = extra.substr(0, extra.find("\0\0\1\x4E"sv));
  return Cat(avcodec_get_name(codec.codec_id), " ", codec.width, "x", codec.height, " ", extra);
}

}  // namespace fgraph::internal
