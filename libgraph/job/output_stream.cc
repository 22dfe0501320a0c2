#include "job/output_stream.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "base/suggest.h"
#include "fgraph/limits.h"
#include "job/catalog.h"
#include "job/pipeline.h"
#include "media/copier.h"
#include "media/encoder.h"
#include "media/subtitles.h"
#include "media/time_window.h"

namespace fgraph::internal {
namespace {

// MPEG-4 part 2 counts time in 16 bits. This is the most within them that suits NTSC and PAL.
constexpr int kMpeg4LargestTerm = 60'000;

// What is still true of a stream once it has been filtered and encoded again.
constexpr std::array kLastingSideData = {AV_PKT_DATA_STEREO3D, AV_PKT_DATA_SPHERICAL,
                                         AV_PKT_DATA_ICC_PROFILE};

template <class T>
std::vector<T> ListOf(const std::optional<T>& value) {
  return value ? std::vector<T>{*value} : std::vector<T>();
}

// A number, or up to four letters with the first in the lowest byte.
absl::StatusOr<unsigned> ParseCodecTag(const std::string& text) {
  unsigned tag = 0;
  const bool hexadecimal = text.starts_with("0x");
  const char* end = text.data() + text.size();
  const auto number =
      std::from_chars(text.data() + (hexadecimal ? 2 : 0), end, tag, hexadecimal ? 16 : 10);
  if (number.ec == std::errc() && number.ptr == end) return tag;
  if (text.empty() || text.size() > 4)
    return Invalid(Quote(text), " is not four letters, such as hvc1");
  tag = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
    tag |= unsigned{static_cast<unsigned char>(text[i])} << (8 * i);
  return tag;
}

// Builds the line of filters from one source to one stream of the file.
class StreamBuilder {
 public:
  StreamBuilder(Destination& file, const Source& source, AVStream& stream)
      : file_(&file),
        options_(file.options),
        source_(source),
        stream_{&file.muxer->file(), &stream},
        name_(Cat(file.name, ":", stream.index)) {}

  absl::Status Build() {
    FGRAPH_ASSIGN_OR_RETURN(frame_limit_, GetCount<std::int64_t>("frames", 0, INT64_MAX));
    const std::optional<std::string> codec = options_->Get("c", stream_);
    const bool subtitles = source_.kind() == AVMEDIA_TYPE_SUBTITLE;
    const bool encodable = source_.type() != MediaType::kData || subtitles;
    if (codec == "copy" || (!codec && !encodable)) return Copy();
    if (!encodable) {
      return options_->Blame(
          "c",
          Invalid(name_, " can only be copied; use -c copy, or leave it out with -dn or -map"));
    }
    FGRAPH_ASSIGN_OR_RETURN(CodecPtr encoder, MakeEncoder(codec));
    file_->encoded.push_back(stream_);
    return subtitles ? ConvertSubtitles(std::move(encoder)) : Encode(std::move(encoder));
  }

 private:
  // ---- Packets.

  absl::Status Copy() {
    if (source_.stream == nullptr || options_->Get("filter", stream_) ||
        options_->Get("s", stream_)) {
      return Invalid(name_,
                     " is filtered, so it cannot be copied; copy only the others, as with -c:a "
                     "copy, or name an encoder for it");
    }
    AVStream& stream = *stream_.stream;
    FGRAPH_RETURN_IF_ERROR(CopyParameters(*source_.stream, *stream_.file, stream));
    FGRAPH_RETURN_IF_ERROR(SetCodecTag(stream.codecpar->codec_tag));
    // An attachment is all in its header.
    if (source_.kind() == AVMEDIA_TYPE_ATTACHMENT) return absl::OkStatus();
    FGRAPH_ASSIGN_OR_RETURN(Outlet * packets, source_.input->Packets(*source_.stream));
    FGRAPH_RETURN_IF_ERROR(CheckFormatTakes(stream.codecpar->codec_id));
    if (source_.type() == MediaType::kVideo) {
      FGRAPH_ASSIGN_OR_RETURN(const std::optional<Rational> aspect, DisplayAspect());
      if (aspect && stream.codecpar->width > 0) {
        stream.sample_aspect_ratio = stream.codecpar->sample_aspect_ratio =
            ToAV(*aspect * Rational{stream.codecpar->height, stream.codecpar->width});
      }
    }
    return PassPackets(Pipeline(*file_->network, *packets));
  }

