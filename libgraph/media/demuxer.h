// Reads a file's packets, with an output for each stream that is used.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/filter.h"
#include "media/packet_reader.h"

namespace fgraph::internal {

class Demuxer final : public Filter {
 public:
  // Times are in microseconds.
  struct Settings {
    // The time in the file that becomes 0. By default, that of the first stream in use to start.
    std::optional<std::int64_t> origin = std::nullopt;
    // Then it is added to every time.
    std::int64_t delay = 0;
    // Whether time runs on over a jump, in formats that may be spliced.
    bool mends_jumps = true;
    // How many more times to read the file; negative for ever.
    int repeats = 0;
    // It goes round by itself.
    bool endless = false;
    // Damage is an error.
    bool strict = false;
  };

  Demuxer(PacketReader reader, std::string url, const Settings& settings);

  // Adds an output for that stream, and returns its index.
  int AddStream(AVStream& stream);

  // The latest time that has been read, or kNoTime. Any thread may ask.
  std::int64_t position() const { return position_; }

 private:
  struct Lane {
    AVStream* stream = nullptr;
    // On the file's own clock.
    std::int64_t end = kNoTime;
    // On the output's.
    std::int64_t next_dts = kNoTime;
  };

  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;

  void DropUnwantedStreams();
  absl::Status Send(PacketPtr packet, int index);
  void Retime(AVPacket& packet, Lane& lane);
  absl::Status ExplainEnd(int code);
  absl::Status Damaged(std::string_view what);
  absl::Status Repeat();

  PacketReader reader_;
  std::string url_;
  Settings settings_;
  std::vector<Lane> lanes_;  // By output.
  bool started_ = false;     // This time round.
  bool warned_ = false;
  std::int64_t offset_ = 0;
  std::int64_t earliest_ = 0;  // In the file.
  std::atomic<std::int64_t> position_ = kNoTime;
};

}  // namespace fgraph::internal
