// The options -ss, -t and -to: keeps a span of a stream, to the sample.
#pragma once

#include <cstdint>
#include <optional>

#include "fgraph/filter.h"

namespace fgraph::internal {

class TimeWindow final : public Filter {
 public:
  struct Settings {
    // On the input's clock. What is before it is dropped.
    std::optional<Duration> start = std::nullopt;
    std::optional<Duration> length = std::nullopt;
    // The length counts from the first frame. Without this, frames that begin so long after
    // `start`, or after 0, are dropped as well, so a stream that starts late is shorter.
    bool from_first_frame = false;
    // It is added to the times of what passes.
    Duration shift = {};
  };

  TimeWindow(MediaType type, const Settings& settings);

 private:
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;

  Settings settings_;
  // Times are in ticks for video, and in samples for audio.
  Rational unit_;
  std::int64_t end_ = kNoTime;
  std::int64_t last_start_ = kNoTime;  // Frames must begin before it.
  std::int64_t next_ = 0;
};

}  // namespace fgraph::internal
