#include "job/file_options.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/suggest.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace fgraph {
namespace {

using internal::Quote;

// name, argument, help, for input, for output, per stream
constexpr std::array<FileOptionInfo, 17> kOwn = {{
    {"f", "FORMAT", "The format. For an input, lavfi takes a graph as the file's name.", true,
     true},
    {"c", "CODEC", "The decoder or encoder.", true, true, true},
    {"t", "DURATION", "Read or write only so much.", true, true},
    {"map", "STREAM", "Take 0:v, 1:a:0, 0:a? or [label]; leave out -0:a.", false, true},
    {"filter", "GRAPH", "Filter the stream.", false, true, true},
    {"vf", "GRAPH", "The same as -filter:v.", false, true},
    {"af", "GRAPH", "The same as -filter:a.", false, true},
    {"vn", "", "Write no video.", false, true},
    {"an", "", "Write no audio.", false, true},
    {"frames", "COUNT", "End the file after so many frames of the stream.", false, true, true},
    {"pix_fmt", "FORMAT", "The pixel format.", true, true, true},
    {"r", "RATE", "The frame rate.", true, true, true},
    {"fps_mode", "MODE", "passthrough, vfr, cfr or auto.", false, true, true},
    {"enc_time_base", "BASE", "The encoder's time base: a ratio, demux or filter.", false, true,
     true},
    {"ar", "RATE", "The sample rate.", true, true, true},
    {"ac", "COUNT", "The number of channels.", true, true, true},
    {"q", "QUALITY", "A fixed quality, on the encoder's own scale.", false, true, true},
}};

using Alias = std::pair<std::string_view, std::string_view>;

constexpr std::array<Alias, 12> kAliases = {{
    {"vf", "filter:v"},
    {"af", "filter:a"},
    {"codec", "c"},
    {"vcodec", "c:v"},
    {"acodec", "c:a"},
    {"vframes", "frames:v"},
    {"aframes", "frames:a"},
    {"qscale", "q"},
    {"aq", "q:a"},
    {"vsync", "fps_mode"},
    {"ab", "b:a"},
    {"vb", "b:v"},
}};

// Of an input, these tell a demuxer what a raw file cannot.
constexpr std::array<Alias, 4> kOfRawInputs = {
    {{"pix_fmt", "pixel_format"}, {"r", "framerate"}, {"ar", "sample_rate"}, {"ac", "ch_layout"}}};

// What does the job of some that fgraph lacks.
constexpr std::array<Alias, 6> kInstead = {
    {{"s", "the filter scale, or -video_size for a raw input"},
     {"ss", "the filters trim and atrim"},
     {"aspect", "the filter setdar"},
     {"sample_fmt", "the filter aformat"},
     {"ch_layout", "the filter aformat"},
     {"sws_flags", "sws_flags= at the head of the graph"}}};

// ffmpeg's own options that fgraph lacks. Some are also names in libavcodec, which would take them
// and mean something else.
constexpr std::string_view kLacking =
    "ss|sseof|to|itsoffset|itsscale|copyts|start_at_zero|shortest|stream_loop|re|readrate|s|aspect|"
    "sample_fmt|channel_layout|ch_layout|time_base|sn|dn|scodec|metadata|map_metadata|map_chapters|"
    "disposition|attach|bsf|tag|vtag|atag|pass|passlogfile|force_key_frames|fpsmax|fs|target|top|"
    "async|sws_flags|hwaccel|autorotate|noautorotate|xerror|progress|stats|benchmark|filter_script|"
    "max_muxing_queue_size|thread_queue_size|muxdelay|muxpreload|timecode|apad|accurate_seek";
// libavcodec's names for what the graph decides.
constexpr std::string_view kDecidedByGraph = "video_size|pixel_format";

struct Name {
  std::string base;
  std::string specifier;
};

Name Split(std::string_view written) {
  const auto split = [](std::string_view text) {
    const std::size_t colon = text.find(':');
    return Name{std::string(text.substr(0, colon)),
                colon == std::string_view::npos ? "" : std::string(text.substr(colon + 1))};
  };
  Name name = split(written);
  for (const auto& [alias, meaning] : kAliases) {
    if (alias != name.base) continue;
    const Name meant = split(meaning);
    const bool both = !meant.specifier.empty() && !name.specifier.empty();
    return {meant.base, Cat(meant.specifier, both ? ":" : "", name.specifier)};
  }
  // As in ffmpeg, these mean the video's unless they say otherwise.
  if (name.specifier.empty() && (name.base == "b" || name.base == "profile")) name.specifier = "v";
  return name;
}

const FileOptionInfo* FindOwn(std::string_view base) {
  const auto* found = std::ranges::find(kOwn, base, &FileOptionInfo::name);
  return found != kOwn.end() ? found : nullptr;
}

// Calls `visit` for every option of every codec, or of every format and protocol.
template <class Visit>
void ForEachOption(const AVClass* root, Visit visit) {
  std::vector<const AVClass*> classes = {root};
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const AVClass* each = classes[i];
    const AVOption* option = nullptr;
    while ((option = av_opt_next(&each, option)) != nullptr) {
      if (option->type != AV_OPT_TYPE_CONST) visit(*option);
    }
    void* state = nullptr;
    while (const AVClass* child = av_opt_child_class_iterate(each, &state)) {
      if (std::ranges::count(classes, child) == 0) classes.push_back(child);
    }
  }
}

