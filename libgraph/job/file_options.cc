#include "job/file_options.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>

#include "base/suggest.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace fgraph {
namespace {

using internal::Quote;

constexpr bool kIn = true;
constexpr bool kOut = true;
constexpr bool kEach = true;

constexpr auto kOwn = std::to_array<FileOptionInfo>({
    {"f", "FORMAT", "The format. For an input, lavfi takes a graph as the file's name.", kIn, kOut},
    {"c", "CODEC", "The decoder or encoder; copy passes a stream on as it is.", kIn, kOut, kEach},

    {"ss", "TIME", "Start here. An input seeks; an output drops what comes before.", kIn, kOut},
    {"sseof", "TIME", "Start so long before the end, given as a negative time.", kIn},
    {"t", "DURATION", "Read or write only so much.", kIn, kOut},
    {"to", "TIME", "Stop here.", kIn, kOut},
    {"accurate_seek", "", "Start at -ss itself; -noaccurate_seek starts at a key frame.", kIn},
    {"itsoffset", "DURATION", "Delay the input.", kIn},
    {"stream_loop", "COUNT", "Read the input so many more times; -1 for ever.", kIn},
    {"re", "", "Read no faster than the input plays.", kIn},
    {"readrate", "SPEED", "Read no faster than so many times that.", kIn},
    {"shortest", "", "End the file with its shortest stream.", !kIn, kOut},
    {"frames", "COUNT", "End the file after so many frames of the stream.", !kIn, kOut, kEach},

    {"map", "STREAM", "Take 0:v, 1:a:0, 0:a? or [label]; leave out -0:a.", !kIn, kOut},
    {"vn", "", "No video.", kIn, kOut},
    {"an", "", "No audio.", kIn, kOut},
    {"sn", "", "No subtitles.", kIn, kOut},
    {"dn", "", "No data streams.", kIn, kOut},

    {"filter", "GRAPH", "Filter the stream.", !kIn, kOut, kEach},
    {"vf", "GRAPH", "The same as -filter:v.", !kIn, kOut},
    {"af", "GRAPH", "The same as -filter:a.", !kIn, kOut},
    {"sws_flags", "FLAGS", "How the file's scalers work, such as lanczos.", !kIn, kOut},

    {"autorotate", "", "Turn pictures as their tags say; -noautorotate keeps the tag.", kIn},
    {"s", "SIZE", "The size of the picture.", kIn, kOut, kEach},
    {"aspect", "RATIO", "The shape in which the picture is shown.", !kIn, kOut, kEach},
    {"pix_fmt", "FORMAT", "The pixel format.", kIn, kOut, kEach},
    {"r", "RATE", "The frame rate. For an input, it replaces the timestamps.", kIn, kOut, kEach},
    {"fps_mode", "MODE", "passthrough, vfr, cfr or auto.", !kIn, kOut, kEach},
    {"enc_time_base", "BASE", "The encoder's time base: a ratio, demux or filter.", !kIn, kOut,
     kEach},
    {"ar", "RATE", "The sample rate.", kIn, kOut, kEach},
    {"ac", "COUNT", "The number of channels.", kIn, kOut, kEach},
    {"ch_layout", "LAYOUT", "The channels, such as 5.1.", kIn, kOut, kEach},
    {"sample_fmt", "FORMAT", "The sample format.", !kIn, kOut, kEach},
    {"q", "QUALITY", "A fixed quality, on the encoder's own scale.", !kIn, kOut, kEach},
    {"tag", "LETTERS", "The file's name for the codec, such as hvc1.", !kIn, kOut, kEach},

    {"metadata", "KEY=VALUE", "Set a tag of the file, or with :s:STREAMS or :c:N of those.", !kIn,
     kOut},
    {"map_metadata", "INPUT", "Take tags from that input, or with -1 from none.", !kIn, kOut},
    {"map_chapters", "INPUT", "Take chapters from that input, or with -1 from none.", !kIn, kOut},
    {"disposition", "FLAGS", "What a stream is for, such as default+forced, or 0.", !kIn, kOut,
     kEach},
});

using Alias = std::pair<std::string_view, std::string_view>;

constexpr auto kAliases = std::to_array<Alias>({
    {"vf", "filter:v"},
    {"af", "filter:a"},
    {"codec", "c"},
    {"vcodec", "c:v"},
    {"acodec", "c:a"},
    {"scodec", "c:s"},
    {"dcodec", "c:d"},
    {"vframes", "frames:v"},
    {"aframes", "frames:a"},
    {"dframes", "frames:d"},
    {"vtag", "tag:v"},
    {"atag", "tag:a"},
    {"qscale", "q"},
    {"aq", "q:a"},
    {"vsync", "fps_mode"},
    {"channel_layout", "ch_layout"},
    {"ab", "b:a"},
    {"vb", "b:v"},
});

// Of an input, these tell a demuxer what a raw file cannot.
constexpr auto kOfRawInputs = std::to_array<Alias>({{"pix_fmt", "pixel_format"},
                                                    {"s", "video_size"},
                                                    {"r", "framerate"},
                                                    {"ar", "sample_rate"},
                                                    {"ac", "ch_layout"},
                                                    {"ch_layout", "ch_layout"}});

// ffmpeg's own options that fgraph lacks, and what to do instead. Some are also names in
// libavcodec, which would take them and mean something else.
constexpr auto kLacking = std::to_array<Alias>({
    {"itsscale", "use the filter setpts"},
    {"async", "use -af aresample=async=1"},
    {"apad", "use the filter apad"},
    {"vol", "use the filter volume"},
    {"map_channel", "use the filter pan"},
    {"fpsmax", "use -r, or the filter fps"},
    {"top", "use the filter setfield"},
    {"time_base", "use -enc_time_base"},
    {"force_key_frames", "-g sets the distance between key frames"},
    {"muxdelay", "use -max_delay, in microseconds"},
    {"muxpreload", "use -preload, in microseconds"},
    {"timecode", "use -metadata timecode=VALUE"},
    {"timestamp", "use -metadata creation_time=VALUE"},
    {"bitexact", "use -flags +bitexact -fflags +bitexact"},
    {"max_muxing_queue_size|thread_queue_size", "leave it out, as queues are sized for you"},
    {"hwaccel|hwaccel_device|hwaccel_output_format|init_hw_device|filter_hw_device|vaapi_device|"
     "qsv_device",
     "it decodes and filters on the processor alone"},
    {"benchmark|benchmark_all|vstats|vstats_file", "use -profile_filters or -progress"},
    {"codecs|encoders|decoders|formats|muxers|demuxers|protocols|pix_fmts|sample_fmts|layouts|bsfs|"
     "colors|"
     "devices|hwaccels|dispositions|buildconf",
     "ffmpeg or ffprobe lists those, which are the same here"},
    {"bsf|vbsf|absf", "those that a format needs are inserted without it"},
    {"attach|dump_attachment|pass|passlogfile|fs|target|program|streamid|isync|"
     "copytb|copyinkf|copypriorss|copy_unknown|ignore_unknown|seek_timestamp|discard|reinit_filter|"
     "autoscale|noautoscale|fix_sub_duration|canvas_size|guess_layout_max|dts_delta_threshold|"
     "dts_error_threshold|frame_drop_threshold|adrift_threshold|abort_on|max_error_rate|timelimit|"
     "report|debug_ts|dump|hex|stdin|sdp_file|psnr|qphist|rc_override|intra_matrix|inter_matrix|"
     "force_fps|pre|vpre|apre|spre|fpre|max_alloc|cpucount|find_stream_info|recast_media|"
     "bits_per_raw_sample|display_rotation|display_hflip|display_vflip|shortest_buf_duration",
     ""},
});
// libavcodec's names for what the graph decides.
constexpr std::string_view kDecidedByGraph = "video_size|pixel_format";

struct Name {
  std::string base;
  std::string specifier;
  bool negated = false;
};

const FileOptionInfo* FindOwn(std::string_view base) {
  const auto* found = std::ranges::find(kOwn, base, &FileOptionInfo::name);
  return found != kOwn.end() ? found : nullptr;
}

bool IsAboutTags(std::string_view base) { return base == "metadata" || base == "map_metadata"; }

Name Split(std::string_view written) {
  const auto split = [](std::string_view text) {
    const std::size_t colon = text.find(':');
    return Name{std::string(text.substr(0, colon)),
                colon == std::string_view::npos ? "" : std::string(text.substr(colon + 1))};
  };
  Name name = split(written);
  if (name.base.starts_with("no")) {
    const FileOptionInfo* flag = FindOwn(name.base.substr(2));
    if (flag != nullptr && flag->argument.empty())
      return {name.base.substr(2), name.specifier, true};
  }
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

// For each name, the AV_OPT_FLAG bits of all the options that have it.
using OptionFlags = std::map<std::string_view, int>;

OptionFlags ListOptions(const AVClass* root) {
  OptionFlags flags;
  std::vector<const AVClass*> classes = {root};
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const AVClass* each = classes[i];
    const AVOption* option = nullptr;
    while ((option = av_opt_next(&each, option)) != nullptr) {
      if (option->type != AV_OPT_TYPE_CONST) flags[option->name] |= option->flags;
    }
    void* state = nullptr;
    while (const AVClass* child = av_opt_child_class_iterate(each, &state)) {
      if (std::ranges::count(classes, child) == 0) classes.push_back(child);
    }
  }
  return flags;
}

// Of every codec. There are thousands, so they are listed once.
const OptionFlags& CodecOptions() {
  static const OptionFlags kAll = ListOptions(avcodec_get_class());
  return kAll;
}

// Of every format and protocol.
const OptionFlags& FormatOptions() {
  static const OptionFlags kAll = ListOptions(avformat_get_class());
  return kAll;
}

std::optional<int> CodecFlagsOf(std::string_view name) {
  const auto found = CodecOptions().find(name);
  return found != CodecOptions().end() ? std::optional(found->second) : std::nullopt;
}

int TypeFlag(const AVStream& stream) {
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE) return AV_OPT_FLAG_SUBTITLE_PARAM;
  return internal::TypeOf(stream) == MediaType::kVideo ? AV_OPT_FLAG_VIDEO_PARAM
                                                       : AV_OPT_FLAG_AUDIO_PARAM;
}

}  // namespace

