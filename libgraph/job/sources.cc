#include "job/sources.h"

#include <algorithm>
#include <charconv>
#include <ranges>
#include <tuple>

#include "base/suggest.h"
#include "media/subtitles.h"

namespace fgraph::internal {
namespace {

// "0:0 video, 0:1 audio".
std::string ListStreams(const InputFile& input, std::string_view number) {
  std::vector<std::string> names;
  for (const AVStream* stream : input.streams()) {
    const char* type = av_get_media_type_string(stream->codecpar->codec_type);
    names.push_back(Cat(number, ":", stream->index, " ", type != nullptr ? type : "unknown"));
  }
  return Enumerate(names);
}

// A stream that has shown a packet beats one that has not, and then the larger picture, or the
// one with more channels, wins.
std::tuple<bool, bool, std::int64_t> Merit(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  return {!IsCover(stream), (stream.event_flags & AVSTREAM_EVENT_FLAG_NEW_PACKETS) != 0,
          (std::int64_t{codec.width} * codec.height) + codec.ch_layout.nb_channels};
}

// Within one file, its default stream beats a larger one.
auto MeritInFile(const AVStream& stream) {
  const auto [moving, seen, size] = Merit(stream);
  return std::tuple(moving, seen, (stream.disposition & AV_DISPOSITION_DEFAULT) != 0, size);
}

}  // namespace

absl::Status Sources::AddInputs(const JobSpec& job) {
  for (int i = 0; i < std::ssize(job.inputs); ++i) {
    FGRAPH_ASSIGN_OR_RETURN(auto input, InputFile::Open(*network_, job, i));
    inputs_.push_back(std::move(input));
  }
  return absl::OkStatus();
}

absl::StatusOr<InputFile*> Sources::Input(std::size_t index) const {
  if (index < inputs_.size()) return inputs_[index].get();
  return Invalid("there is no input ", index, ": they count from 0, and there ",
                 inputs_.size() == 1 ? "is " : "are ", inputs_.size());
}

absl::Status Sources::AddGraph(std::string_view description) {
  const auto check = [&](std::string_view label) {
    return ResolveLabel(label, std::nullopt).status();
  };
  FGRAPH_ASSIGN_OR_RETURN(Subgraph graph, Instantiate(*network_, description, {check, labels()}));
  for (const OpenPad<Inlet>& open : graph.inputs) {
    const absl::StatusOr<Source> source =
        open.label ? ResolveLabel(open.label->text, open.pad->type()) : FirstUnused(*open.pad);
    FGRAPH_RETURN_IF_ERROR(open.place().Annotate(source.status()));
    FGRAPH_ASSIGN_OR_RETURN(Outlet * outlet, source->Frames());
    FGRAPH_RETURN_IF_ERROR(network_->Connect(*outlet, *open.pad));
  }
  graphs_.push_back(std::move(graph));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Source>> Sources::Resolve(std::string_view name) const {
  const std::string_view number = name.substr(0, name.find(':'));
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), index);
  // As in ffmpeg, a name that is only a type means the first input's.
  const bool bare_type = number == "v" || number == "a";
  if (!bare_type && (error != std::errc() || end != number.data() + number.size())) {
    return absl::NotFoundError(Cat(Quote(name), " is not a stream's name, such as 0:v"));
  }
  FGRAPH_ASSIGN_OR_RETURN(InputFile * named, Input(index));
  const std::string specifier(bare_type ? name
                                        : name.substr(std::min(number.size() + 1, name.size())));
  FGRAPH_RETURN_IF_ERROR(CheckSpecifier(specifier));
  InputFile& input = *named;
  std::vector<Source> found;
  for (AVStream* stream : input.streams()) {
    if (!input.hidden(*stream) && Matches(specifier, {&input.file(), stream}))
      found.push_back({&input, stream});
  }
  if (!found.empty()) return found;
  return absl::OutOfRangeError(Cat(Quote(input.url()), " has no stream ", Quote(name), ", only ",
                                   ListStreams(input, Cat(index))));
}

absl::StatusOr<Source> Sources::ResolveLabel(std::string_view label,
                                             std::optional<MediaType> type) const {
  if (Outlet* outlet = FindLabel(label)) return Source{.outlet = outlet};
  const absl::StatusOr<std::vector<Source>> found = Resolve(label);
  if (absl::IsOutOfRange(found.status())) return Invalid(std::string(found.status().message()));
  FGRAPH_RETURN_IF_ERROR(found.status());
  const auto fitting = std::ranges::find(*found, type, &Source::type);
  return fitting != found->end() ? *fitting : found->front();
}

absl::StatusOr<Source> Sources::FirstUnused(const Inlet& inlet) const {
  for (const auto& input : inputs_) {
    for (AVStream* stream : input->streams()) {
      if (TypeOf(*stream) == inlet.type() && !input->used(*stream) && !input->hidden(*stream))
        return Source{input.get(), stream};
    }
  }
  return Invalid(
      inlet.node->name, ": no ", inlet.type(), " stream is left for its input '", inlet.spec.name,
      "'; add one with -i, or name one with a label such as [0:", ToString(inlet.type())[0], "]");
}

