// Shares the strips of a picture among threads that may come late, or never.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

namespace fgraph::internal {

// Every cut costs a kernel its running state, so each share is one run of neighbouring strips. A
// thread that has finished its own takes the far half of the longest that is left.
class StripQueue {
 public:
  // No run of fewer than `least` strips is cut off another.
  StripQueue(int strips, int shares, int least);

  // The next strip for the one thread that works on `share`, or nothing if it may stop.
  std::optional<int> Next(int share);

 private:
  struct alignas(8) Run {
    std::int32_t next = 0;
    std::int32_t end = 0;
  };
  struct alignas(64) Share {
    std::atomic<Run> run;
  };

  std::optional<Run> Steal();

  std::vector<Share> shares_;
  int least_;
};

}  // namespace fgraph::internal
