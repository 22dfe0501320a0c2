#include "media/muxer.h"

#include <algorithm>
#include <cstring>

#include "graph/node.h"
#include "media/packet.h"

namespace fgraph::internal {

Muxer::Muxer(FormatPtr file, std::string url) : file_(std::move(file)), url_(std::move(url)) {
  Node::Of(*this).role.muxer = true;
}

int Muxer::AddStream(AVStream& stream, std::optional<std::int64_t> frame_limit) {
  lanes_.push_back({&stream, frame_limit});
  AddInput({.type = MediaType::kData});
  return input_count() - 1;
}

absl::Status Muxer::Check(int code) const {
  return code >= 0 ? absl::OkStatus() : CheckAV(code, Cat("cannot write '", url_, "'"));
}

absl::Status Muxer::Open() {
  open_ = true;
  if ((file_->oformat->flags & AVFMT_NOFILE) == 0) {
    FGRAPH_RETURN_IF_ERROR(
        Check(avio_open2(&file_->pb, file_->url, AVIO_FLAG_WRITE, &file_->interrupt_callback,
                         protocol_options_.address())));
  }
  if (const char* unused = protocol_options_.first_key()) {
    return Invalid("nothing that writes '", url_, "' has the option -", unused);
  }
  return CheckAV(avformat_write_header(file_.get(), nullptr),
                 Cat("cannot start '", url_, "' as ", file_->oformat->name, " with these streams"));
}

absl::StatusOr<Flow> Muxer::RequestFrame(int /*output*/) {
  if (!open_) FGRAPH_RETURN_IF_ERROR(Open());
  int behind = -1;
  for (int i = 0; i < input_count(); ++i) {
    const Lane& lane = lanes_[i];
    if (!input(i).ended()) {
      if (behind < 0 || lane.position_us < lanes_[behind].position_us) behind = i;
    } else if (lane.frame_limit && input(i).frame_count() >= *lane.frame_limit) {
      cut_us_ = std::min(cut_us_.value_or(lane.end_us), lane.end_us);
    }
  }
  return behind < 0 ? Flow::kEnd : input(behind).Request();
}

absl::Status Muxer::FilterFrame(int input_index, Frame frame) {
  Lane& lane = lanes_[input_index];
  AVPacket& packet = PacketOf(frame);
  const Rational coded = input(input_index).format().time_base;
  const Rational rate = FromAV(lane.stream->avg_frame_rate);
  if (packet.duration <= 0 && rate.known()) packet.duration = Rescale(1, rate.inverse(), coded);

  const std::int64_t dts_us =
      Rescale(packet.dts != kNoTime ? packet.dts : packet.pts, coded, kMicroseconds);
  if (cut_us_ && dts_us >= *cut_us_) {
    input(input_index).Close();
    return absl::OkStatus();
  }
  lane.position_us = std::max(lane.position_us, dts_us);
  if (packet.pts != kNoTime) {
    const std::int64_t end = av_sat_add64(packet.pts, packet.duration);
    lane.end_us = std::max(lane.end_us, Rescale(end, coded, kMicroseconds));
  }

  av_packet_rescale_ts(&packet, ToAV(coded), lane.stream->time_base);
  packet.stream_index = lane.stream->index;
  KeepInOrder(packet, lane);
  // Interleaving would hold whole pictures for a format that writes nothing.
  const bool interleave = input_count() > 1 && std::strcmp(file_->oformat->name, "null") != 0;
  return Check(interleave ? av_interleaved_write_frame(file_.get(), &packet)
                          : av_write_frame(file_.get(), &packet));
}

// Muxers refuse time that stands still or runs back, so such a packet is put just after the last.
void Muxer::KeepInOrder(AVPacket& packet, Lane& lane) {
  if (packet.dts == kNoTime) return;
  const int flags = file_->oformat->flags;
  const std::int64_t earliest =
      lane.last_dts == kNoTime
          ? kNoTime
          : av_sat_add64(lane.last_dts, (flags & AVFMT_TS_NONSTRICT) != 0 ? 0 : 1);
  if (packet.dts < earliest) {
    packet.dts = earliest;
    packet.pts = std::max(packet.pts, earliest);
    if ((flags & AVFMT_NOTIMESTAMPS) == 0 && !std::exchange(lane.warned, true)) {
      Log(LogLevel::kWarning, Cat("the timestamps of stream ", lane.stream->index,
                                  " do not keep rising, so some are moved later"));
    }
  }
  lane.last_dts = packet.dts;
}

absl::Status Muxer::Finish() {
  FGRAPH_RETURN_IF_ERROR(Check(av_write_trailer(file_.get())));
  if (file_->pb != nullptr) {
    avio_flush(file_->pb);
    FGRAPH_RETURN_IF_ERROR(Check(file_->pb->error));
    FGRAPH_RETURN_IF_ERROR(Check(avio_closep(&file_->pb)));
  }
  std::int64_t end_us = 0;
  for (const Lane& lane : lanes_) {
    end_us = std::max(end_us, lane.end_us);
    if (lane.end_us == kNoTime)
      Log(LogLevel::kWarning, Cat("stream ", lane.stream->index, " has no frames"));
  }
  Log(LogLevel::kInfo, Cat("wrote ", Duration{end_us / 1000 * 1000}, " s"));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