Outlet* Sources::FindLabel(std::string_view label) const {
  for (const Subgraph& graph : std::views::reverse(graphs_)) {
    if (Outlet* outlet = graph.FindOutput(label)) return outlet;
  }
  return nullptr;
}

std::vector<std::string> Sources::labels() const {
  std::vector<std::string> labels;
  for (const Subgraph& graph : graphs_) {
    for (const OpenPad<Outlet>& output : graph.outputs) {
      if (output.label) labels.push_back(output.label->text);
    }
  }
  return labels;
}

absl::Status Sources::Map(std::string_view map, std::vector<Source>& chosen) const {
  if (map.starts_with('[') && map.ends_with(']')) {
    const std::string_view label = map.substr(1, map.size() - 2);
    Outlet* outlet = FindLabel(label);
    if (outlet == nullptr)
      return Invalid("no graph has an output ", Quote(label), DidYouMean(label, labels()));
    chosen.push_back({.outlet = outlet});
    return absl::OkStatus();
  }
  if (map.find(',') != std::string_view::npos)
    return Invalid("a stream cannot be synchronised to another; -itsoffset moves an input");
  const bool negative = map.starts_with('-');
  const bool optional = map.ends_with('?');
  map.remove_prefix(negative ? 1 : 0);
  map.remove_suffix(optional ? 1 : 0);
  const absl::StatusOr<std::vector<Source>> found = Resolve(map);
  if (absl::IsOutOfRange(found.status()) && (negative || optional)) return absl::OkStatus();
  if (!found.ok() && FindLabel(map) != nullptr)
    return Invalid("a label needs its brackets: [", map, "]");
  FGRAPH_RETURN_IF_ERROR(found.status());
  for (const Source& source : *found) {
    if (negative) {
      std::erase(chosen, source);
    } else {
      chosen.push_back(source);
    }
  }
  return absl::OkStatus();
}

std::optional<Source> Sources::Best(MediaType type, const AVOutputFormat& format) const {
  // A sound file such as MP3 takes a picture only as its cover.
  const bool covers_only =
      type == MediaType::kVideo &&
      avformat_query_codec(&format, format.video_codec, 0) == MKTAG('A', 'P', 'I', 'C');
  std::optional<Source> best;
  for (const auto& input : inputs_) {
    AVStream* own = nullptr;
    for (AVStream* stream : input->streams()) {
      if (TypeOf(*stream) != type || !input->decodable(*stream) || input->hidden(*stream) ||
          (covers_only && !IsCover(*stream)))
        continue;
      if (own == nullptr || MeritInFile(*stream) > MeritInFile(*own)) own = stream;
    }
    if (own != nullptr && (!best || Merit(*own) > Merit(*best->stream))) best = {input.get(), own};
  }
  return best;
}

absl::StatusOr<std::vector<Source>> Sources::Choose(const std::vector<std::string>& maps,
                                                    const std::vector<MediaType>& automatic,
                                                    const AVOutputFormat& format) const {
  std::vector<Source> chosen;
  for (const Subgraph& graph : graphs_) {
    for (const OpenPad<Outlet>& output : graph.outputs) {
      if (!output.label && output.pad->peer() == nullptr) chosen.push_back({.outlet = output.pad});
    }
  }
  for (const std::string& map : maps) {
    const absl::Status status = Map(map, chosen);
    if (!status.ok()) return Invalid("-map ", map, ": ", std::string(status.message()));
  }
  for (const MediaType type : automatic) {
    if (!maps.empty() || std::ranges::count(chosen, type, &Source::type) > 0) continue;
    if (const std::optional<Source> best = Best(type, format)) chosen.push_back(*best);
  }
  return chosen;
}

std::optional<Source> Sources::FirstSubtitles(std::optional<AVCodecID> target) const {
  for (const auto& input : inputs_) {
    for (AVStream* stream : input->streams()) {
      const AVCodecParameters& codec = *stream->codecpar;
      if (codec.codec_type != AVMEDIA_TYPE_SUBTITLE || input->hidden(*stream)) continue;
      if (!target || CanConvertSubtitles(codec.codec_id, *target))
        return Source{input.get(), stream};
    }
  }
  return std::nullopt;
}

absl::Status Sources::CheckAllUsed() const {
  for (const Subgraph& graph : graphs_) {
    for (const OpenPad<Outlet>& output : graph.outputs) {
      if (output.pad->peer() != nullptr) continue;
      return output.place().Annotate(Invalid(
          "nothing takes this output of '", output.pad->node->name, "'",
          output.label ? Cat("; add -map '[", output.label->text, "]', or drop the label") : ""));
    }
  }
  for (const auto& input : inputs_) FGRAPH_RETURN_IF_ERROR(input->CheckOptions());
  return absl::OkStatus();
}

}  // namespace fgraph::internal
