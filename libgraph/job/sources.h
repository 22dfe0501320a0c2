// The streams that a job has to offer, and ffmpeg's rules for naming and choosing them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "graph/linker.h"
#include "job/input_file.h"

namespace fgraph::internal {

// A stream of an input, or else an output of a graph.
struct Source {
  InputFile* input = nullptr;
  AVStream* stream = nullptr;
  Outlet* outlet = nullptr;

  MediaType type() const { return outlet != nullptr ? outlet->type() : TypeOf(*stream); }
  AVMediaType kind() const {
    return outlet != nullptr ? ToAV(type()) : stream->codecpar->codec_type;
  }
  absl::StatusOr<Outlet*> Frames() const {
    return outlet != nullptr ? outlet : input->Frames(*stream);
  }
  friend bool operator==(const Source&, const Source&) = default;
};

class Sources {
 public:
  explicit Sources(Network& network) : network_(&network) {}

  // Add the inputs, and then the graphs.
  absl::Status AddInputs(const JobSpec& job);
  absl::Status AddGraph(std::string_view description);

  const std::vector<std::unique_ptr<InputFile>>& inputs() const { return inputs_; }
  absl::StatusOr<InputFile*> Input(std::size_t index) const;

  // The streams of an output file: the graphs' unlabelled outputs that no earlier file took, then
  // what `maps` name or, if there are none, the best stream of each of `automatic` types that is
  // not among those.
  absl::StatusOr<std::vector<Source>> Choose(const std::vector<std::string>& maps,
                                             const std::vector<MediaType>& automatic,
                                             const AVOutputFormat& format) const;

  // The first subtitles that can become those of the codec `target`, or the first of all.
  std::optional<Source> FirstSubtitles(std::optional<AVCodecID> target) const;

  // Call it when every output file has its streams.
  absl::Status CheckAllUsed() const;

 private:
  // The streams that "1:a" means. OutOfRange if there are none; NotFound if it has another form.
  absl::StatusOr<std::vector<Source>> Resolve(std::string_view name) const;
  absl::StatusOr<Source> ResolveLabel(std::string_view label, std::optional<MediaType> type) const;
  absl::StatusOr<Source> FirstUnused(const Inlet& inlet) const;
  Outlet* FindLabel(std::string_view label) const;
  std::vector<std::string> labels() const;
  absl::Status Map(std::string_view map, std::vector<Source>& chosen) const;
  std::optional<Source> Best(MediaType type, const AVOutputFormat& format) const;

  Network* network_;
  std::vector<std::unique_ptr<InputFile>> inputs_;
  std::vector<Subgraph> graphs_;
};

}  // namespace fgraph::internal
