// Stream copy: passes the packets of a span of time from a demuxer to a muxer.
#pragma once

#include <cstdint>
#include <optional>

#include "base/handles.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

// Describes `from` in `to`, a stream of `file`.
absl::Status CopyParameters(const AVStream& from, const AVFormatContext& file, AVStream& to);

// The output starts with a key frame, so it may start before `start` or after it.
class Copier final : public Filter {
 public:
  // Times are on the input's clock.
  struct Settings {
    // It becomes time 0, and packets that are due before it are dropped.
    std::optional<Duration> start = std::nullopt;
    std::optional<Duration> end = std::nullopt;
    // Subtitles are cut to begin no earlier than this. Pictures before it are needed for decoding.
    std::optional<Duration> visible_from = std::nullopt;
    std::optional<std::int64_t> frame_limit = std::nullopt;
    // For a bare stream: pictures are timed by counting them at this rate.
    std::optional<FrameRate> rate = std::nullopt;
  };

  Copier(const AVStream& stream, const Settings& settings);

 private:
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  // Whether the packet is wanted. It may be shortened.
  bool Admit(AVPacket& packet) const;

  Settings settings_;
  bool sparse_;
  bool cover_;
  int delay_;  // How many pictures are decoded before the first is shown.
  Rational frame_rate_;
  std::int64_t next_dts_ = kNoTime;
};

}  // namespace fgraph::internal
