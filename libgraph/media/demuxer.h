// Reads a file's packets, with an output for each stream that is used.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fgraph/filter.h"
#include "media/handles.h"

namespace fgraph::internal {

// Timestamps are moved so that the file starts at 0, and runs on over any discontinuity.
class Demuxer final : public Filter {
 public:
  Demuxer(FormatPtr file, std::string url);

  // Adds an output for that stream, and returns its index.
  int AddStream(AVStream& stream);

 private:
  struct Lane {
    AVStream* stream = nullptr;
    std::int64_t next_dts = kNoTime;  // In microseconds.
  };

  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  void Retime(AVPacket& packet, Lane& lane);

  FormatPtr file_;
  std::string url_;
  std::vector<Lane> lanes_;  // By output.
  bool started_ = false;
  std::int64_t offset_ = 0;  // In microseconds.
};

}  // namespace fgraph::internal
