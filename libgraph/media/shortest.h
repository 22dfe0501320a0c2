// The option -shortest: ends several streams when the first of them ends.
#pragma once

#include <cstdint>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph::internal {

// A frame passes once every other stream is known to last as long, so the cut does not depend on
// how far any encoder has read ahead. Sound is cut to the sample.
class Shortest final : public Filter {
 public:
  Shortest() { SetReach({}); }

  // Adds an input and an output, and returns their index.
  int AddStream(MediaType type);

 private:
  // Times are in microseconds.
  struct Lane {
    Frame next;
    std::int64_t start = 0;
    std::int64_t end = 0;
  };

  absl::Status QueryFormats(FormatQuery& query) override;
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Pass(int index);

  std::vector<Lane> lanes_;
  std::int64_t cut_ = INT64_MAX;
};

}  // namespace fgraph::internal
