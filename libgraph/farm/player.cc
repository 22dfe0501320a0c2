#include "farm/player.h"

#include <algorithm>

#include "farm/packets.h"
#include "frame/packet.h"

namespace fgraph::internal {

Player::Player(std::vector<PartName> parts, int lane) : parts_(std::move(parts)), lane_(lane) {
  AddOutput({.type = MediaType::kData});
}

absl::StatusOr<std::unique_ptr<Player>> Player::Open(std::vector<PartName> parts, int lane,
                                                     const AVStream& stream) {
  std::unique_ptr<Player> player(new Player(std::move(parts), lane));
  for (const PartName& name : player->parts_) FGRAPH_RETURN_IF_ERROR(player->Examine(name, stream));
  return player;
}

absl::Status Player::Examine(const PartName& name, const AVStream& stream) {
  FGRAPH_ASSIGN_OR_RETURN(PartReader reader, PartReader::Open(name));
  FGRAPH_ASSIGN_OR_RETURN(std::optional<Record> record,
                          reader.Next(Record::Kind::kCodecHeader, lane_));
  if (!record || record->bytes != CodecHeaderOf(stream)) {
    return Failed("'", name.path,
                  "' was not encoded as this machine would encode it; all that "
                  "work on a farm need the same ",
                  avcodec_get_name(stream.codecpar->codec_id), " encoder");
  }
  std::optional<std::int64_t> first_pts;
  for (int early = 0; parts_.size() > 1; delay_ = std::max(delay_, ++early)) {
    FGRAPH_ASSIGN_OR_RETURN(record, reader.Next(Record::Kind::kPacket, lane_, kPacketTimesBytes));
    if (!record) break;
    const PacketTimes times = TimesOf(*record);
    if (!first_pts) first_pts = times.pts;
    if (times.dts == kNoTime || times.dts >= *first_pts) break;
  }
  return absl::OkStatus();
}

// Each chunk's encoder made up decoding times for its first pictures, which may run into those of
// the chunk before. A single encoder would have used the times of showing, in order, but late.
void Player::Reorder(AVPacket& packet) {
  if (delay_ == 0 || packet.pts == kNoTime) return;
  if (times_.empty()) {
    const std::int64_t step = std::max<std::int64_t>((packet.pts - packet.dts) / delay_, 1);
    for (int i = 1; i <= delay_; ++i) times_.push(packet.pts - (i * step));
  }
  times_.push(packet.pts);
  packet.dts = times_.top();
  times_.pop();
}

absl::StatusOr<Flow> Player::RequestFrame(int /*output*/) {
  std::optional<Record> record;
  while (!record) {
    if (!reader_) {
      if (next_part_ == parts_.size()) return Flow::kEnd;
      FGRAPH_ASSIGN_OR_RETURN(reader_, PartReader::Open(parts_[next_part_++]));
    }
    FGRAPH_ASSIGN_OR_RETURN(record, reader_->Next(Record::Kind::kPacket, lane_));
    if (!record) reader_.reset();
  }
  FGRAPH_ASSIGN_OR_RETURN(Frame frame, ReadPacket(*record));
  Reorder(PacketOf(frame));
  output().Push(std::move(frame));
  return Flow::kProgress;
}

}  // namespace fgraph::internal
