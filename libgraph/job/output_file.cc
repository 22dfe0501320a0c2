#include "job/output_file.h"

#include <algorithm>

#include "base/suggest.h"
#include "fgraph/limits.h"
#include "job/catalog.h"
#include "media/encoder.h"
#include "media/muxer.h"
#include "media/pacer.h"
#include "media/time_limit.h"

namespace fgraph::internal {
namespace {

// MPEG-4 part 2 counts time in 16 bits. This is the most within them that suits NTSC and PAL.
constexpr int kMpeg4LargestTerm = 60'000;

// Tags that describe the old file's making, and would be wrong in the new.
void CopyTags(const AVDictionary* from, AVDictionary** to) {
  av_dict_copy(to, from, AV_DICT_DONT_OVERWRITE);
  for (const char* stale : {"creation_time", "duration", "encoder"})
    av_dict_set(to, stale, nullptr, 0);
}

template <class T>
std::vector<T> ListOf(const std::optional<T>& value) {
  return value ? std::vector<T>{*value} : std::vector<T>();
}

// Builds the chain from one source to one stream of the file.
class StreamBuilder {
 public:
  StreamBuilder(Network& network, OptionSet& options, Muxer& muxer, const Source& source,
                AVStream& stream, std::string name)
      : network_(&network),
        options_(&options),
        muxer_(&muxer),
        source_(source),
        stream_{&muxer.file(), &stream},
        name_(std::move(name)) {}

  absl::Status Build() {
    FGRAPH_ASSIGN_OR_RETURN(tail_, source_.Use());
    FGRAPH_ASSIGN_OR_RETURN(CodecPtr codec, MakeCodec());
    FGRAPH_ASSIGN_OR_RETURN(const auto limit, options_->GetAs<Duration>("t"));
    FGRAPH_ASSIGN_OR_RETURN(Encoder::Settings settings, EncoderSettings());
    const std::optional<std::string> graph = options_->Get("filter", stream_);
    if (graph) FGRAPH_RETURN_IF_ERROR(AppendGraph(*graph));
    if (limit) {
      FGRAPH_RETURN_IF_ERROR(
          Append(std::make_unique<TimeLimit>(source_.type(), *limit, TimeLimit::Side::kOutput),
                 Cat("-t of ", name_)));
    }
    if (source_.type() == MediaType::kVideo) {
      Pacer::Settings pacing = {
          .time_base = settings.time_base,
          .allowed_rates = LimitsOf(*codec->codec).frame_rates,
          .largest_term = codec->codec_id == AV_CODEC_ID_MPEG4 ? kMpeg4LargestTerm : 0,
          .limit = limit,
          .unfiltered = source_.input != nullptr && !graph,
          .from_file = source_.input != nullptr};
      FGRAPH_ASSIGN_OR_RETURN(pacing.rate, options_->GetAs<FrameRate>("r", stream_));
      FGRAPH_ASSIGN_OR_RETURN(pacing.mode, PacingMode());
      FGRAPH_RETURN_IF_ERROR(
          Append(std::make_unique<Pacer>(std::move(pacing)), Cat("pacing of ", name_)));
    }
    const int pad = muxer_->AddStream(*stream_.stream, settings.frame_limit);
    FGRAPH_RETURN_IF_ERROR(Append(
        std::make_unique<Encoder>(std::move(codec), *stream_.stream, std::move(settings)), name_));
    return network_->Connect(*tail_, *Node::Of(*muxer_).inlets[pad]);
  }

 private:
  absl::Status Append(std::unique_ptr<Filter> filter, std::string name) {
    Node& node = Node::Of(network_->Add(std::move(filter), std::move(name)));
    node.scaler_flags = tail_->node->scaler_flags;
    return network_->Connect(*std::exchange(tail_, node.outlets[0].get()), *node.inlets[0]);
  }

  // A simple graph has one input, which it may call [in], and one output.
  absl::Status AppendGraph(const std::string& description) {
    const auto check = [](std::string_view label) {
      if (label == "in" || label == "0" || label == "0:v" || label == "0:a")
        return absl::OkStatus();
      return absl::NotFoundError("");
    };
    FGRAPH_ASSIGN_OR_RETURN(Subgraph graph,
                            Instantiate(*network_, description, {check, {"in"}, 1}));
    std::erase_if(graph.outputs, [](const auto& output) { return output.pad->peer() != nullptr; });
    const bool labelled =
        std::ranges::all_of(graph.inputs, [](const auto& in) { return in.label.has_value(); });
    if (graph.inputs.empty() || (graph.inputs.size() > 1 && !labelled) ||
        graph.outputs.size() != 1) {
      const absl::Status refusal =
          Invalid("a graph for one stream needs one input and one output, but this has ",
                  graph.inputs.size(), " and ", graph.outputs.size(), "; use -filter_complex");
      if (graph.inputs.size() > 1) return graph.inputs[1].place().Annotate(refusal);
      return graph.outputs.empty() ? refusal : graph.outputs.back().place().Annotate(refusal);
    }
    for (const OpenPad<Inlet>& input : graph.inputs)
      FGRAPH_RETURN_IF_ERROR(network_->Connect(*tail_, *input.pad));
    tail_ = graph.outputs[0].pad;
    return absl::OkStatus();
  }

