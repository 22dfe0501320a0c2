// Parked frames: those that wait, in memory while the budget lasts and on disk after that.
//
// A parked frame is a stand-in with the shape and info of the real one, but no kRead. A frame never
// moves once it is parked: it is the newcomers that go to the disk. For a queue or a stack that
// writes no more than evicting would, and no thread touches another's frames.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "frame/buffer.h"
#include "frame/pool.h"
#include "spill/budget.h"
#include "spill/spill_file.h"

namespace fgraph::internal {

enum class Wait : std::uint8_t { kNone, kBrief, kLong };

// Roughly what a waiting frame costs besides its samples, wherever those are.
inline constexpr std::size_t kFrameOverhead = 768;

// A graph has one, which its parked frames keep alive. Any thread may use it.
class Store : public std::enable_shared_from_this<Store> {
 public:
  explicit Store(const Budget& budget) : budget_(budget) {}

  // Replaces `frame` with a stand-in that keeps it in memory, if there is room. It has kPreserve,
  // and may be pending. References to one buffer take room once.
  bool Hold(Frame& frame, Wait wait);
  // Holds `frame`, or else writes it to the file. It has kPreserve and kRead.
  absl::StatusOr<Frame> Park(Frame frame, Wait wait);

  static bool IsParked(const Frame& frame);
  // What a parked frame stands for, with the stand-in's info.
  static absl::StatusOr<Frame> Fetch(Frame parked, Pool& pool);

 private:
  class Held;

  // `limit` is what all that is held may come to.
  bool Charge(const Buffer& buffer, std::size_t limit);
  void Refund(const Buffer& buffer);
  // That many bytes of frames have been let go, and may never be asked for again.
  void NoteFreed(std::size_t bytes);

  const Budget budget_;
  const std::shared_ptr<SpillFile> file_ = std::make_shared<SpillFile>();

  std::mutex mutex_;
  std::unordered_map<const Buffer*, int> holders_;
  std::size_t held_bytes_ = 0;
  std::atomic<std::size_t> freed_bytes_ = 0;
};

}  // namespace fgraph::internal
