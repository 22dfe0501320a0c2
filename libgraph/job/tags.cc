#include "job/tags.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/suggest.h"
#include "job/orientation.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace fgraph::internal {
namespace {

// Tags that describe the old file's making would be wrong in the new, unless they are asked for.
void CopyTags(const AVDictionary* from, AVDictionary** to,
              std::initializer_list<const char*> stale) {
  const AVDictionaryEntry* tag = nullptr;
  while ((tag = av_dict_get(from, "", tag, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    const auto is_tag = [&](const char* name) { return av_strcasecmp(name, tag->key) == 0; };
    if (std::ranges::none_of(stale, is_tag))
      av_dict_set(to, tag->key, tag->value, AV_DICT_DONT_OVERWRITE);
  }
}

// The sets of tags that "g", "s", "s:a:0" or "c:2" names, and the first letter of that.
struct Places {
  char kind = 'g';
  std::vector<AVDictionary**> tags = {};
  std::vector<AVStream*> streams = {};
};

absl::StatusOr<Places> Find(AVFormatContext& file, const std::string& specifier) {
  Places places = {specifier.empty() ? 'g' : specifier[0]};
  const std::string rest = specifier.substr(std::min<std::size_t>(specifier.size(), 2));
  const bool well_formed = specifier.size() < 2 || specifier[1] == ':';
  int index = 0;
  if (well_formed && places.kind == 'g' && rest.empty()) {
    places.tags.push_back(&file.metadata);
  } else if (well_formed && places.kind == 's') {
    FGRAPH_RETURN_IF_ERROR(CheckSpecifier(rest));
    for (AVStream* stream : std::span(file.streams, file.nb_streams)) {
      if (!Matches(rest, {&file, stream})) continue;
      places.tags.push_back(&stream->metadata);
      places.streams.push_back(stream);
    }
  } else if (well_formed && places.kind == 'c' && (rest.empty() || ParseValue(rest, &index).ok())) {
    if (index >= 0 && std::cmp_less(index, file.nb_chapters)) {
      places.tags.push_back(&file.chapters[index]->metadata);
    }
  } else {
    return Invalid(Quote(specifier), " is not g, s, s:STREAMS or c:CHAPTER");
  }
  return places;
}

// Null for a negative number, which means none.
absl::StatusOr<const InputFile*> FindInput(const Sources& sources, std::string_view number) {
  int index = 0;
  FGRAPH_RETURN_IF_ERROR(ParseValue(number, &index));
  if (index < 0) return nullptr;
  FGRAPH_ASSIGN_OR_RETURN(const InputFile* input, sources.Input(index));
  return input;
}

class Describer {
 public:
  Describer(AVFormatContext& file, const Sources& sources, OptionSet& options)
      : file_(&file), sources_(&sources), options_(&options) {}

  // Those of the first input that has any, on the output's clock and within its length.
  absl::Status CopyChapters(const TimeSpan& span) {
    const InputFile* input = nullptr;
    if (const std::optional<std::string> number = options_->Get("map_chapters")) {
      const absl::StatusOr<const InputFile*> found = FindInput(*sources_, *number);
      FGRAPH_RETURN_IF_ERROR(options_->Blame("map_chapters", found.status()));
      input = *found;
    } else {
      for (const auto& each : sources_->inputs()) {
        if (input == nullptr && each->file().nb_chapters > 0) input = each.get();
      }
    }
    if (input == nullptr || input->file().nb_chapters == 0) return absl::OkStatus();
    const AVFormatContext& from = input->file();
    file_->chapters = static_cast<AVChapter**>(av_calloc(from.nb_chapters, sizeof(AVChapter*)));
    if (file_->chapters == nullptr) return OutOfMemory();
    for (const AVChapter* chapter : std::span(from.chapters, from.nb_chapters)) {
      const Rational unit = FromAV(chapter->time_base);
      const auto ticks = [&](std::optional<Duration> time, std::int64_t otherwise) {
        return time ? time->ticks(unit) : otherwise;
      };
      const std::int64_t origin = ticks(span.start, 0);
      const auto moved = [&](std::int64_t time) {
        time = std::min({av_sat_add64(time, input->shift().ticks(unit)),
                         ticks(input->span().end(), INT64_MAX), ticks(span.end(), INT64_MAX)});
        return std::max<std::int64_t>(av_sat_sub64(time, origin), 0);
      };
      if (moved(chapter->end) <= moved(chapter->start)) continue;
      auto* copy = static_cast<AVChapter*>(av_mallocz(sizeof(AVChapter)));
      if (copy == nullptr) return OutOfMemory();
      *copy = {chapter->id, chapter->time_base, moved(chapter->start), moved(chapter->end),
               nullptr};
      file_->chapters[file_->nb_chapters++] = copy;
      old_chapters_.push_back(chapter);
    }
    return absl::OkStatus();
  }

  absl::Status CopyAllTags(std::span<const Source> chosen) {
    for (const auto& [specifier, value] : options_->GetWithSpecifiers("map_metadata")) {
      FGRAPH_RETURN_IF_ERROR(options_->Blame("map_metadata", MapTags(specifier, value)));
    }
    if (!mapped_.contains('g') && !sources_->inputs().empty()) {
      CopyTags(sources_->inputs()[0]->file().metadata, &file_->metadata,
               {"creation_time", "duration", "encoder", "company_name", "product_name",
                "product_version"});
    }
    for (std::size_t i = 0; i < chosen.size() && !mapped_.contains('s'); ++i) {
      if (chosen[i].stream == nullptr) continue;
      CopyTags(chosen[i].stream->metadata, &file_->streams[i]->metadata, {"duration", "rotate"});
    }
    for (std::size_t i = 0; i < old_chapters_.size() && !mapped_.contains('c'); ++i) {
      CopyTags(old_chapters_[i]->metadata, &file_->chapters[i]->metadata, {});
    }
    return absl::OkStatus();
  }

  absl::Status SetTag(const std::string& specifier, const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos || equals == 0)
      return Invalid(Quote(text), " is not KEY=VALUE");
    const std::string key = text.substr(0, equals);
    const std::string value = text.substr(equals + 1);
    FGRAPH_ASSIGN_OR_RETURN(const Places places, Find(*file_, specifier));
    if (places.tags.empty()) return absl::NotFoundError("");
    if (places.kind == 's' && key == "rotate") {
      double degrees = 0;
      if (!value.empty()) FGRAPH_RETURN_IF_ERROR(ParseValue(value, &degrees));
      if (!std::isfinite(degrees)) return Invalid(Quote(value), " is not an angle");
      for (AVStream* stream : places.streams) {
        FGRAPH_RETURN_IF_ERROR(SetOrientation(*stream, Rotation(degrees)));
      }
      return absl::OkStatus();
    }
    for (AVDictionary** tags : places.tags) {
      if (av_dict_set(tags, key.c_str(), value.empty() ? nullptr : value.c_str(), 0) < 0)
        return OutOfMemory();
    }
    return absl::OkStatus();
  }

  absl::Status SetDispositions() {
    const std::span streams(file_->streams, file_->nb_streams);
    bool given = false;
    for (AVStream* stream : streams) {
      const std::optional<std::string> text = options_->Get("disposition", {file_, stream});
      if (text)
        FGRAPH_RETURN_IF_ERROR(options_->Blame("disposition", ParseDisposition(*text, *stream)));
      given = given || text;
    }
    // Where there is a choice of streams and none is the default, the first becomes that.
    for (AVStream* stream : given ? decltype(streams)() : streams) {
      const auto alike = [&](const AVStream* other) {
        return other->codecpar->codec_type == stream->codecpar->codec_type;
      };
      const auto preferred = [&](const AVStream* other) {
        return alike(other) && (other->disposition & AV_DISPOSITION_DEFAULT) != 0;
      };
      if (!IsCover(*stream) && std::ranges::count_if(streams, alike) > 1 &&
          std::ranges::none_of(streams, preferred)) {
        stream->disposition |= AV_DISPOSITION_DEFAULT;
      }
    }
    return absl::OkStatus();
  }

 private:
  // Naming tags of some kind, at either end, stops those of that kind from being copied unasked.
  absl::Status MapTags(const std::string& specifier, const std::string& value) {
    const std::size_t colon = std::min(value.find(':'), value.size());
    FGRAPH_ASSIGN_OR_RETURN(const InputFile* input, FindInput(*sources_, value.substr(0, colon)));
    FGRAPH_ASSIGN_OR_RETURN(const Places to, Find(*file_, specifier));
    mapped_.insert(to.kind);
    if (input == nullptr) {
      if (specifier.empty()) mapped_ = {'g', 's', 'c'};
      return absl::OkStatus();
    }
    FGRAPH_ASSIGN_OR_RETURN(const Places from,
                            Find(input->file(), value.substr(std::min(colon + 1, value.size()))));
    if (from.tags.empty())
      return Invalid(Quote(input->url()), " has nothing that ", Quote(value), " names");
    mapped_.insert(from.kind);
    for (AVDictionary** tags : to.tags) CopyTags(*from.tags[0], tags, {});
    return absl::OkStatus();
  }

  // "default+forced", "-default" or "0". A sign at the start changes what the stream has.
  static absl::Status ParseDisposition(const std::string& text, AVStream& stream) {
    if (!text.starts_with('+') && !text.starts_with('-')) stream.disposition = 0;
    for (const std::string_view name : SplitList(text, "+-")) {
      if (name == "0" || name == "none") continue;
      const int flag = av_disposition_from_string(std::string(name).c_str());
      if (flag < 0) {
        std::vector<std::string> known;
        for (int bit = 0; bit < 31; ++bit) {
          if (const char* each = av_disposition_to_string(1 << bit)) known.emplace_back(each);
        }
        return Invalid(Quote(name), " is not one of 0, ", Enumerate(known),
                       DidYouMean(name, known));
      }
      const bool clears = name.data() > text.data() && name.data()[-1] == '-';
      stream.disposition = clears ? stream.disposition & ~flag : stream.disposition | flag;
    }
    return absl::OkStatus();
  }

  AVFormatContext* file_;
  const Sources* sources_;
  OptionSet* options_;
  std::vector<const AVChapter*> old_chapters_;  // For each of the file's.
  std::set<char> mapped_;                       // Kinds of Places.
};

}  // namespace

absl::Status Describe(Destination& destination, std::span<const Source> chosen,
                      const Sources& sources) {
  AVFormatContext& file = destination.muxer->file();
  OptionSet& options = *destination.options;
  Describer describer(file, sources, options);
  FGRAPH_RETURN_IF_ERROR(describer.CopyChapters(destination.span));
  FGRAPH_RETURN_IF_ERROR(describer.CopyAllTags(chosen));
  for (const StreamRef encoded : destination.encoded) {
    av_dict_set(&encoded.stream->metadata, "encoder", nullptr, 0);
  }
  for (const auto& [specifier, text] : options.GetWithSpecifiers("metadata")) {
    const absl::Status status = describer.SetTag(specifier, text);
    if (!absl::IsNotFound(status)) {
      FGRAPH_RETURN_IF_ERROR(options.Blame("metadata", status));
    } else {
      destination.network->context().Log(
          LogLevel::kWarning,
          Cat("-metadata:", specifier, " applies to nothing in ", destination.name));
    }
  }
  return describer.SetDispositions();
}

}  // namespace fgraph::internal