  absl::StatusOr<const AVCodec*> ChooseEncoder() {
    if (const std::optional<std::string> name = options_->Get("c", stream_)) {
      const absl::StatusOr<const AVCodec*> found = FindEncoder(*name, source_.type());
      FGRAPH_RETURN_IF_ERROR(options_->Blame("c", found.status()));
      return found;
    }
    const AVFormatContext& file = *stream_.file;
    const AVCodecID id =
        av_guess_codec(file.oformat, nullptr, file.url, nullptr, ToAV(source_.type()));
    if (const AVCodec* usual = avcodec_find_encoder(id)) return usual;
    return Invalid(name_, ": the format ", file.oformat->name, " has no usual ", source_.type(),
                   " encoder here; name one with -c, or leave the stream out");
  }

  absl::StatusOr<CodecPtr> MakeCodec() {
    FGRAPH_ASSIGN_OR_RETURN(const AVCodec* encoder, ChooseEncoder());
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
    FGRAPH_ASSIGN_OR_RETURN(settings.frame_limit, GetCount<std::int64_t>("frames", 0, INT64_MAX));
    FGRAPH_ASSIGN_OR_RETURN(settings.time_base, TimeBase());
    if (source_.type() == MediaType::kVideo) {
      FGRAPH_ASSIGN_OR_RETURN(const auto format,
                              options_->GetAs<AVPixelFormat>("pix_fmt", stream_));
      settings.requested.pixel_formats = ListOf(format);
      return settings;
    }
    FGRAPH_ASSIGN_OR_RETURN(const auto rate, GetCount("ar", 1, kMaxSampleRate));
    FGRAPH_ASSIGN_OR_RETURN(const auto channels, GetCount("ac", 1, kMaxChannels));
    settings.requested.sample_rates = ListOf(rate);
    if (channels) settings.requested.channel_layouts = {ChannelLayout::Default(*channels)};
    return settings;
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
    const bool alone = source_.input != nullptr && source_.input->streams().size() == 1;
    return alone ? Mode::kConstantFromFirst : Mode::kConstant;
  }