  absl::Status ConvertSubtitles(CodecPtr encoder) {
    const AVCodecID from = source_.stream->codecpar->codec_id;
    if (!CanConvertSubtitles(from, encoder->codec_id)) {
      return Invalid(name_, ": ", avcodec_get_name(from), " subtitles cannot become ",
                     encoder->codec->name,
                     "; copy them with -c:s copy, or leave them out with -sn");
    }
    FGRAPH_ASSIGN_OR_RETURN(Outlet * packets, source_.input->Packets(*source_.stream));
    FGRAPH_ASSIGN_OR_RETURN(CodecPtr decoder, source_.input->MakeDecoder(*source_.stream));
    FGRAPH_ASSIGN_OR_RETURN(
        auto converter,
        SubtitleConverter::Open(std::move(decoder), std::move(encoder), *stream_.stream));
    Pipeline line(*file_->network, *packets);
    FGRAPH_RETURN_IF_ERROR(line.Append(std::move(converter), Cat("subtitles of ", name_)));
    return PassPackets(line);
  }

  absl::Status PassPackets(Pipeline line) {
    const TimeSpan& read = source_.input->span();
    const TimeSpan& written = file_->span;
    Copier::Settings settings = {.start = written.start, .frame_limit = frame_limit_};
    if (source_.stream->start_time == kNoTime) {
      FGRAPH_ASSIGN_OR_RETURN(settings.rate, source_.input->ForcedRate(*source_.stream));
      if (settings.rate)
        stream_.stream->avg_frame_rate = stream_.stream->r_frame_rate = ToAV(*settings.rate);
    }
    for (const TimeSpan* span : {&read, &written}) {
      const std::optional<Duration> end = span->end();
      if (end && (!settings.end || end->microseconds < settings.end->microseconds))
        settings.end = end;
      if (span->start && (!settings.visible_from ||
                          span->start->microseconds > settings.visible_from->microseconds)) {
        settings.visible_from = span->start;
      }
    }
    FGRAPH_RETURN_IF_ERROR(line.Append(std::make_unique<Copier>(*source_.stream, settings), name_));
    line.end().node->reason = "to copy the stream";
    FGRAPH_RETURN_IF_ERROR(KeepToShortest(line));
    return Mux(line, /*copied=*/true);
  }

  // ---- Frames.

  absl::Status Encode(CodecPtr codec) {
    FGRAPH_ASSIGN_OR_RETURN(Outlet * frames, source_.Frames());
    FGRAPH_ASSIGN_OR_RETURN(Encoder::Settings settings, EncoderSettings());
    Pipeline line(*file_->network, *frames);
    line.set_scaler_flags(file_->scaler_flags);
    const std::optional<std::string> graph = options_->Get("filter", stream_);
    if (graph) FGRAPH_RETURN_IF_ERROR(line.AppendGraph(*graph));

    const bool video = source_.type() == MediaType::kVideo;
    if (const TimeSpan& span = file_->span; span.start || span.length) {
      // The pacer moves pictures, as it can by less than a tick.
      const Duration shift = {video || !span.start ? 0 : -span.start->microseconds};
      FGRAPH_RETURN_IF_ERROR(line.Append(
          std::make_unique<TimeWindow>(source_.type(),
                                       TimeWindow::Settings{span.start, span.length, false, shift}),
          Cat("span of ", name_)));
    }
    if (video) FGRAPH_RETURN_IF_ERROR(SizeAndPace(line, *codec, settings, graph.has_value()));
    FGRAPH_RETURN_IF_ERROR(KeepToShortest(line));
    FGRAPH_RETURN_IF_ERROR(KeepSideData());
    const std::string reason = Cat("to encode with ", codec->codec->name);
    FGRAPH_RETURN_IF_ERROR(line.Append(
        std::make_unique<Encoder>(std::move(codec), *stream_.stream, std::move(settings)), name_));
    line.end().node->reason = reason;
    return Mux(line, /*copied=*/false);
  }

  absl::Status SizeAndPace(Pipeline& line, const AVCodecContext& codec,
                           const Encoder::Settings& settings, bool filtered) {
    FGRAPH_ASSIGN_OR_RETURN(const auto size, options_->GetAs<Size>("s", stream_));
    if (size) {
      const std::string& scaler = file_->network->registry().converter(MediaType::kVideo);
      FGRAPH_RETURN_IF_ERROR(line.AppendGraph(Cat(scaler, "@auto=", size->width, ":", size->height),
                                              Cat("-s of ", name_)));
    }
    Pacer::Settings pacing = {
        .time_base = settings.time_base,
        .allowed_rates = LimitsOf(*codec.codec).frame_rates,
        .largest_term = codec.codec_id == AV_CODEC_ID_MPEG4 ? kMpeg4LargestTerm : 0,
        .origin = file_->span.start.value_or(Duration()),
        .limit = file_->span.length,
        .unfiltered = source_.input != nullptr && !filtered,
        .from_file = source_.input != nullptr};
    FGRAPH_ASSIGN_OR_RETURN(pacing.rate, options_->GetAs<FrameRate>("r", stream_));
    FGRAPH_ASSIGN_OR_RETURN(pacing.mode, PacingMode());
    auto pacer = std::make_unique<Pacer>(std::move(pacing));
    file_->pacers.push_back(pacer.get());
    return line.Append(std::move(pacer), Cat("pacing of ", name_));
  }

