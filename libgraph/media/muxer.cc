#include "media/muxer.h"

#include <algorithm>
#include <string_view>

#include "graph/node.h"
#include "media/packet.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace fgraph::internal {
namespace {

bool IsFormat(const AVFormatContext& file, std::string_view name) {
  return file.oformat->name == name;
}

// Motion JPEG codes the fields one after the other; other codecs weave them.
AVFieldOrder CodedOrder(FieldOrder order, AVCodecID codec) {
  if (order == FieldOrder::kProgressive) return AV_FIELD_PROGRESSIVE;
  if (codec == AV_CODEC_ID_MJPEG) return order == FieldOrder::kTopFirst ? AV_FIELD_TT : AV_FIELD_BB;
  return order == FieldOrder::kTopFirst ? AV_FIELD_TB : AV_FIELD_BT;
}

}  // namespace

Muxer::Muxer(FormatPtr file, std::string url, std::string path)
    : file_(std::move(file)), url_(std::move(url)), path_(std::move(path)) {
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
  if (std::int64_t update = 0; IsFormat(*file_, "image2") && url_.find('%') == std::string::npos) {
    av_opt_get_int(file_->priv_data, "update", 0, &update);
    one_picture_ = update == 0;
    av_opt_set_int(file_->priv_data, "update", 1, 0);
  }
  if ((file_->oformat->flags & AVFMT_NOFILE) == 0) {
    // A stream is of use while it is being written.
    const bool streams = IsFormat(*file_, "mpegts") || IsFormat(*file_, "flv");
    if (!path_.empty() && !streams) pending_ = PendingFile::Beside(path_);
    if (pending_ != nullptr) {
      av_freep(static_cast<void*>(&file_->url));
      file_->url = av_strdup(Cat("file:", pending_->path()).c_str());
      if (file_->url == nullptr) return OutOfMemory();
    }
    FGRAPH_RETURN_IF_ERROR(
        Check(avio_open2(&file_->pb, file_->url, AVIO_FLAG_WRITE, &file_->interrupt_callback,
                         protocol_options_.address())));
  }
  if (const char* unused = protocol_options_.first_key()) {
    return Invalid("nothing that writes '", url_, "' has the option -", unused);
  }
  return absl::OkStatus();
}

absl::Status Muxer::WriteHeader() {
  if (std::exchange(has_header_, true)) return absl::OkStatus();
  if (const int code = avformat_write_header(file_.get(), nullptr); code < 0) {
    const bool piped = file_->pb != nullptr && file_->pb->seekable == 0;
    return CheckAV(code, Cat("cannot write these streams as ", file_->oformat->name, " to '", url_,
                             "'", piped ? ", which cannot seek (nut and matroska need not)" : ""));
  }
  for (int i = 0; i < input_count(); ++i) {
    if (Frame first = std::move(lanes_[i].first)) FGRAPH_RETURN_IF_ERROR(Write(PacketOf(first), i));
  }
  return absl::OkStatus();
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

  if (has_header_ || lane.first) {
    if (one_picture_) {
      return Invalid("'", url_,
                     "' can hold one picture, and there are more; add -frames:v 1, or put a number "
                     "such as %03d in the name");
    }
    FGRAPH_RETURN_IF_ERROR(WriteHeader());
    return Write(packet, input_index);
  }
  if (TypeOf(*lane.stream) == MediaType::kVideo) {
    lane.stream->codecpar->field_order =
        CodedOrder(frame.info().field_order, lane.stream->codecpar->codec_id);
  }
  lane.first = std::move(frame);
  for (int i = 0; i < input_count(); ++i) {
    if (!lanes_[i].first && !input(i).ended()) return absl::OkStatus();
  }
  return WriteHeader();
}

absl::Status Muxer::Write(AVPacket& packet, int input_index) {
  Lane& lane = lanes_[input_index];
  av_packet_rescale_ts(&packet, ToAV(input(input_index).format().time_base),
                       lane.stream->time_base);
  packet.stream_index = lane.stream->index;
  KeepInOrder(packet, lane);
  // Interleaving would hold whole pictures for a format that writes nothing.
  const bool interleave = input_count() > 1 && !IsFormat(*file_, "null");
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
  FGRAPH_RETURN_IF_ERROR(WriteHeader());
  FGRAPH_RETURN_IF_ERROR(Check(av_write_trailer(file_.get())));
  if (file_->pb != nullptr) {
    avio_flush(file_->pb);
    FGRAPH_RETURN_IF_ERROR(Check(file_->pb->error));
    FGRAPH_RETURN_IF_ERROR(Check(avio_closep(&file_->pb)));
  }
  if (pending_ != nullptr) FGRAPH_RETURN_IF_ERROR(pending_->Commit());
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
