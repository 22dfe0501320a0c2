// Coded packets as the records of a part.
#pragma once

#include <cstdint>
#include <string>

#include "base/handles.h"
#include "farm/part.h"
#include "fgraph/frame.h"

namespace fgraph::internal {

// So many bytes of a record hold its PacketTimes.
inline constexpr std::int64_t kPacketTimesBytes = 20;

struct PacketTimes {
  std::int64_t pts = kNoTime;
  std::int64_t dts = kNoTime;
};

// `frame` came from FromPacket().
absl::Status WritePacket(Frame& frame, int lane, PartWriter& part);
absl::StatusOr<Frame> ReadPacket(const Record& record);
PacketTimes TimesOf(const Record& record);

// What two encoders must agree on for the packets of one to follow those of the other.
std::string CodecHeaderOf(const AVStream& stream);

}  // namespace fgraph::internal
