#include "media/encoder.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/suggest.h"
#include "fgraph/av_frame.h"
#include "frame/buffer.h"
#include "frame/packet.h"
#include "graph/node.h"
#include "negotiation/loss.h"
#include "negotiation/shared_list.h"

namespace fgraph::internal {

Encoder::Encoder(CodecPtr codec, AVStream& stream, Settings settings)
    : codec_(std::move(codec)),
      codec_name_(codec_->codec->name),
      stream_(&stream),
      settings_(std::move(settings)) {
  AddInput({.type = TypeOf(stream)});
  AddOutput({.type = MediaType::kData});
}

template <class T>
absl::Status Encoder::Offer(FormatQuery& query, const std::vector<T>& requested,
                            std::vector<T> allowed) {
  if (requested.empty()) {
    if (!allowed.empty()) query.SetAll(FormatList<T>(std::move(allowed)));
    return absl::OkStatus();
  }
  T choice = requested[0];
  if (!allowed.empty() && std::ranges::count(allowed, choice) == 0) {
    std::vector<std::string> names;
    names.reserve(allowed.size());
    for (const T& value : allowed) names.push_back(fgraph::ToString(value));
    const std::string refusal = Cat(codec_name_, " does not take the ", Property<T>::kName, " ",
                                    choice, ", only ", Enumerate(names));
    // Scripts give every encoder -pix_fmt yuv420p, and count on ffmpeg to find the nearest.
    if (input().type() == MediaType::kAudio) return Invalid(name(), ": ", refusal);
    choice = LeastLoss(choice, allowed);
    Log(LogLevel::kWarning, Cat(refusal, "; using ", choice));
  }
  query.SetAll(FormatList<T>::Requested({choice}));
  return absl::OkStatus();
}

absl::Status Encoder::QueryFormats(FormatQuery& query) {
  CodecLimits limits = LimitsOf(*codec_->codec);
  std::erase_if(limits.pixel_formats, [&](AVPixelFormat format) {
    // Standard JPEG is full range.
    const bool unofficial = codec_->codec_id == AV_CODEC_ID_MJPEG && !IsFullRange(format, {}) &&
                            codec_->strict_std_compliance > FF_COMPLIANCE_UNOFFICIAL;
    return unofficial || PixelLayout::Of(format).plane_count == 0;
  });
  const OutputOptions& requested = settings_.requested;
  FGRAPH_RETURN_IF_ERROR(Offer(query, requested.pixel_formats, std::move(limits.pixel_formats)));
  FGRAPH_RETURN_IF_ERROR(Offer(query, requested.sample_formats, std::move(limits.sample_formats)));
  FGRAPH_RETURN_IF_ERROR(Offer(query, requested.sample_rates, std::move(limits.sample_rates)));
  return Offer(query, requested.channel_layouts, std::move(limits.channel_layouts));
}

void Encoder::DescribeVideo() {
  const StreamFormat& format = input().format();
  AVCodecContext& codec = *codec_;
  codec.pix_fmt = format.pixel_format;
  codec.width = format.width;
  codec.height = format.height;
  codec.time_base = ToAV(format.time_base);
  const std::optional<Rational>& display = settings_.display_aspect;
  codec.sample_aspect_ratio = stream_->sample_aspect_ratio =
      ToAV(display ? *display * Rational{format.height, format.width} : format.sample_aspect);
  codec.framerate = stream_->avg_frame_rate = ToAV(format.frame_rate);

  ColorSpace color = format.color;
  if (input().layout().rgb) {
    color = {AVCOL_SPC_RGB, AVCOL_RANGE_JPEG, color.primaries, color.transfer};
  }
  // A tag that the user gave as a codec option stands.
  if (codec.colorspace == AVCOL_SPC_UNSPECIFIED) codec.colorspace = color.matrix;
  if (codec.color_range == AVCOL_RANGE_UNSPECIFIED) codec.color_range = color.range;
  if (codec.color_primaries == AVCOL_PRI_UNSPECIFIED) codec.color_primaries = color.primaries;
  if (codec.color_trc == AVCOL_TRC_UNSPECIFIED) codec.color_trc = color.transfer;
  if (codec.chroma_sample_location == AVCHROMA_LOC_UNSPECIFIED) {
    codec.chroma_sample_location = color.chroma_location;
  }
}

void Encoder::DescribeAudio() {
  const StreamFormat& format = input().format();
  codec_->sample_fmt = format.sample_format;
  codec_->sample_rate = format.sample_rate;
  codec_->ch_layout = ToAV(format.channel_layout);
  const Rational time_base = settings_.time_base.value_or(Rational{1, format.sample_rate});
  codec_->time_base = ToAV(time_base.known() ? time_base : format.time_base);
}

absl::Status Encoder::Configure() {
  const StreamFormat& format = input().format();
  const bool video = format.type() == MediaType::kVideo;
  video ? DescribeVideo() : DescribeAudio();
  if (const int code = avcodec_open2(codec_.get(), nullptr, nullptr); code < 0) {
    const bool odd = video && (format.width % (1 << input().layout().chroma_shift_x) != 0 ||
                               format.height % (1 << input().layout().chroma_shift_y) != 0);
    return Failed(name(), ": ", codec_name_, " cannot encode ", format,
                  odd ? "; make both sides even, as with crop=trunc(iw/2)*2:trunc(ih/2)*2"
                      : Cat(" with these options: ", ErrorText(code)));
  }
  FGRAPH_RETURN_IF_ERROR(Check(avcodec_parameters_from_context(stream_->codecpar, codec_.get())));
  stream_->time_base = codec_->time_base;
  output().mutable_format().time_base = FromAV(codec_->time_base);
  output().mutable_format().endless = format.endless && !settings_.frame_limit;
  const bool versioned = (codec_->flags & AV_CODEC_FLAG_BITEXACT) == 0;
  av_dict_set(&stream_->metadata, "encoder",
              Cat(versioned ? LIBAVCODEC_IDENT : "Lavc", " ", codec_name_).c_str(),
              AV_DICT_DONT_OVERWRITE);
  if (!video && (codec_->codec->capabilities & AV_CODEC_CAP_VARIABLE_FRAME_SIZE) == 0) {
    frame_samples_ = codec_->frame_size;
  }
  Log(LogLevel::kInfo,
      Cat(codec_name_, ", ", format,
          format.frame_rate.known()
              ? Cat(", ", std::round(format.frame_rate.value() * 100) / 100, " fps")
              : ""));
  return absl::OkStatus();
}

absl::Status Encoder::Check(int code) const {
  if (code >= 0) return absl::OkStatus();
  return CheckAV(code, Cat(name(), ": ", codec_name_, " failed"));
}

absl::StatusOr<Flow> Encoder::RequestFrame(int /*output*/) {
  PacketPtr packet(av_packet_alloc());
  if (packet == nullptr) return OutOfMemory();
  const int code = avcodec_receive_packet(codec_.get(), packet.get());
  if (code == AVERROR_EOF || (code == AVERROR(EAGAIN) && flushed_)) return Flow::kEnd;
  if (code != AVERROR(EAGAIN)) {
    FGRAPH_RETURN_IF_ERROR(Check(code));
    if (output().frame_count() == 0) FGRAPH_RETURN_IF_ERROR(Announce(*packet));
    Frame coded = FromPacket(std::move(packet), held_bytes_);
    coded.info().field_order = field_order_;
    output().Push(std::move(coded));
    return Flow::kProgress;
  }

  const bool enough = settings_.frame_limit && sent_ >= *settings_.frame_limit;
  if (!enough && sound_samples_ > 0 && (sound_samples_ >= frame_samples_ || input().ended())) {
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, TakeSamples(frame_samples_));
    FGRAPH_RETURN_IF_ERROR(Send(std::move(frame)));
  } else if (enough || input().Request() == Flow::kEnd) {
    input().Close();
    flushed_ = true;
    FGRAPH_RETURN_IF_ERROR(Check(avcodec_send_frame(codec_.get(), nullptr)));
  }
  return Flow::kProgress;
}

