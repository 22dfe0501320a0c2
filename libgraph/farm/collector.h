// Takes a muxer's place, and keeps its packets for the join.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "farm/part.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

// It ends when the muxer would, or a little later: the muxer of the join makes the exact cut.
class Collector final : public Filter {
 public:
  struct Stream {
    int lane = 0;
    // Packets are written. Of pictures, only the times are noted.
    MediaType type = MediaType::kData;
    bool sparse = false;
    std::optional<std::int64_t> frame_limit = std::nullopt;
  };

  // `part` may be null if there are no packets. `cuts_sparse` is as in Muxer.
  Collector(const std::vector<Stream>& streams, bool cuts_sparse, PartWriter* part);

  const std::vector<std::int64_t>& picture_times(int input) const { return lanes_[input].times; }

 private:
  struct Lane {
    Stream stream;
    std::int64_t position_us = kNoTime;
    std::vector<std::int64_t> times = {};
  };

  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  void CutAt(std::int64_t position_us);

  std::vector<Lane> lanes_;
  bool cuts_sparse_;
  PartWriter* part_;
  std::int64_t cut_us_ = INT64_MAX;
};

}  // namespace fgraph::internal
