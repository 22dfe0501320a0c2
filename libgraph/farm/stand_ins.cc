#include "farm/stand_ins.h"

#include <cstring>

#include "frame/packet.h"

namespace fgraph::internal {
namespace {

absl::Status NotAsPlanned() {
  return Failed(
      "the job's frames do not come at the times that were planned; it depends on the clock or on "
      "chance, or this machine has other filters");
}

}  // namespace

Replay::Replay(MediaType type, const Tape& tape, std::unique_ptr<PictureFinder> finder)
    : tape_(&tape), finder_(std::move(finder)) {
  AddOutput({.type = type, .may_vary = true});
  SetReach({});
}

absl::StatusOr<Frame> Replay::Make(const Tape::Entry& entry) {
  if (output().type() == MediaType::kVideo) {
    if (skimming()) return output().NewFrame(entry.shape);
    return finder_->Find(output().frame_count());
  }
  if (output().type() == MediaType::kData) {
    PacketPtr packet(av_packet_alloc());
    if (packet == nullptr) return OutOfMemory();
    return FromPacket(std::move(packet));
  }
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame sound, output().NewFrame(entry.shape.sample_count));
  for (int p = 0; p < sound.plane_count(); ++p)
    std::memset(sound.mutable_plane(p).data, 0, sound.plane(p).row_bytes);
  return sound;
}

absl::StatusOr<Flow> Replay::RequestFrame(int /*output*/) {
  // A stream that had not ended was read as far as anything needed it.
  if (output().frame_count() == std::ssize(tape_->entries)) {
    output().End(tape_->end_time);
    return Flow::kEnd;
  }
  const Tape::Entry& entry = tape_->entries[output().frame_count()];
  FGRAPH_ASSIGN_OR_RETURN(Frame frame, Make(entry));
  auto side_data = std::move(frame.info().side_data);
  frame.info() = entry.info;
  if (side_data != nullptr) frame.info().side_data = std::move(side_data);
  output().Push(std::move(frame));
  return Flow::kProgress;
}

Gate::Gate(const FrameRange& range) : range_(range) {
  AddInput();
  AddOutput();
  SetReach({});
}

absl::StatusOr<Flow> Gate::RequestFrame(int /*output*/) {
  if (output().frame_count() == range_.count) return Flow::kEnd;
  if (input().Request() == Flow::kEnd) return NotAsPlanned();
  return Flow::kProgress;
}

absl::Status Gate::FilterFrame(int /*input*/, Frame frame) {
  const std::int64_t place = input().frame_count() - 1 - range_.first;
  if (place < 0) return absl::OkStatus();
  if ((place == 0 && frame.info().pts != range_.first_pts) ||
      (place == range_.count - 1 && frame.info().pts != range_.last_pts)) {
    return NotAsPlanned();
  }
  output().Push(std::move(frame));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
