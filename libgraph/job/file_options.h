// The options of one file: who they are for, and whether anyone has taken them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/handles.h"
#include "fgraph/job.h"
#include "graph/context.h"

namespace fgraph::internal {

// A stream, with the file that specifiers are matched in. Null for an option of the whole file.
struct StreamRef {
  AVFormatContext* file = nullptr;
  AVStream* stream = nullptr;
};

// What -ss, -t and -to select.
struct TimeSpan {
  std::optional<Duration> start;
  std::optional<Duration> length;

  std::optional<Duration> end() const {
    if (!length) return std::nullopt;
    return Duration{av_sat_add64(start.value_or(Duration()).microseconds, length->microseconds)};
  }
};

absl::Status CheckSpecifier(const std::string& specifier);
// `specifier` has passed CheckSpecifier().
bool Matches(const std::string& specifier, StreamRef stream);

class OptionSet {
 public:
  enum class Side : std::uint8_t { kInput, kOutput };

  static absl::StatusOr<OptionSet> Parse(const FileSpec& file, Side side);

  // fgraph's own options, by the names in FileOptions(). Asking for one counts as taking it.

  std::vector<std::string> GetAll(std::string_view name, StreamRef stream = {});
  // The last that applies.
  std::optional<std::string> Get(std::string_view name, StreamRef stream = {});
  template <class T>
  absl::StatusOr<std::optional<T>> GetAs(std::string_view name, StreamRef stream = {}) {
    const std::optional<std::string> text = Get(name, stream);
    std::optional<T> value;
    if (text) FGRAPH_RETURN_IF_ERROR(Blame(name, ParseValue(*text, &value)));
    return value;
  }
  // For an option without a value, which "no" before its name turns off.
  absl::StatusOr<bool> GetFlag(std::string_view name, bool otherwise = false);
  // For an option whose specifiers are not those of streams: each one, and its value.
  std::vector<std::pair<std::string, std::string>> GetWithSpecifiers(std::string_view name);
  // `start` stands in for -ss.
  absl::StatusOr<TimeSpan> GetSpan(std::optional<Duration> start = std::nullopt);
  // What -vn, -an, -sn and -dn name.
  std::vector<AVMediaType> GetBannedKinds();
  // Whether it was given with just that specifier. This does not count as taking it.
  bool Has(std::string_view name, std::string_view specifier) const;

  // Says which option of which file `status` is about.
  absl::Status Blame(std::string_view name, const absl::Status& status) const;

  // The options of libavcodec and libavformat.

  absl::Status ApplyToCodec(AVCodecContext& codec, StreamRef stream);
  absl::Status ApplyToMuxer(AVFormatContext& file, Dictionary& protocol_options);
  // A demuxer is known only once it has opened the file. So it is offered all, and then those
  // that are no longer in the dictionary were taken.
  void OfferToDemuxer(Dictionary& dictionary) const;
  void NoteTaken(const Dictionary& dictionary);

  // An option that nothing took is an error, unless none of `streams` is of a kind that it could
  // apply to, as with -b:a for a silent film; that is a warning.
  absl::Status CheckAllTaken(const std::vector<StreamRef>& streams, Context& context) const;

 private:
  struct Entry {
    std::string written;  // As the user wrote it.
    std::string name;
    std::string specifier;
    std::string value;
    bool own = false;
    bool taken = false;
    // A demuxer that has no use for it leaves it to an option of ours.
    bool optional = false;
  };

  absl::Status Set(void* object, Entry& entry) const;

  std::string url_;
  std::vector<Entry> entries_;
};

}  // namespace fgraph::internal
