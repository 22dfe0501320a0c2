#include "media/interleaver.h"

#include <algorithm>

#include "frame/packet.h"

namespace fgraph::internal {
namespace {

// Enough for formats with an order of their own, and for subtitles that come a little late.
constexpr std::int64_t kFileQueueBytes = std::int64_t{16} << 20;
// Streams that are in step never have more waiting.
constexpr std::size_t kUnparkedPackets = 2;

}  // namespace

Interleaver::Interleaver(AVFormatContext& file, std::vector<Stream> streams)
    : file_(&file),
      streams_(std::move(streams)),
      patience_us_(file.max_interleave_delta > 0 ? file.max_interleave_delta : INT64_MAX),
      queues_(streams_.size()) {}

absl::Status Interleaver::Add(int stream, Frame packet, std::int64_t time_us) {
  if (queues_[stream].size() >= kUnparkedPackets) {
    FGRAPH_ASSIGN_OR_RETURN(packet, streams_[stream].input.Park(std::move(packet)));
  }
  queues_[stream].push_back({std::move(packet), time_us});
  if (!streams_[stream].sparse) latest_us_ = std::max(latest_us_, time_us);
  return absl::OkStatus();
}

absl::StatusOr<Interleaver::Packet> Interleaver::Next() {
  int first = -1;
  bool awaited = false;
  for (int i = 0; i < std::ssize(queues_); ++i) {
    if (queues_[i].empty()) {
      awaited = awaited || !(ended_ || streams_[i].input.ended() || streams_[i].sparse);
    } else if (first < 0 || queues_[i].front().time_us < queues_[first].front().time_us) {
      first = i;
    }
  }
  if (first < 0) return Packet();
  const std::int64_t time_us = queues_[first].front().time_us;
  if (awaited && av_sat_sub64(latest_us_, time_us) <= patience_us_) return Packet();

  FGRAPH_ASSIGN_OR_RETURN(
      Frame frame, streams_[first].input.MakeReadable(std::move(queues_[first].front().frame)));
  queues_[first].pop_front();
  ShortenFileQueue(PacketOf(frame).size, time_us);
  return Packet{first, std::move(frame)};
}

// That queue can be limited only by time, so this finds how long its share of bytes lasts.
void Interleaver::ShortenFileQueue(int bytes, std::int64_t time_us) {
  if (stretch_start_us_ == kNoTime) stretch_start_us_ = time_us;
  stretch_bytes_ += bytes;
  if (stretch_bytes_ < kFileQueueBytes) return;
  file_->max_interleave_delta =
      std::clamp<std::int64_t>(av_sat_sub64(time_us, stretch_start_us_), 1, patience_us_);
  stretch_start_us_ = time_us;
  stretch_bytes_ = 0;
}

}  // namespace fgraph::internal