// The AV_OPT_FLAG bits of all the options of that name, or nothing if there is none.
std::optional<int> FlagsOf(const AVClass* root, const std::string& name) {
  std::optional<int> flags;
  ForEachOption(root, [&](const AVOption& option) {
    if (name == option.name) flags = flags.value_or(0) | option.flags;
  });
  return flags;
}

int TypeFlag(const AVStream& stream) {
  return internal::TypeOf(stream) == MediaType::kVideo ? AV_OPT_FLAG_VIDEO_PARAM
                                                       : AV_OPT_FLAG_AUDIO_PARAM;
}

}  // namespace

std::vector<FileOptionInfo> FileOptions() { return {kOwn.begin(), kOwn.end()}; }

absl::Status CheckFileOptionName(std::string_view name) {
  const auto [base, specifier] = Split(name);
  if (std::ranges::count(SplitList(kLacking), base) > 0) {
    const auto* instead = std::ranges::find(kInstead, base, &Alias::first);
    return Invalid("fgraph does not have ffmpeg's option -", base,
                   instead != kInstead.end() ? Cat("; use ", instead->second) : "");
  }
  if (const FileOptionInfo* own = FindOwn(base)) {
    if (!specifier.empty() && !own->per_stream)
      return Invalid("-", base, " takes no stream specifier");
  } else if (!FlagsOf(avcodec_get_class(), base) && !FlagsOf(avformat_get_class(), base)) {
    std::vector<std::string> known;
    known.reserve(kOwn.size());
    for (const FileOptionInfo& info : kOwn) known.emplace_back(info.name);
    for (const AVClass* root : {avcodec_get_class(), avformat_get_class()}) {
      ForEachOption(root, [&](const AVOption& option) { known.emplace_back(option.name); });
    }
    return absl::NotFoundError(Cat("unknown option ", Quote(name), DidYouMean(base, known)));
  }
  return internal::CheckSpecifier(specifier);
}

namespace internal {

// libavformat would complain of a bad one in its global log, and only if there are streams.
absl::Status CheckSpecifier(const std::string& specifier) {
  const std::vector<std::string_view> parts = SplitList(specifier, ":");
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::string_view part = parts[i];
    const bool last = i + 1 == parts.size();
    const bool number = part.find_first_not_of("0123456789") == std::string_view::npos;
    if (!last && (part == "m" || part == "p" || part == "i" || part == "disp")) break;
    if (last && (number || part == "u" || part.starts_with('#'))) break;
    if (part.size() == 1 && std::strchr("vVasdt", part[0]) != nullptr) continue;
    return Invalid(Quote(specifier), " is not a stream specifier, such as v, a:1 or 0");
  }
  return absl::OkStatus();
}

bool Matches(const std::string& specifier, StreamRef stream) {
  return specifier.empty() ||
         (stream.stream != nullptr &&
          avformat_match_stream_specifier(stream.file, stream.stream, specifier.c_str()) > 0);
}

absl::StatusOr<OptionSet> OptionSet::Parse(const FileSpec& file, Side side) {
  OptionSet set;
  set.url_ = file.url;
  const bool input = side == Side::kInput;
  for (const FileOption& option : file.options) {
    if (const absl::Status known = CheckFileOptionName(option.name); !known.ok()) {
      return Invalid(std::string(known.message()));
    }
    const auto [base, specifier] = Split(option.name);
    const FileOptionInfo* own = FindOwn(base);
    const bool allowed = own != nullptr
                             ? (input ? own->for_input : own->for_output)
                             : input || std::ranges::count(SplitList(kDecidedByGraph), base) == 0;
    if (!allowed) {
      return Invalid("-", option.name, " is not an option of an ", input ? "input" : "output",
                     ", but stands before ", Quote(file.url),
                     "; an option applies to the next file");
    }
    const auto* raw = std::ranges::find(kOfRawInputs, base, &Alias::first);
    if (input && raw != kOfRawInputs.end()) {
      set.entries_.push_back(
          {option.name, std::string(raw->second), "", option.value + (base == "ac" ? "c" : "")});
    } else {
      set.entries_.push_back({option.name, base, specifier, option.value, own != nullptr});
    }
  }
  return set;
}

