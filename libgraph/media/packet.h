// Coded packets as frames of MediaType::kData. Demuxers, codecs and muxers are filters like any
// other, so one scheduler paces them all and bounds the queues between them.
#pragma once

#include <cstddef>

#include "fgraph/frame.h"
#include "media/handles.h"

namespace fgraph::internal {

// `held_bytes` is memory that the packet keeps alive besides its data.
Frame FromPacket(PacketPtr packet, std::size_t held_bytes = 0);

// `frame` came from FromPacket().
AVPacket& PacketOf(Frame& frame);

}  // namespace fgraph::internal
