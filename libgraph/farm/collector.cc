#include "farm/collector.h"

#include <algorithm>

#include "farm/packets.h"
#include "graph/node.h"

namespace fgraph::internal {
namespace {

// More than an encoder's delay.
constexpr std::int64_t kMarginMicroseconds = 2'000'000;

}  // namespace

Collector::Collector(const std::vector<Stream>& streams, bool cuts_sparse, PartWriter* part)
    : cuts_sparse_(cuts_sparse), part_(part) {
  for (const Stream& stream : streams) {
    lanes_.push_back({stream});
    AddInput({.type = stream.type});
  }
  Node::Of(*this).role.muxer = true;
}

void Collector::CutAt(std::int64_t position_us) {
  cut_us_ =
      std::min(cut_us_, av_sat_add64(std::max<std::int64_t>(position_us, 0), kMarginMicroseconds));
}

absl::StatusOr<Flow> Collector::RequestFrame(int /*output*/) {
  int behind = -1;
  std::int64_t furthest_us = kNoTime;
  for (int i = 0; i < input_count(); ++i) {
    const Lane& lane = lanes_[i];
    if (lane.stream.sparse) continue;
    if (lane.stream.frame_limit && input(i).frame_count() >= *lane.stream.frame_limit) {
      // An encoder ends its own packets, and may have some more than it was given frames.
      if (lane.stream.type == MediaType::kVideo && !input(i).ended()) input(i).Close();
      CutAt(lane.position_us);
    }
    furthest_us = std::max(furthest_us, lane.position_us);
    if (!input(i).ended() && (behind < 0 || lane.position_us < lanes_[behind].position_us))
      behind = i;
  }
  if (behind < 0 && cuts_sparse_) CutAt(furthest_us);

  Flow flow = behind < 0 ? Flow::kEnd : input(behind).Request();
  for (int i = 0; i < input_count(); ++i) {
    const bool ahead = behind >= 0 && lanes_[i].position_us > lanes_[behind].position_us;
    if (lanes_[i].stream.sparse && !ahead && input(i).Request() == Flow::kProgress)
      flow = Flow::kProgress;
  }
  return flow;
}

absl::Status Collector::FilterFrame(int input_index, Frame frame) {
  Lane& lane = lanes_[input_index];
  const InputPad pad = input(input_index);
  const FrameInfo& info = frame.info();
  const bool picture = lane.stream.type == MediaType::kVideo;
  if (Rescale(info.pts, pad.format().time_base, kMicroseconds) >= cut_us_ ||
      (picture && pad.frame_count() > lane.stream.frame_limit.value_or(INT64_MAX))) {
    pad.Close();
    return absl::OkStatus();
  }
  if (info.pts != kNoTime) {
    const std::int64_t reached = av_sat_add64(info.pts, lane.stream.sparse ? 0 : info.duration);
    lane.position_us =
        std::max(lane.position_us, Rescale(reached, pad.format().time_base, kMicroseconds));
  }
  if (!picture) return WritePacket(frame, lane.stream.lane, *part_);
  lane.times.push_back(info.pts);
  return absl::OkStatus();
}

}  // namespace fgraph::internal
