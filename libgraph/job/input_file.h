// One input of a job: a file or a lavfi description, whose streams join the graph when first used.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "graph/network.h"
#include "job/file_options.h"

namespace fgraph::internal {

class Demuxer;

class InputFile {
 public:
  // Open every input before using any.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(Network& network, const FileSpec& spec,
                                                         int index);

  const std::string& url() const { return url_; }
  AVFormatContext& file() const { return *file_; }
  std::span<AVStream*> streams() const { return {file_->streams, file_->nb_streams}; }

  // Whether it is video or audio, and of a known format.
  bool decodable(AVStream& stream) const;
  bool used(const AVStream& stream) const { return outlets_[stream.index] != nullptr; }
  // Where the stream's frames come out. It may be linked any number of times.
  absl::StatusOr<Outlet*> Use(AVStream& stream);

  // Call it when every stream that will be used is.
  absl::Status CheckOptions() const;

 private:
  InputFile(Network& network, const FileSpec& spec, int index, OptionSet options);

  absl::Status OpenFile(const std::optional<std::string>& format);
  absl::Status OpenGraph();
  absl::Status CannotOpen(int code) const;
  absl::StatusOr<Outlet*> Decode(AVStream& stream);

  Network* network_;
  std::string url_;
  int index_;
  OptionSet options_;
  std::optional<Duration> limit_;

  // The demuxer takes the file over. That of a description only lists its streams.
  FormatPtr owned_file_;
  AVFormatContext* file_ = nullptr;
  Demuxer* demuxer_ = nullptr;
  std::vector<Outlet*> generated_;  // By stream, for a description.
  std::vector<Outlet*> outlets_;    // By stream; null until used.
};

// Makes libavformat's waits end when the graph is cancelled.
AVIOInterruptCB InterruptOnCancel(Context& context);

}  // namespace fgraph::internal