  Network* network_;
  OptionSet* options_;
  Muxer* muxer_;
  Source source_;
  StreamRef stream_;
  std::string name_;
  Outlet* tail_ = nullptr;
};

absl::StatusOr<FormatPtr> MakeFile(const FileSpec& spec, OptionSet& options) {
  const std::string url = ResolveUrl(spec.url);
  const AVOutputFormat* format = av_guess_format(nullptr, url.c_str(), nullptr);
  if (const std::optional<std::string> name = options.Get("f")) {
    const absl::StatusOr<const AVOutputFormat*> found = FindMuxer(*name);
    FGRAPH_RETURN_IF_ERROR(options.Blame("f", found.status()));
    format = *found;
  }
  if (format == nullptr && url.starts_with("pipe:"))
    return Invalid("a pipe needs a format: put -f nut, or another, before it");
  if (format == nullptr) {
    return Invalid("the name ", Quote(spec.url),
                   " does not say what format to write; "
                   "give it an ending such as .mp4, or put -f FORMAT before it");
  }
  AVFormatContext* file = nullptr;
  if (avformat_alloc_output_context2(&file, format, nullptr, url.c_str()) < 0) return OutOfMemory();
  return FormatPtr(file);
}

absl::StatusOr<std::vector<Source>> ChooseStreams(const Sources& sources,
                                                  const AVFormatContext& file, OptionSet& options) {
  std::vector<MediaType> automatic;
  std::vector<MediaType> banned;
  for (const MediaType type : {MediaType::kVideo, MediaType::kAudio}) {
    if (options.Get(type == MediaType::kVideo ? "vn" : "an")) {
      banned.push_back(type);
    } else if (av_guess_codec(file.oformat, nullptr, file.url, nullptr, ToAV(type)) !=
               AV_CODEC_ID_NONE) {
      automatic.push_back(type);
    }
  }
  FGRAPH_ASSIGN_OR_RETURN(std::vector<Source> chosen,
                          sources.Choose(options.GetAll("map"), automatic, *file.oformat));
  std::erase_if(
      chosen, [&](const Source& source) { return std::ranges::count(banned, source.type()) > 0; });
  return chosen;
}

// Those of the first input that has any, on the output's clock and within its length.
absl::Status CopyChapters(const Sources& sources, std::optional<Duration> limit,
                          AVFormatContext& to) {
  const auto input = std::ranges::find_if(
      sources.inputs(), [](const auto& each) { return each->file().nb_chapters > 0; });
  if (input == sources.inputs().end()) return absl::OkStatus();
  const AVFormatContext& from = (*input)->file();
  to.chapters = static_cast<AVChapter**>(av_calloc(from.nb_chapters, sizeof(AVChapter*)));
  if (to.chapters == nullptr) return OutOfMemory();
  for (const AVChapter* chapter : std::span(from.chapters, from.nb_chapters)) {
    const Rational unit = FromAV(chapter->time_base);
    const std::int64_t origin =
        from.start_time == kNoTime ? 0 : Rescale(from.start_time, kMicroseconds, unit);
    const std::int64_t start = std::max<std::int64_t>(av_sat_sub64(chapter->start, origin), 0);
    const std::int64_t end =
        std::min(av_sat_sub64(chapter->end, origin), limit ? limit->ticks(unit) : INT64_MAX);
    if (end <= start) continue;
    auto* copy = static_cast<AVChapter*>(av_malloc(sizeof(AVChapter)));
    if (copy == nullptr) return OutOfMemory();
    *copy = {.id = chapter->id,
             .time_base = chapter->time_base,
             .start = start,
             .end = end,
             .metadata = nullptr};
    av_dict_copy(&copy->metadata, chapter->metadata, 0);
    to.chapters[to.nb_chapters++] = copy;
  }
  return absl::OkStatus();
}

void WarnOfSubtitles(const Sources& sources, Context& context) {
  for (const auto& input : sources.inputs()) {
    if (std::ranges::any_of(input->streams(), [](const AVStream* stream) {
          return stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
        })) {
      context.Log(LogLevel::kWarning, Cat("the subtitles of '", input->url(), "' are left out"));
    }
  }
}

}  // namespace

absl::Status AddOutputFile(Network& network, const Sources& sources, const FileSpec& spec,
                           int index) {
  FGRAPH_ASSIGN_OR_RETURN(OptionSet options, OptionSet::Parse(spec, OptionSet::Side::kOutput));
  FGRAPH_ASSIGN_OR_RETURN(FormatPtr made, MakeFile(spec, options));
  Muxer& muxer =
      network.Add(std::make_unique<Muxer>(std::move(made), spec.url, LocalPath(spec.url)),
                  ResolveUrl(spec.url).starts_with("pipe:") ? Cat("output ", index) : spec.url);
  AVFormatContext& file = muxer.file();
  file.interrupt_callback = InterruptOnCancel(network.context());
  // How far ahead of its time a program or transport stream may deliver a packet, as in ffmpeg.
  file.max_delay = 700'000;
  FGRAPH_RETURN_IF_ERROR(options.ApplyToMuxer(file, muxer.protocol_options()));
  if (!sources.inputs().empty()) CopyTags(sources.inputs()[0]->file().metadata, &file.metadata);
  FGRAPH_ASSIGN_OR_RETURN(const auto limit, options.GetAs<Duration>("t"));
  FGRAPH_RETURN_IF_ERROR(CopyChapters(sources, limit, file));

  FGRAPH_ASSIGN_OR_RETURN(const std::vector<Source> chosen, ChooseStreams(sources, file, options));
  if (chosen.empty()) {
    FGRAPH_RETURN_IF_ERROR(sources.CheckAllUsed());
    return Invalid(Quote(spec.url),
                   " would have no stream: no input or graph has one that suits it");
  }
  if (file.oformat->subtitle_codec != AV_CODEC_ID_NONE && !options.Get("map")) {
    WarnOfSubtitles(sources, network.context());
  }
  std::vector<StreamRef> streams;
  for (const Source& source : chosen) {
    AVStream* stream = avformat_new_stream(&file, nullptr);
    if (stream == nullptr) return OutOfMemory();
    stream->codecpar->codec_type = ToAV(source.type());
    if (source.stream != nullptr) {
      stream->disposition = source.stream->disposition;
      CopyTags(source.stream->metadata, &stream->metadata);
    }
    streams.push_back({&file, stream});
    FGRAPH_RETURN_IF_ERROR(StreamBuilder(network, options, muxer, source, *stream,
                                         Cat("output ", index, ":", stream->index))
                               .Build());
  }
  return options.CheckAllTaken(streams, network.context());
}

}  // namespace fgraph::internal