std::vector<FileOptionInfo> FileOptions() { return {kOwn.begin(), kOwn.end()}; }

absl::StatusOr<bool> FileOptionTakesValue(std::string_view name) {
  const auto [base, specifier, negated] = Split(name);
  for (const auto& [names, instead] : kLacking) {
    if (std::ranges::count(SplitList(names), base) == 0) continue;
    return Invalid("fgraph does not have ffmpeg's option -", base, instead.empty() ? "" : "; ",
                   instead);
  }
  if (IsAboutTags(base)) return true;
  const FileOptionInfo* own = FindOwn(base);
  if (own != nullptr) {
    if (!specifier.empty() && !own->per_stream)
      return Invalid("-", base, " takes no stream specifier");
  } else if (!CodecOptions().contains(base) && !FormatOptions().contains(base)) {
    std::vector<std::string> known;
    known.reserve(kOwn.size());
    for (const FileOptionInfo& info : kOwn) known.emplace_back(info.name);
    for (const OptionFlags* options : {&CodecOptions(), &FormatOptions()}) {
      for (const auto& [each, flags] : *options) known.emplace_back(each);
    }
    return absl::NotFoundError(Cat("unknown option ", Quote(name), DidYouMean(base, known)));
  }
  FGRAPH_RETURN_IF_ERROR(internal::CheckSpecifier(specifier));
  return own == nullptr || !own->argument.empty();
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
    if (const absl::Status known = FileOptionTakesValue(option.name).status(); !known.ok()) {
      return Invalid(std::string(known.message()));
    }
    const auto [base, specifier, negated] = Split(option.name);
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
    const bool for_demuxer = input && raw != kOfRawInputs.end();
    if (for_demuxer) {
      set.entries_.push_back({.written = option.name,
                              .name = std::string(raw->second),
                              .specifier = "",
                              .value = option.value + (base == "ac" ? "c" : ""),
                              .optional = base == "r"});
    }
    if (!for_demuxer || base == "r") {
      set.entries_.push_back(
          {option.name, base, specifier, negated ? "0" : option.value, own != nullptr});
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

absl::StatusOr<bool> OptionSet::GetFlag(std::string_view name, bool otherwise) {
  const std::optional<std::string> text = Get(name);
  bool on = text || otherwise;
  if (text && !text->empty()) FGRAPH_RETURN_IF_ERROR(Blame(name, ParseValue(*text, &on)));
  return on;
}

std::vector<std::pair<std::string, std::string>> OptionSet::GetWithSpecifiers(
    std::string_view name) {
  std::vector<std::pair<std::string, std::string>> found;
  for (Entry& entry : entries_) {
    if (!entry.own || entry.name != name) continue;
    entry.taken = true;
    found.emplace_back(entry.specifier, entry.value);
  }
  return found;
}

absl::StatusOr<TimeSpan> OptionSet::GetSpan(std::optional<Duration> start) {
  if (!start) {
    FGRAPH_ASSIGN_OR_RETURN(start, GetAs<Duration>("ss"));
  }
  FGRAPH_ASSIGN_OR_RETURN(std::optional<Duration> length, GetAs<Duration>("t"));
  FGRAPH_ASSIGN_OR_RETURN(const std::optional<Duration> end, GetAs<Duration>("to"));
  if (length && length->microseconds < 0) return Blame("t", Invalid("it cannot be negative"));
  if (end && length) return Blame("to", Invalid("give either this or -t"));
  if (end) {
    length = {av_sat_sub64(end->microseconds, start.value_or(Duration()).microseconds)};
    if (length->microseconds <= 0) return Blame("to", Invalid(*end, " s is not after the start"));
  }
  return TimeSpan{start, length};
}

std::vector<AVMediaType> OptionSet::GetBannedKinds() {
  std::vector<AVMediaType> kinds;
  for (const auto& [name, kind] :
       {std::pair("vn", AVMEDIA_TYPE_VIDEO), std::pair("an", AVMEDIA_TYPE_AUDIO),
        std::pair("sn", AVMEDIA_TYPE_SUBTITLE), std::pair("dn", AVMEDIA_TYPE_DATA)}) {
    if (Get(name).value_or("0") != "0") kinds.push_back(kind);
  }
  return kinds;
}

bool OptionSet::Has(std::string_view name, std::string_view specifier) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.name == name && entry.specifier == specifier;
  });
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
  // Our own half of such an option then need not apply to anything.
  for (std::size_t i = 1; i < entries_.size(); ++i) {
    if (entries_[i - 1].optional && entries_[i - 1].taken) entries_[i].taken = true;
  }
}

absl::Status OptionSet::CheckAllTaken(const std::vector<StreamRef>& streams,
                                      Context& context) const {
  for (const Entry& entry : entries_) {
    if (entry.taken || entry.optional) continue;
    // fgraph's own options are asked for wherever they can apply.
    const std::optional<int> flags = entry.own ? 0 : CodecFlagsOf(entry.name);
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
