// Puts the packets of a file's streams in order of time.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "base/handles.h"
#include "fgraph/pad.h"

namespace fgraph::internal {

// libavformat does this too, but in memory: while one stream is late or over, it keeps ten seconds
// of the others, whatever their size. So packets wait here, where they can be parked, and its own
// queue is kept short. The order does not depend on the memory budget.
class Interleaver {
 public:
  struct Packet {
    int stream = 0;
    Frame frame;
  };

  struct Stream {
    InputPad input;
    bool sparse = false;  // It is not waited for.
  };

  // It takes over the file's `max_interleave_delta`.
  Interleaver(AVFormatContext& file, std::vector<Stream> streams);

  // `time_us` does not fall within a stream.
  absl::Status Add(int stream, Frame packet, std::int64_t time_us);
  // The earliest packet; or an empty frame if there is none, or a stream may yet give an earlier
  // one and is worth waiting for.
  absl::StatusOr<Packet> Next();
  // No more will be added.
  void End() { ended_ = true; }

 private:
  struct Waiting {
    Frame frame;
    std::int64_t time_us = 0;
  };

  void ShortenFileQueue(int bytes, std::int64_t time_us);

  AVFormatContext* file_;
  std::vector<Stream> streams_;
  std::int64_t patience_us_;
  std::vector<std::deque<Waiting>> queues_;
  std::int64_t latest_us_ = kNoTime;
  bool ended_ = false;
  // What has been given out since the file's queue was last measured.
  std::int64_t stretch_start_us_ = kNoTime;
  std::int64_t stretch_bytes_ = 0;
};

}  // namespace fgraph::internal