  absl::Status KeepSideData() const {
    if (source_.stream == nullptr) return absl::OkStatus();
    for (const AVPacketSideDataType type : kLastingSideData) {
      FGRAPH_RETURN_IF_ERROR(SetSideData(*stream_.stream, type, SideDataOf(*source_.stream, type)));
    }
    const auto& orientation = source_.input->unapplied_orientation(*source_.stream);
    return orientation ? SetOrientation(*stream_.stream, *orientation) : absl::OkStatus();
  }

  // ---- Both.

  absl::Status KeepToShortest(Pipeline& line) const {
    if (file_->shortest == nullptr || IsSparse(*stream_.stream) || IsCover(*stream_.stream))
      return absl::OkStatus();
    return line.PassThrough(*file_->shortest, file_->shortest->AddStream(line.end().type()));
  }

  absl::Status Mux(const Pipeline& line, bool copied) const {
    const int pad = file_->muxer->AddStream(*stream_.stream, frame_limit_, copied);
    return file_->network->Connect(line.end(), *Node::Of(*file_->muxer).inlets[pad]);
  }

  // ---- Options.

  // MP4 lists all that it takes. The others say no only when the header is written.
  absl::Status CheckFormatTakes(AVCodecID codec) const {
    const AVOutputFormat& format = *stream_.file->oformat;
    if (std::string_view(format.name) != "mp4" || source_.kind() == AVMEDIA_TYPE_DATA ||
        IsCover(*stream_.stream) ||
        avformat_query_codec(&format, codec, FF_COMPLIANCE_EXPERIMENTAL) != 0) {
      return absl::OkStatus();
    }
    return Invalid(name_, ": ", format.name, " cannot hold ", avcodec_get_name(codec), "; ",
                   source_.kind() == AVMEDIA_TYPE_SUBTITLE ? "convert it with -c:s mov_text"
                                                           : "name an encoder for it",
                   ", or write Matroska");
  }

  absl::Status SetCodecTag(unsigned& tag) {
    const std::optional<std::string> text = options_->Get("tag", stream_);
    const absl::StatusOr<unsigned> parsed = text ? ParseCodecTag(*text) : tag;
    FGRAPH_RETURN_IF_ERROR(options_->Blame("tag", parsed.status()));
    tag = *parsed;
    return absl::OkStatus();
  }

  absl::StatusOr<const AVCodec*> ChooseEncoder(const std::optional<std::string>& name) const {
    if (name) {
      const absl::StatusOr<const AVCodec*> found = FindEncoder(*name, source_.kind());
      FGRAPH_RETURN_IF_ERROR(options_->Blame("c", found.status()));
      return found;
    }
    const AVFormatContext& file = *stream_.file;
    const AVCodecID id = av_guess_codec(file.oformat, nullptr, file.url, nullptr, source_.kind());
    if (const AVCodec* usual = avcodec_find_encoder(id)) return usual;
    return Invalid(name_, ": the format ", file.oformat->name, " has no usual ",
                   av_get_media_type_string(source_.kind()),
                   " encoder here; name one with -c, or leave the stream out");
  }

  absl::StatusOr<CodecPtr> MakeEncoder(const std::optional<std::string>& name) {
    FGRAPH_ASSIGN_OR_RETURN(const AVCodec* encoder, ChooseEncoder(name));
    CodecPtr codec(avcodec_alloc_context3(encoder));
    if (codec == nullptr) return OutOfMemory();
    stream_.stream->codecpar->codec_id = encoder->id;
    codec->thread_count = 0;
    FGRAPH_RETURN_IF_ERROR(options_->ApplyToCodec(*codec, stream_));
    if ((stream_.file->oformat->flags & AVFMT_GLOBALHEADER) != 0)
      codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    FGRAPH_ASSIGN_OR_RETURN(const auto quality, options_->GetAs<double>("q", stream_));
    if (quality) {
      if (!(*quality >= 0 && *quality <= 1e6))
        return options_->Blame("q", Invalid(*quality, " is not a quality"));
      codec->flags |= AV_CODEC_FLAG_QSCALE;
      codec->global_quality = static_cast<int>(FF_QP2LAMBDA * *quality);
    }
    FGRAPH_RETURN_IF_ERROR(SetCodecTag(codec->codec_tag));
    FGRAPH_RETURN_IF_ERROR(CheckFormatTakes(encoder->id));
    return codec;
  }