absl::Status Encoder::FilterFrame(int /*input*/, Frame frame) {
  if (frame.type() == MediaType::kVideo) return Send(std::move(frame));
  // From here on, sound is timed in samples.
  std::int64_t& pts = frame.info().pts;
  pts = Rescale(pts, input().format().time_base, {1, codec_->sample_rate});
  if (pts == kNoTime) pts = next_sample_;
  if (__builtin_add_overflow(pts, frame.sample_count(), &next_sample_)) {
    return Failed(name(), ": the timestamp ", pts, " is too large");
  }
  if (frame_samples_ == 0) return Send(std::move(frame));
  sound_samples_ += frame.sample_count();
  sound_.push_back(std::move(frame));
  return absl::OkStatus();
}

absl::StatusOr<Frame> Encoder::TakeSamples(int count) {
  count = static_cast<int>(std::min<std::int64_t>(count, sound_samples_));
  sound_samples_ -= count;
  if (sound_.front().sample_count() == count && sound_.front().Has(Perms::kAlign)) {
    Frame whole = std::move(sound_.front());
    sound_.pop_front();
    return whole;
  }
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame out,
                          output().NewFrame(FrameShape::Of(input().format(), count)));
  out.info().pts = sound_.front().info().pts;
  const std::size_t step = out.plane(0).row_bytes / count;
  for (int done = 0; done < count;) {
    Frame& part = sound_.front();
    const int taken = std::min(part.sample_count(), count - done);
    for (int p = 0; p < out.plane_count(); ++p) {
      std::memcpy(out.mutable_plane(p).data + (done * step), part.plane(p).data, taken * step);
    }
    done += taken;
    if (taken == part.sample_count()) {
      sound_.pop_front();
    } else {
      FGRAPH_RETURN_IF_ERROR(part.CropSamples(taken, part.sample_count() - taken));
      part.info().pts += taken;
    }
  }
  return out;
}

