// Gives a muxer one stream's packets, from one part after another.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "base/handles.h"
#include "farm/part.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

class Player final : public Filter {
 public:
  // An error if a part was not encoded as `stream` says.
  static absl::StatusOr<std::unique_ptr<Player>> Open(std::vector<PartName> parts, int lane,
                                                      const AVStream& stream);

 private:
  Player(std::vector<PartName> parts, int lane);

  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status Examine(const PartName& name, const AVStream& stream);
  void Reorder(AVPacket& packet);

  std::vector<PartName> parts_;
  int lane_;
  std::size_t next_part_ = 0;
  std::optional<PartReader> reader_;
  // How many pictures are decoded before the first is shown, and the times still to be given out.
  int delay_ = 0;
  std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> times_;
};

}  // namespace fgraph::internal
