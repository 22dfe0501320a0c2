// Writes packets to a file, with an input for each of its streams.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/filter.h"
#include "media/handles.h"
#include "media/pending_file.h"

namespace fgraph::internal {

// It always asks for the stream that is furthest behind, which keeps the whole graph in step.
// The file is not touched until the graph runs.
class Muxer final : public Filter {
 public:
  // `path` is that of a local file, or empty.
  Muxer(FormatPtr file, std::string url, std::string path);

  AVFormatContext& file() { return *file_; }
  // Options for the protocol that opens the file.
  Dictionary& protocol_options() { return protocol_options_; }

  // Adds an input for that stream, and returns its index. If the stream comes to `frame_limit`,
  // the others end where it does.
  int AddStream(AVStream& stream, std::optional<std::int64_t> frame_limit);

 private:
  // Times are in the stream's time base unless named otherwise.
  struct Lane {
    AVStream* stream = nullptr;
    std::optional<std::int64_t> frame_limit;
    std::int64_t last_dts = kNoTime;
    std::int64_t position_us = kNoTime;
    std::int64_t end_us = kNoTime;
    bool warned = false;
    Frame first = {};  // It waits for the header, which describes it.
  };

  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Finish() override;

  absl::Status Open();
  absl::Status WriteHeader();
  absl::Status Write(AVPacket& packet, int input);
  void KeepInOrder(AVPacket& packet, Lane& lane);
  absl::Status Check(int code) const;

  std::unique_ptr<PendingFile> pending_;
  FormatPtr file_;
  std::string url_;
  std::string path_;
  Dictionary protocol_options_;
  std::vector<Lane> lanes_;  // By input.
  bool open_ = false;
  bool has_header_ = false;
  bool one_picture_ = false;  // Its name has no number, so a second would replace the first.
  std::optional<std::int64_t> cut_us_;
};

}  // namespace fgraph::internal
