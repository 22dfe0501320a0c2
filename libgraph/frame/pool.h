// Ordinary memory for frames, used again once their last references go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph::internal {

// A graph has one, so the block that a filter has just let go, and that is still in cache, serves
// the next. Frames keep it alive. Any thread may use it.
class Pool : public std::enable_shared_from_this<Pool> {
 public:
  struct Free {
    void operator()(std::uint8_t* memory) const;
  };
  struct Block {
    std::unique_ptr<std::uint8_t, Free> memory;
    std::size_t size = 0;
  };

  static constexpr std::size_t kMaxIdleBytes = std::size_t{64} << 20;

  // It keeps that much for use again, or a few blocks of any size.
  explicit Pool(std::size_t max_idle_bytes = kMaxIdleBytes) : max_idle_bytes_(max_idle_bytes) {}

  // A frame with every permission.
  absl::StatusOr<WritableFrame> Allocate(const FrameShape& shape);

  // At least that many aligned bytes, to give back when done. There are none if memory has run out.
  Block Take(std::size_t size);
  void Recycle(Block block);

 private:
  const std::size_t max_idle_bytes_;
  std::mutex mutex_;
  std::vector<Block> idle_;  // The most recently used is last.
  std::size_t idle_bytes_ = 0;
};

template <class T>
constexpr T RoundUp(T value, T multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace fgraph::internal
