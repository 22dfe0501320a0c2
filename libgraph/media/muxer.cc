#include "media/muxer.h"

#include <algorithm>
#include <filesystem>
#include <string_view>

#include "frame/packet.h"
#include "graph/node.h"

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
    : file_(std::move(file)),
      url_(std::move(url)),
      path_(std::move(path)),
      usual_open_(file_->io_open) {
  file_->opaque = this;
  file_->io_open = OpenFile;
  // These overlook a segment that could not be written.
  if (!path_.empty() && (IsFormat(*file_, "hls") || IsFormat(*file_, "dash"))) {
    usual_close_ = std::exchange(file_->io_close2, CloseFile);
  }
  Node::Of(*this).role.muxer = true;
}

int Muxer::AddStream(AVStream& stream, std::optional<std::int64_t> frame_limit, bool copied) {
  lanes_.push_back({&stream, frame_limit, copied});
  AddInput({.type = MediaType::kData});
  return input_count() - 1;
}

absl::Status Muxer::Check(int code) const {
  if (code >= 0) code = close_error_;
  return code >= 0 ? absl::OkStatus() : CheckAV(code, Cat("cannot write '", url_, "'"));
}

bool Muxer::endless() const {
  bool endless = false;
  bool limited = false;
  for (int i = 0; i < input_count(); ++i) {
    endless =
        endless || (input(i).format().endless && !(cuts_sparse_ && IsSparse(*lanes_[i].stream)));
    limited = limited || lanes_[i].frame_limit;
  }
  return endless && !limited;
}

absl::Status Muxer::Configure() {
  std::error_code ignored;
  const bool on_disk = !path_.empty() && !std::filesystem::is_other(path_, ignored);
  const bool grows = (file_->oformat->flags & AVFMT_NOFILE) == 0 ||
                     (IsFormat(*file_, "image2") && av_filename_number_test(path_.c_str()) != 0);
  if (endless() && on_disk && grows) {
    Log(LogLevel::kWarning,
        "a stream never ends, so the file will grow until the job is stopped; -t or -shortest "
        "ends it");
  }
  return absl::OkStatus();
}

// The muxer knows the file by its real name, as some look at that. Some also open it again.
int Muxer::OpenFile(AVFormatContext* file, AVIOContext** handle, const char* url, int flags,
                    AVDictionary** options) {
  const auto& muxer = *static_cast<const Muxer*>(file->opaque);
  const bool pending = muxer.pending_ != nullptr && std::string_view(url) == muxer.file_->url;
  return muxer.usual_open_(file, handle, pending ? muxer.pending_->url().c_str() : url, flags,
                           options);
}

int Muxer::CloseFile(AVFormatContext* file, AVIOContext* handle) {
  auto& muxer = *static_cast<Muxer*>(file->opaque);
  const int code = muxer.usual_close_(file, handle);
  if (code < 0) muxer.close_error_ = code;
  return code;
}