std::vector<std::string> OptionSet::GetAll(std::string_view name, StreamRef stream) {
  std::vector<std::string> values;
  for (Entry& entry : entries_) {
    if (!entry.own || entry.name != name || !Matches(entry.specifier, stream)) continue;
    entry.taken = true;
    values.push_back(entry.value);
  }
  return values;
}

std::optional<std::string> OptionSet::Get(std::string_view name, StreamRef stream) {
  std::vector<std::string> values = GetAll(name, stream);
  if (values.empty()) return std::nullopt;
  return std::move(values.back());
}

absl::Status OptionSet::Blame(std::string_view name, const absl::Status& status) const {
  if (status.ok()) return status;
  return Invalid("-", name, " of ", Quote(url_), ": ", std::string(status.message()));
}

absl::Status OptionSet::Set(void* object, Entry& entry) const {
  entry.taken = true;
  const int code =
      av_opt_set(object, entry.name.c_str(), entry.value.c_str(), AV_OPT_SEARCH_CHILDREN);
  if (code >= 0) return absl::OkStatus();
  return Blame(entry.written, Invalid(Quote(entry.value), " is not a value that it takes"));
}

absl::Status OptionSet::ApplyToCodec(AVCodecContext& codec, StreamRef stream) {
  const int direction = av_codec_is_encoder(codec.codec) != 0 ? AV_OPT_FLAG_ENCODING_PARAM
                                                              : AV_OPT_FLAG_DECODING_PARAM;
  for (Entry& entry : entries_) {
    if (entry.own || !Matches(entry.specifier, stream)) continue;
    const char* name = entry.name.c_str();
    if (av_opt_find(&codec, name, nullptr, direction | TypeFlag(*stream.stream), 0) != nullptr ||
        (codec.codec->priv_class != nullptr &&
         av_opt_find(codec.priv_data, name, nullptr, 0, 0) != nullptr)) {
      FGRAPH_RETURN_IF_ERROR(Set(&codec, entry));
    }
  }
  return absl::OkStatus();
}

absl::Status OptionSet::ApplyToMuxer(AVFormatContext& file, Dictionary& protocol_options) {
  const char* protocol = avio_find_protocol_name(file.url);
  const AVClass* protocol_class = protocol != nullptr ? avio_protocol_get_class(protocol) : nullptr;
  for (Entry& entry : entries_) {
    if (entry.own || !entry.specifier.empty()) continue;
    const char* name = entry.name.c_str();
    if (av_opt_find(&file, name, nullptr, AV_OPT_FLAG_ENCODING_PARAM, AV_OPT_SEARCH_CHILDREN) !=
        nullptr) {
      FGRAPH_RETURN_IF_ERROR(Set(&file, entry));
    } else if (protocol_class != nullptr &&
               av_opt_find(&protocol_class, name, nullptr, 0, AV_OPT_SEARCH_FAKE_OBJ) != nullptr) {
      entry.taken = true;
      protocol_options.Set(entry.name, entry.value);
    }
  }
  return absl::OkStatus();
}

void OptionSet::OfferToDemuxer(Dictionary& dictionary) const {
  for (const Entry& entry : entries_) {
    if (!entry.own && entry.specifier.empty()) dictionary.Set(entry.name, entry.value);
  }
}

void OptionSet::NoteTaken(const Dictionary& dictionary) {
  for (Entry& entry : entries_) {
    if (!entry.own && entry.specifier.empty() && !dictionary.has(entry.name)) entry.taken = true;
  }
}

absl::Status OptionSet::CheckAllTaken(const std::vector<StreamRef>& streams,
                                      Context& context) const {
  for (const Entry& entry : entries_) {
    if (entry.taken) continue;
    // fgraph's own options are asked for wherever they can apply.
    const std::optional<int> flags = entry.own ? 0 : FlagsOf(avcodec_get_class(), entry.name);
    const auto addressed = std::ranges::find_if(streams, [&](StreamRef each) {
      return Matches(entry.specifier, each) && (flags.value_or(0) & TypeFlag(*each.stream)) != 0;
    });
    if (addressed != streams.end()) {
      return Blame(entry.written,
                   Invalid("the codec ", avcodec_get_name(addressed->stream->codecpar->codec_id),
                           " has no such option"));
    }
    if (!flags) return Blame(entry.written, Invalid("the file's format has no such option"));
    context.Log(LogLevel::kWarning,
                Cat("-", entry.written, " applies to no stream of ", Quote(url_)));
  }
  return absl::OkStatus();
}

}  // namespace internal
}  // namespace fgraph
