// Coded packets as frames of MediaType::kData. Demuxers, codecs and muxers are filters like any
// other, so one scheduler paces them all and bounds the queues between them.
#pragma once

#include <cstddef>

#include "base/handles.h"
#include "fgraph/frame.h"

namespace fgraph::internal {

// The frame's time is when the packet is due to be decoded. `held_bytes` is memory that the packet
// keeps alive besides its data.
Frame FromPacket(PacketPtr packet, std::size_t held_bytes = 0);

// `frame` came from FromPacket(). Its packet may be shared, unless it is an encoder's or a
// Copier's.
AVPacket& PacketOf(Frame& frame);

// An empty packet with this flag stands where a file starts again. What follows it does not
// depend on what came before.
inline constexpr int kRestartFlag = 1 << 30;

}  // namespace fgraph::internal