absl::Status Muxer::Open() {
  open_ = true;
  if (std::int64_t update = 0; IsFormat(*file_, "image2") && url_.find('%') == std::string::npos) {
    av_opt_get_int(file_->priv_data, "update", 0, &update);
    one_picture_ = update == 0;
    av_opt_set_int(file_->priv_data, "update", 1, 0);
    // It would rename a file of its own over ours.
    if (one_picture_) av_opt_set_int(file_->priv_data, "atomic_writing", 0, 0);
  }
  const bool one_file = (file_->oformat->flags & AVFMT_NOFILE) == 0;
  // A stream is of use while it is being written.
  const bool streams = IsFormat(*file_, "mpegts") || IsFormat(*file_, "flv");
  if (!path_.empty() && (one_picture_ || (one_file && !streams))) {
    FGRAPH_ASSIGN_OR_RETURN(pending_, PendingFile::Beside(path_));
  }
  if (one_file) {
    FGRAPH_RETURN_IF_ERROR(Check(OpenFile(file_.get(), &file_->pb, file_->url, AVIO_FLAG_WRITE,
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
  // Interleaving would hold whole pictures for a format that writes nothing.
  if (input_count() > 1 && !IsFormat(*file_, "null")) {
    std::vector<Interleaver::Stream> streams;
    streams.reserve(input_count());
    for (int i = 0; i < input_count(); ++i)
      streams.push_back({input(i), IsSparse(*lanes_[i].stream)});
    interleaver_.emplace(*file_, std::move(streams));
  }
  for (int i = 0; i < input_count(); ++i) {
    if (Frame first = std::move(lanes_[i].first))
      FGRAPH_RETURN_IF_ERROR(Submit(std::move(first), i));
  }
  return absl::OkStatus();
}

absl::StatusOr<Flow> Muxer::RequestFrame(int /*output*/) {
  if (!open_) FGRAPH_RETURN_IF_ERROR(Open());
  int behind = -1;
  std::int64_t end_us = kNoTime;
  for (int i = 0; i < input_count(); ++i) {
    const Lane& lane = lanes_[i];
    if (IsSparse(*lane.stream)) continue;
    end_us = std::max(end_us, lane.end_us);
    if (!input(i).ended()) {
      if (behind < 0 || lane.position_us < lanes_[behind].position_us) behind = i;
    } else if (lane.frame_limit && input(i).frame_count() >= *lane.frame_limit) {
      cut_us_ = std::min(cut_us_.value_or(lane.end_us), lane.end_us);
    }
  }
  if (behind < 0 && cuts_sparse_ && end_us != kNoTime) cut_us_ = cut_us_.value_or(end_us);

  Flow flow = behind < 0 ? Flow::kEnd : input(behind).Request();
  for (int i = 0; i < input_count(); ++i) {
    const Lane& lane = lanes_[i];
    if (!IsSparse(*lane.stream) || (behind >= 0 && lane.position_us > lanes_[behind].position_us))
      continue;
    if (input(i).Request() == Flow::kProgress) flow = Flow::kProgress;
  }
  return flow;
}

void Muxer::Count(const Lane& lane, int input_index) {
  const auto video = std::ranges::find(lanes_, MediaType::kVideo,
                                       [](const Lane& each) { return TypeOf(*each.stream); });
  const std::int64_t frames = input(input_index).frame_count();
  const std::lock_guard lock(progress_mutex_);
  if (video != lanes_.end() && &*video == &lane) progress_.frames = frames;
  if (!IsSparse(*lane.stream))
    progress_.time = {std::max(progress_.time.microseconds, lane.end_us)};
  if (lane.frame_limit) {
    progress_.fraction =
        std::max(progress_.fraction.value_or(0),
                 static_cast<double>(frames) / static_cast<double>(*lane.frame_limit));
  }
}

Progress Muxer::progress() const {
  const std::lock_guard lock(progress_mutex_);
  return progress_;
}

// Some of what a header says is known only from the first frame.
absl::Status Muxer::DescribeStream(Lane& lane, Frame& first) {
  AVCodecParameters& codec = *lane.stream->codecpar;
  if (codec.codec_type != AVMEDIA_TYPE_VIDEO || lane.copied) return absl::OkStatus();
  codec.field_order = CodedOrder(first.info().field_order, codec.codec_id);
  for (const HdrData& hdr : kHdrData) {
    std::size_t size = 0;
    const std::uint8_t* data = av_packet_get_side_data(&PacketOf(first), hdr.of_packet, &size);
    FGRAPH_RETURN_IF_ERROR(SetSideData(*lane.stream, hdr.of_packet, {data, size}));
  }
  return absl::OkStatus();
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
  if (const std::int64_t time = std::max(packet.pts, packet.dts); time != kNoTime) {
    const std::int64_t end = av_sat_add64(time, packet.duration);
    lane.end_us = std::max(lane.end_us, Rescale(end, coded, kMicroseconds));
  }

  Count(lane, input_index);

  if (has_header_ || lane.first) {
    if (one_picture_) {
      return Invalid("'", url_,
                     "' can hold one picture, and there are more; add -frames:v 1, or put a number "
                     "such as %03d in the name");
    }
    FGRAPH_RETURN_IF_ERROR(WriteHeader());
    return Submit(std::move(frame), input_index);
  }
  FGRAPH_RETURN_IF_ERROR(DescribeStream(lane, frame));
  lane.first = std::move(frame);
  for (int i = 0; i < input_count(); ++i) {
    const Lane& other = lanes_[i];
    if (!other.first && !input(i).ended() && !IsSparse(*other.stream)) return absl::OkStatus();
  }
  return WriteHeader();
}

absl::Status Muxer::Submit(Frame packet, int input_index) {
  if (!interleaver_) return Write(PacketOf(packet), input_index);
  FGRAPH_RETURN_IF_ERROR(
      interleaver_->Add(input_index, std::move(packet), lanes_[input_index].position_us));
  return WriteDue();
}

absl::Status Muxer::WriteDue() {
  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(Interleaver::Packet next, interleaver_->Next());
    if (!next.frame) return absl::OkStatus();
    FGRAPH_RETURN_IF_ERROR(Write(PacketOf(next.frame), next.stream));
  }
}

absl::Status Muxer::Write(AVPacket& packet, int input_index) {
  Lane& lane = lanes_[input_index];
  av_packet_rescale_ts(&packet, ToAV(input(input_index).format().time_base),
                       lane.stream->time_base);
  packet.stream_index = lane.stream->index;
  KeepInOrder(packet, lane);
  FGRAPH_RETURN_IF_ERROR(Check(interleaver_ ? av_interleaved_write_frame(file_.get(), &packet)
                                            : av_write_frame(file_.get(), &packet)));
  const std::lock_guard lock(progress_mutex_);
  if (file_->pb != nullptr) progress_.bytes = avio_tell(file_->pb);
  return absl::OkStatus();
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
  if (interleaver_) {
    interleaver_->End();
    FGRAPH_RETURN_IF_ERROR(WriteDue());
  }
  FGRAPH_RETURN_IF_ERROR(Check(av_write_trailer(file_.get())));
  if (file_->pb != nullptr) {
    avio_flush(file_->pb);
    if (const std::lock_guard lock(progress_mutex_); avio_size(file_->pb) > 0) {
      progress_.bytes = avio_size(file_->pb);
    }
    FGRAPH_RETURN_IF_ERROR(Check(file_->pb->error));
    FGRAPH_RETURN_IF_ERROR(Check(avio_closep(&file_->pb)));
  }
  std::int64_t end_us = 0;
  for (const Lane& lane : lanes_) {
    end_us = std::max(end_us, lane.end_us);
    if (lane.end_us == kNoTime && !IsSparse(*lane.stream) && !IsCover(*lane.stream))
      Log(LogLevel::kWarning, Cat("stream ", lane.stream->index, " has no frames"));
  }
  Log(LogLevel::kInfo, Cat("wrote ", Duration{end_us / 1000 * 1000}, " s"));
  // Without a picture, there is no file to put in place of the old one.
  if (one_picture_ && input().frame_count() == 0) pending_.reset();
  return absl::OkStatus();
}

absl::Status Muxer::Commit() {
  const std::unique_ptr<PendingFile> whole = std::move(pending_);
  return whole != nullptr ? whole->Commit() : absl::OkStatus();
}

}  // namespace fgraph::internal
