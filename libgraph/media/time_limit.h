// The option -t: ends a stream after so long, to the sample.
#pragma once

#include <cstdint>

#include "fgraph/filter.h"

namespace fgraph::internal {

class TimeLimit final : public Filter {
 public:
  // An input's limit counts from its first frame. An output's also stops at that time on the
  // file's clock, so a stream that starts late is shorter.
  enum class Side : std::uint8_t { kInput, kOutput };

  TimeLimit(MediaType type, Duration limit, Side side);

 private:
  absl::Status FilterFrame(int input, Frame frame) override;

  Duration limit_;
  Side side_;
  std::int64_t end_ = kNoTime;  // In ticks for video, and in samples for audio.
  std::int64_t next_ = 0;
};

}  // namespace fgraph::internal