  template <class T>
  absl::StatusOr<std::optional<T>> GetCount(std::string_view name, T least, T most) {
    FGRAPH_ASSIGN_OR_RETURN(const std::optional<T> count, options_->GetAs<T>(name, stream_));
    if (!count || (*count >= least && *count <= most)) return count;
    return options_->Blame(name, Invalid(*count, " is outside the range of ", least, " to ", most));
  }

  absl::StatusOr<Encoder::Settings> EncoderSettings() {
    Encoder::Settings settings;
    settings.frame_limit = frame_limit_;
    FGRAPH_ASSIGN_OR_RETURN(settings.time_base, TimeBase());
    if (source_.type() == MediaType::kVideo) {
      FGRAPH_ASSIGN_OR_RETURN(const auto format,
                              options_->GetAs<AVPixelFormat>("pix_fmt", stream_));
      settings.requested.pixel_formats = ListOf(format);
      FGRAPH_ASSIGN_OR_RETURN(settings.display_aspect, DisplayAspect());
      return settings;
    }
    FGRAPH_ASSIGN_OR_RETURN(const auto rate, GetCount("ar", 1, kMaxSampleRate));
    FGRAPH_ASSIGN_OR_RETURN(const auto channels, GetCount("ac", 1, kMaxChannels));
    settings.requested.sample_rates = ListOf(rate);
    FGRAPH_ASSIGN_OR_RETURN(const auto format,
                            options_->GetAs<AVSampleFormat>("sample_fmt", stream_));
    settings.requested.sample_formats = ListOf(format);
    FGRAPH_ASSIGN_OR_RETURN(auto layout, options_->GetAs<ChannelLayout>("ch_layout", stream_));
    if (layout && channels && layout->channels != *channels) {
      return options_->Blame(
          "ac", Invalid(*layout, " has ", layout->channels, " channels, not ", *channels));
    }
    if (channels && !layout) layout = ChannelLayout::Default(*channels);
    settings.requested.channel_layouts = ListOf(layout);
    return settings;
  }

  absl::StatusOr<std::optional<Rational>> DisplayAspect() {
    FGRAPH_ASSIGN_OR_RETURN(const auto aspect, options_->GetAs<Rational>("aspect", stream_));
    if (!aspect) return std::nullopt;
    if (!aspect->known())
      return options_->Blame("aspect", Invalid(*aspect, " is not a positive ratio"));
    // So that 1.7778 is 16:9.
    return Rational::Approximate(aspect->value(), 255);
  }

  absl::StatusOr<std::optional<Rational>> TimeBase() {
    const std::optional<std::string> text = options_->Get("enc_time_base", stream_);
    if (!text || text == "0") return std::nullopt;
    if (text == "demux" || text == "-1") {
      if (source_.stream != nullptr) return FromAV(source_.stream->time_base);
    }
    if (text == "filter" || text == "demux" || text == "-1") return Rational();
    FGRAPH_ASSIGN_OR_RETURN(const auto base, options_->GetAs<Rational>("enc_time_base", stream_));
    if (base->known()) return base;
    return options_->Blame("enc_time_base", Invalid(Quote(*text), " is not a positive ratio"));
  }

  absl::StatusOr<Pacer::Mode> PacingMode() {
    using Mode = Pacer::Mode;
    const std::string name = options_->Get("fps_mode", stream_).value_or("auto");
    if (name == "passthrough" || name == "0") return Mode::kPassthrough;
    if (name == "vfr" || name == "2") return Mode::kVariable;
    if (name == "cfr" || name == "1") return Mode::kConstant;
    if (name != "auto" && name != "-1") {
      return options_->Blame("fps_mode",
                             Invalid(Quote(name), " is not one of passthrough, vfr, cfr, auto"));
    }
    const AVOutputFormat& format = *stream_.file->oformat;
    if (std::string_view(format.name) == "avi") return Mode::kVariable;
    if ((format.flags & AVFMT_VARIABLE_FPS) != 0) {
      return (format.flags & AVFMT_NOTIMESTAMPS) != 0 ? Mode::kPassthrough : Mode::kVariable;
    }
    // With no sound to stay in step with, a late start is not worth filling.
    const bool alone = source_.input != nullptr && source_.input->streams().size() == 1 &&
                       !source_.input->delayed();
    return alone || file_->copy_timestamps ? Mode::kConstantFromFirst : Mode::kConstant;
  }

  Destination* file_;
  OptionSet* options_;
  Source source_;
  StreamRef stream_;
  std::string name_;
  std::optional<std::int64_t> frame_limit_;
};

}  // namespace

absl::Status AddOutputStream(Destination& file, const Source& source, AVStream& stream) {
  return StreamBuilder(file, source, stream).Build();
}

}  // namespace fgraph::internal
