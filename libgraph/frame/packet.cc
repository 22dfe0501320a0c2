#include "frame/packet.h"

#include "frame/buffer.h"
#include "frame/huge_pages.h"

namespace fgraph::internal {
namespace {

struct PacketBuffer final : Buffer {
  PacketPtr packet;
};

}  // namespace

Frame FromPacket(PacketPtr packet, std::size_t held_bytes) {
  auto buffer = std::make_unique<PacketBuffer>();
  buffer->bytes = Footprint(packet->size) + held_bytes;
  const FrameInfo info = {.pts = packet->dts != kNoTime ? packet->dts : packet->pts,
                          .duration = packet->duration};
  buffer->packet = std::move(packet);
  Frame frame = FrameAccess::Make(std::move(buffer), {}, {}, kOrdinaryPerms);
  frame.info() = info;
  return frame;
}

AVPacket& PacketOf(Frame& frame) {
  return *static_cast<PacketBuffer*>(FrameAccess::buffer(frame))->packet;
}

}  // namespace fgraph::internal
