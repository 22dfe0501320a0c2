#include "media/copier.h"

#include "frame/packet.h"

namespace fgraph::internal {

absl::Status CopyParameters(const AVStream& from, const AVFormatContext& file, AVStream& to) {
  if (avcodec_parameters_copy(to.codecpar, from.codecpar) < 0) return OutOfMemory();
  // The old file's tag for the codec stands, unless the new format has another.
  const AVCodecTag* const* tags = file.oformat->codec_tag;
  unsigned own_tag = 0;
  if (tags != nullptr &&
      av_codec_get_id(tags, from.codecpar->codec_tag) != from.codecpar->codec_id &&
      av_codec_get_tag2(tags, from.codecpar->codec_id, &own_tag) != 0) {
    to.codecpar->codec_tag = 0;
  }
  to.time_base = from.time_base;
  to.avg_frame_rate = from.avg_frame_rate;
  to.r_frame_rate = from.r_frame_rate;
  if (from.sample_aspect_ratio.num != 0)
    to.codecpar->sample_aspect_ratio = from.sample_aspect_ratio;
  to.sample_aspect_ratio = to.codecpar->sample_aspect_ratio;
  // AVI stores a frame, if only an empty one, for every tick.
  if (std::string_view(file.oformat->name) == "avi" && FromAV(from.r_frame_rate).known()) {
    to.time_base = av_inv_q(from.r_frame_rate);
  }
  for (int type = 0; type < AV_PKT_DATA_NB; ++type) {
    FGRAPH_RETURN_IF_ERROR(SetSideData(to, type, SideDataOf(from, type)));
  }
  return absl::OkStatus();
}

Copier::Copier(const AVStream& stream, const Settings& settings)
    : settings_(settings),
      sparse_(IsSparse(stream)),
      cover_(IsCover(stream)),
      delay_(stream.codecpar->video_delay),
      frame_rate_(FromAV(stream.r_frame_rate)) {
  AddInput({.type = MediaType::kData});
  AddOutput({.type = MediaType::kData});
}

absl::Status Copier::Configure() {
  if (settings_.end || settings_.frame_limit) output().mutable_format().endless = false;
  return absl::OkStatus();
}

absl::StatusOr<Flow> Copier::RequestFrame(int /*output*/) {
  if (settings_.frame_limit && output().frame_count() >= *settings_.frame_limit) return Flow::kEnd;
  return input().Request();
}

bool Copier::Admit(AVPacket& packet) const {
  const Rational tick = input().format().time_base;
  if (sparse_) {
    if (!settings_.visible_from || packet.pts == kNoTime) return true;
    const std::int64_t early = av_sat_sub64(settings_.visible_from->ticks(tick), packet.pts);
    if (early <= 0) return true;
    packet.pts = packet.dts = packet.pts + early;
    packet.duration -= early;
    return packet.duration > 0;
  }
  if (output().frame_count() > 0 || cover_) return true;
  return (packet.flags & AV_PKT_FLAG_KEY) != 0 &&
         (!settings_.start || packet.dts >= settings_.start->ticks(tick, Rounding::kUp));
}

absl::Status Copier::FilterFrame(int /*input*/, Frame frame) {
  if ((PacketOf(frame).flags & kRestartFlag) != 0) return absl::OkStatus();
  PacketPtr packet(av_packet_clone(&PacketOf(frame)));
  if (packet == nullptr) return OutOfMemory();
  const Rational tick = input().format().time_base;

  if (packet->duration <= 0 && frame_rate_.known()) {
    packet->duration = Rescale(1, frame_rate_.inverse(), tick);
  }
  if (settings_.rate) {
    packet->pts = packet->dts = kNoTime;
    packet->duration = Rescale(1, settings_.rate->inverse(), tick);
  }
  // Matroska gives no decoding times to the first pictures of a stream that is reordered, and a
  // bare stream gives no times at all.
  if (next_dts_ == kNoTime) {
    next_dts_ = av_sat_sub64(packet->pts != kNoTime ? packet->pts : 0, delay_ * packet->duration);
  }
  if (packet->dts == kNoTime)
    packet->dts = packet->pts != kNoTime && delay_ == 0 ? packet->pts : next_dts_;
  if (packet->pts == kNoTime && delay_ == 0) packet->pts = packet->dts;
  next_dts_ = av_sat_add64(packet->dts, packet->duration);

  if (settings_.end && packet->dts >= settings_.end->ticks(tick, Rounding::kUp)) {
    output().End();
  } else if (Admit(*packet)) {
    const std::int64_t origin = settings_.start && !cover_ ? settings_.start->ticks(tick) : 0;
    if (packet->pts != kNoTime) packet->pts = av_sat_sub64(packet->pts, origin);
    packet->dts = av_sat_sub64(packet->dts, origin);
    output().Push(FromPacket(std::move(packet)));
  }
  return absl::OkStatus();
}

}  // namespace fgraph::internal