absl::Status Encoder::Announce(AVPacket& packet) {
  for (std::size_t i = 0; i < kHdrData.size(); ++i) {
    if (hdr_[i].empty()) continue;
    std::uint8_t* data = av_packet_new_side_data(&packet, kHdrData[i].of_packet, hdr_[i].size());
    if (data == nullptr) return OutOfMemory();
    std::ranges::copy(hdr_[i], data);
  }
  return absl::OkStatus();
}

absl::Status Encoder::Send(Frame frame) {
  // Some encoders load whole vectors, and only from aligned addresses.
  if (frame.type() == MediaType::kVideo && !frame.Has(Perms::kAlign) &&
      codec_->codec_id != AV_CODEC_ID_RAWVIDEO && codec_->codec_id != AV_CODEC_ID_WRAPPED_AVFRAME) {
    FGRAPH_ASSIGN_OR_RETURN(
        frame, Node::Of(*this).inlets[0]->Copy(frame, output().NewFrame(frame.shape())));
  }
  FrameInfo& info = frame.info();
  if (sent_ == 0) field_order_ = info.field_order;
  if (frame.type() == MediaType::kAudio) {
    const Rational sample = {1, codec_->sample_rate};
    info.pts = Rescale(info.pts, sample, FromAV(codec_->time_base));
    info.duration = Rescale(frame.sample_count(), sample, FromAV(codec_->time_base));
  }
  if (codec_->codec_id == AV_CODEC_ID_WRAPPED_AVFRAME)
    held_bytes_ = FrameAccess::buffer(frame)->bytes;
  FGRAPH_ASSIGN_OR_RETURN(const AVFramePtr raw, ToAVFrame(std::move(frame)));
  raw->quality = codec_->global_quality;
  raw->sample_aspect_ratio = codec_->sample_aspect_ratio;
  for (std::size_t i = 0; sent_ == 0 && i < kHdrData.size(); ++i) {
    if (const AVFrameSideData* data = av_frame_get_side_data(raw.get(), kHdrData[i].of_frame)) {
      hdr_[i].assign(data->data, data->data + data->size);
    }
  }
  ++sent_;
  return Check(avcodec_send_frame(codec_.get(), raw.get()));
}

}  // namespace fgraph::internal
