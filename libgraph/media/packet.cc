#include "media/packet.h"

#include "frame/buffer.h"

namespace fgraph::internal {
namespace {

struct PacketBuffer final : Buffer {
  PacketPtr packet;
};

}  // namespace

Frame FromPacket(PacketPtr packet, std::size_t held_bytes) {
  auto buffer = std::make_unique<PacketBuffer>();
  buffer->bytes = packet->size + held_bytes;
  buffer->packet = std::move(packet);
  return FrameAccess::Make(std::move(buffer), {}, {}, kOrdinaryPerms);
}

AVPacket& PacketOf(Frame& frame) {
  return *static_cast<PacketBuffer*>(FrameAccess::buffer(frame))->packet;
}

}  // namespace fgraph::internal
