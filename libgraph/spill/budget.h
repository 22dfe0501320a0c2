// How much memory a graph may use, and for what.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace fgraph::internal {

// The shares of GraphOptions::max_memory, in bytes.
struct Budget {
  // 0 stands for a quarter of what the process may use.
  static Budget Of(std::int64_t max_memory);

  // A frame that will wait long stays in memory while all that are parked take less than this.
  std::size_t long_waits = 0;
  // The same for one that will soon move on. It is more, so that a filter that holds a whole clip
  // does not send every other frame to the disk.
  std::size_t brief_waits = 0;
  // For the small frames that wait on links without being parked, over all links.
  std::size_t batches = 0;
  // For the pool's unused blocks.
  std::size_t idle = 0;
  // No larger frame is made before it is asked for.
  std::size_t read_ahead = 0;
};

// The tightest memory limit on this process's control group and those above it, in either version
// of the interface. `root` is where /proc and /sys are found.
std::optional<std::int64_t> ControlGroupLimit(const std::string& root = "/");

}  // namespace fgraph::internal
