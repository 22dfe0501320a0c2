#include "job/output_file.h"

#include <algorithm>

#include "base/suggest.h"
#include "fgraph/convert.h"
#include "job/catalog.h"
#include "job/tags.h"

namespace fgraph::internal {
namespace {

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
                                                  const AVFormatContext& file, OptionSet& options,
                                                  Context& context) {
  const std::vector<AVMediaType> banned = options.GetBannedKinds();
  const auto allowed = [&](AVMediaType kind) { return std::ranges::count(banned, kind) == 0; };
  std::vector<MediaType> automatic;
  for (const MediaType type : {MediaType::kVideo, MediaType::kAudio}) {
    const AVCodecID usual = av_guess_codec(file.oformat, nullptr, file.url, nullptr, ToAV(type));
    if (allowed(ToAV(type)) && usual != AV_CODEC_ID_NONE) automatic.push_back(type);
  }
  const std::vector<std::string> maps = options.GetAll("map");
  FGRAPH_ASSIGN_OR_RETURN(std::vector<Source> chosen,
                          sources.Choose(maps, automatic, *file.oformat));
  std::erase_if(chosen, [&](const Source& source) { return !allowed(source.kind()); });
  if (!maps.empty() || !allowed(AVMEDIA_TYPE_SUBTITLE)) return chosen;

  // Subtitles come too if the format's usual encoder can make them, or if -c:s says what to do.
  const AVCodecID usual = file.oformat->subtitle_codec;
  const bool any_will_do = options.Has("c", "s");
  const std::optional<Source> subtitles =
      sources.FirstSubtitles(any_will_do ? std::nullopt : std::optional(usual));
  if (subtitles && (any_will_do || avcodec_find_encoder(usual) != nullptr)) {
    chosen.push_back(*subtitles);
  } else if (const auto others = sources.FirstSubtitles(std::nullopt);
             others && automatic.size() == 2 && (file.oformat->flags & AVFMT_NOFILE) == 0) {
    context.Log(LogLevel::kWarning, Cat("the subtitles of '", others->input->url(),
                                        "' are left out; -c:s takes them, and -sn silences this"));
  }
  return chosen;
}

absl::Status AddStreams(Destination& destination, const std::vector<Source>& chosen) {
  AVFormatContext& file = destination.muxer->file();
  // A specifier such as v:1 needs them all in place.
  for (const Source& source : chosen) {
    AVStream* stream = avformat_new_stream(&file, nullptr);
    if (stream == nullptr) return OutOfMemory();
    stream->codecpar->codec_type = source.kind();
    if (source.stream != nullptr) stream->disposition = source.stream->disposition;
  }
  FGRAPH_ASSIGN_OR_RETURN(const bool shortest, destination.options->GetFlag("shortest"));
  const auto timed = std::ranges::count_if(
      std::span(file.streams, file.nb_streams),
      [](const AVStream* stream) { return !IsSparse(*stream) && !IsCover(*stream); });
  if (shortest) destination.muxer->CutSparseStreams();
  if (shortest && timed > 1) {
    destination.shortest = &destination.network->Add(std::make_unique<Shortest>(),
                                                     Cat("-shortest of ", destination.name));
  }
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    FGRAPH_RETURN_IF_ERROR(AddOutputStream(destination, chosen[i], *file.streams[i]));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<OutputFile> AddOutputFile(Network& network, const Sources& sources,
                                         const JobSpec& job, int index) {
  const FileSpec& spec = job.outputs[index];
  FGRAPH_ASSIGN_OR_RETURN(OptionSet options, OptionSet::Parse(spec, OptionSet::Side::kOutput));
  FGRAPH_ASSIGN_OR_RETURN(FormatPtr made, MakeFile(spec, options));
  const std::string name = Cat("output ", index);
  Muxer& muxer =
      network.Add(std::make_unique<Muxer>(std::move(made), spec.url, LocalPath(spec.url)),
                  ResolveUrl(spec.url).starts_with("pipe:") ? name : spec.url);
  AVFormatContext& file = muxer.file();
  file.interrupt_callback = InterruptOnCancel(network.context());
  // How far ahead of its time a program or transport stream may deliver a packet, as in ffmpeg.
  file.max_delay = 700'000;
  FGRAPH_RETURN_IF_ERROR(options.ApplyToMuxer(file, muxer.protocol_options()));

  FGRAPH_ASSIGN_OR_RETURN(const TimeSpan span, options.GetSpan());
  Destination destination = {&network, &options, &muxer, name, span, job.copy_timestamps};
  if (const std::optional<std::string> flags = options.Get("sws_flags")) {
    FGRAPH_RETURN_IF_ERROR(options.Blame("sws_flags", Scaler().SetOption("sws_flags", *flags)));
    destination.scaler_flags = *flags;
  }
  FGRAPH_ASSIGN_OR_RETURN(const std::vector<Source> chosen,
                          ChooseStreams(sources, file, options, network.context()));
  if (!chosen.empty()) FGRAPH_RETURN_IF_ERROR(AddStreams(destination, chosen));
  if (Node::Of(muxer).inlets.empty()) {
    FGRAPH_RETURN_IF_ERROR(sources.CheckAllUsed());
    return Invalid(Quote(spec.url),
                   " would have no stream: no input or graph has one that suits it");
  }
  FGRAPH_RETURN_IF_ERROR(Describe(destination, chosen, sources));
  FGRAPH_RETURN_IF_ERROR(options.CheckAllTaken(destination.encoded, network.context()));
  return OutputFile{&muxer, std::move(destination.pacers), span.length};
}

}  // namespace fgraph::internal
