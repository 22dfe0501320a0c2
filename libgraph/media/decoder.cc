#include "media/decoder.h"

#include <algorithm>

#include "fgraph/av_frame.h"
#include "frame/packet.h"

extern "C" {
#include <libavutil/mathematics.h>
}

namespace fgraph::internal {
namespace {

// A file that gives only a count, as WAV often does, means the usual layout.
ChannelLayout Guess(ChannelLayout layout) {
  return layout.mask != 0 || layout.channels <= 0 ? layout
                                                  : ChannelLayout::Default(layout.channels);
}

}  // namespace

StreamFormat FormatOf(AVFormatContext& file, AVStream& stream) {
  const AVCodecParameters& parameters = *stream.codecpar;
  if (TypeOf(stream) == MediaType::kAudio) {
    return {.sample_format = static_cast<AVSampleFormat>(parameters.format),
            .sample_rate = parameters.sample_rate,
            .channel_layout = Guess(FromAV(parameters.ch_layout)),
            .time_base = {1, parameters.sample_rate}};
  }
  StreamFormat format = {
      .pixel_format = static_cast<AVPixelFormat>(parameters.format),
      .width = parameters.width,
      .height = parameters.height,
      .sample_aspect = FromAV(av_guess_sample_aspect_ratio(&file, &stream, nullptr)),
      .frame_rate = FromAV(av_guess_frame_rate(&file, &stream, nullptr)),
      .color = {.primaries = parameters.color_primaries, .transfer = parameters.color_trc},
      .time_base = FromAV(stream.time_base)};
  if (!PixelLayout::Of(format.pixel_format).rgb) {
    format.color.matrix = parameters.color_space;
    format.color.range = parameters.color_range;
    format.color.chroma_location = parameters.chroma_location;
  }
  return format;
}

absl::StatusOr<std::unique_ptr<Decoder>> Decoder::Open(CodecPtr codec, AVFormatContext& file,
                                                       AVStream& stream, const Settings& settings) {
  const std::string doing = Cat("cannot open the ", codec->codec->name, " decoder");
  FGRAPH_RETURN_IF_ERROR(CheckAV(avcodec_open2(codec.get(), nullptr, nullptr), doing));
  // The file was probed with the usual decoder and options, and this one may differ.
  StreamFormat format = FormatOf(file, stream);
  if (codec->sample_fmt != AV_SAMPLE_FMT_NONE && TypeOf(stream) == MediaType::kAudio)
    format.sample_format = codec->sample_fmt;
  format.width = AV_CEIL_RSHIFT(format.width, codec->lowres);
  format.height = AV_CEIL_RSHIFT(format.height, codec->lowres);
  if (settings.rate) {
    format.frame_rate = *settings.rate;
    format.time_base = settings.rate->inverse();
  }
  std::unique_ptr<Decoder> decoder(new Decoder(std::move(codec), format, settings));
  for (std::size_t i = 0; i < kHdrData.size(); ++i) {
    const std::span bytes = SideDataOf(stream, kHdrData[i].of_packet);
    decoder->hdr_[i].assign(bytes.begin(), bytes.end());
  }
  return decoder;
}

Decoder::Decoder(CodecPtr codec, const StreamFormat& format, const Settings& settings)
    : codec_(std::move(codec)), format_(format), settings_(settings) {
  AddInput({.type = MediaType::kData});
  AddOutput({.type = format.type(), .may_vary = true});
}

absl::Status Decoder::QueryFormats(FormatQuery& query) {
  query.Fix(output(), format_);
  return absl::OkStatus();
}

absl::Status Decoder::Configure() {
  output().mutable_format() = format_;
  output().mutable_format().endless = input().format().endless;
  return absl::OkStatus();
}

absl::StatusOr<Flow> Decoder::RequestFrame(int /*output*/) {
  AVFramePtr decoded(av_frame_alloc());
  if (decoded == nullptr) return OutOfMemory();
  const int code = avcodec_receive_frame(codec_.get(), decoded.get());
  if (restarting_ && (code == AVERROR_EOF || code == AVERROR(EAGAIN))) {
    avcodec_flush_buffers(codec_.get());
    restarting_ = false;
    return Flow::kProgress;
  }
  if (code == AVERROR_EOF || (code == AVERROR(EAGAIN) && flushed_)) {
    output().End();
    return Flow::kEnd;
  }
  if (code == AVERROR(EAGAIN)) {
    flushed_ = input().Request() == Flow::kEnd;
    if (flushed_) FGRAPH_RETURN_IF_ERROR(Tolerate(avcodec_send_packet(codec_.get(), nullptr)));
    return Flow::kProgress;
  }
  FGRAPH_RETURN_IF_ERROR(Tolerate(code));
  if (code < 0) return Flow::kProgress;

  if (decoded->decode_error_flags != 0 || (decoded->flags & AV_FRAME_FLAG_CORRUPT) != 0) {
    FGRAPH_RETURN_IF_ERROR(Tolerate(AVERROR_INVALIDDATA));
  }
  FGRAPH_RETURN_IF_ERROR(Describe(*decoded));
  absl::StatusOr<Frame> frame = FromAVFrame(std::move(decoded));
  if (absl::IsResourceExhausted(frame.status())) return frame.status();
  if (!frame.ok()) return Failed(name(), ": ", std::string(frame.status().message()));
  if (frame->type() == MediaType::kVideo) {
    TimeVideo(frame->info());
  } else {
    TimeAudio(*frame);
  }
  output().Push(*std::move(frame));
  return Flow::kProgress;
}

absl::Status Decoder::Describe(AVFrame& frame) const {
  frame.pts = frame.best_effort_timestamp;
  if (frame.ch_layout.order != AV_CHANNEL_ORDER_NATIVE) {
    const ChannelLayout layout = Guess(FromAV(frame.ch_layout));
    av_channel_layout_uninit(&frame.ch_layout);
    frame.ch_layout = ToAV(layout);
  }
  // The picture is either turned, or its stream says so in the output.
  av_frame_remove_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
  for (std::size_t i = 0; i < kHdrData.size(); ++i) {
    const AVFrameSideDataType type = kHdrData[i].of_frame;
    if (hdr_[i].empty() || av_frame_get_side_data(&frame, type) != nullptr) continue;
    const AVFrameSideData* data = av_frame_new_side_data(&frame, type, hdr_[i].size());
    if (data == nullptr) return OutOfMemory();
    std::ranges::copy(hdr_[i], data->data);
  }
  return absl::OkStatus();
}

absl::Status Decoder::FilterFrame(int /*input*/, Frame frame) {
  const AVPacket& packet = PacketOf(frame);
  if ((packet.flags & kRestartFlag) != 0) {
    restarting_ = true;
    return Tolerate(avcodec_send_packet(codec_.get(), nullptr));
  }
  // An empty packet would be taken for the end of the stream.
  if (packet.size == 0) return absl::OkStatus();
  // As in ffmpeg, sound goes by the file's clock again after any step longer than a packet, so that
  // both cut it at the same samples.
  if (packet.pts != kNoTime) {
    if (packet.duration > 0 && packet.pts > av_sat_add64(packet_pts_, packet.duration)) {
      audio_clock_ = kNoTime;
    }
    packet_pts_ = packet.pts;
  }
  return Tolerate(avcodec_send_packet(codec_.get(), &packet));
}

absl::Status Decoder::Tolerate(int code) {
  if (code == AVERROR(ENOMEM)) return OutOfMemory();
  if (code >= 0 || code == AVERROR_EOF) return absl::OkStatus();
  ++errors_;
  if (!settings_.strict) return absl::OkStatus();
  return Failed(name(), " is damaged, after ", output().frame_count(), " frames");
}

absl::Status Decoder::Finish() {
  // While it is open, it keeps the memory of as many frames as were ever out at once.
  codec_.reset();
  if (errors_ == 0) return absl::OkStatus();
  if (output().frame_count() == 0) return Failed("no frame of ", name(), " can be decoded");
  Log(LogLevel::kWarning, Cat("damaged packets were mended or left out: ", errors_));
  return absl::OkStatus();
}

void Decoder::TimeVideo(FrameInfo& info) {
  if (settings_.rate) {
    // The count starts from the first picture's own time, which a seek or an offset has moved.
    const Rational coded = FromAV(codec_->pkt_timebase);
    info.pts = output().frame_count() == 0 ? Rescale(info.pts, coded, format_.time_base) : kNoTime;
    info.duration = 1;
  }
  if (info.pts == kNoTime) info.pts = next_pts_;
  if (info.duration <= 0) {
    const Rational rate = format_.frame_rate.known() ? format_.frame_rate : Rational{25, 1};
    info.duration = std::max<std::int64_t>(Rescale(1, rate.inverse(), format_.time_base), 1);
  }
  if (__builtin_add_overflow(info.pts, info.duration, &next_pts_)) next_pts_ = info.pts;
}

// A file's clock is often coarser than a sample. Within its rounding, frames are taken to abut.
void Decoder::TimeAudio(Frame& frame) {
  std::int64_t& pts = frame.info().pts;
  const auto samples = static_cast<int>(
      Rescale(frame.sample_count(), {1, frame.shape().sample_rate}, format_.time_base));
  const AVRational sample = ToAV(format_.time_base);
  pts = pts == kNoTime
            ? next_pts_
            : av_rescale_delta(codec_->pkt_timebase, pts, sample, samples, &audio_clock_, sample);
  if (__builtin_add_overflow(pts, samples, &next_pts_)) next_pts_ = pts;
}

}  // namespace fgraph::internal
