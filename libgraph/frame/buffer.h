// The counted memory behind a Frame.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>

#include "fgraph/frame.h"

namespace fgraph::internal {

class Seal;
struct DiskCopy;

// What the last reference to ordinary memory may do.
inline constexpr Perms kOrdinaryPerms =
    Perms::kRead | Perms::kWrite | Perms::kPreserve | Perms::kReuse | Perms::kReuse2;

class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  virtual ~Buffer() = default;

  void Ref() { references_.fetch_add(1, std::memory_order_relaxed); }
  void Unref();
  // Whether the caller's reference is the only one, and all use of the others is over.
  bool unique() const { return references_.load(std::memory_order_acquire) == 1; }

  // What a reference gains by being the only one.
  virtual Perms UniquePerms() const { return kOrdinaryPerms; }

  // The checked mode's record of these samples, made on first use.
  std::shared_ptr<Seal> seal();
  // The samples are about to change, rightfully, so that record and any copy are void.
  void OpenSeal();

  // What was last written of these samples to a spill file, or null.
  std::shared_ptr<const DiskCopy> disk_copy();
  void set_disk_copy(std::shared_ptr<const DiskCopy> copy);

  // The whole picture, of which a reference may see a part.
  Size size;
  std::array<PlanePointer, 4> planes = {};
  // Roughly what keeping it alive costs.
  std::size_t bytes = 0;
  // Whether library code that works in whole vectors may run past the ends of rows.
  bool padded = false;
  // The link whose consumer lent this memory, if any.
  const void* lender = nullptr;

 private:
  std::atomic<int> references_ = 1;
  std::mutex mutex_;
  std::shared_ptr<Seal> seal_;
  std::shared_ptr<const DiskCopy> disk_copy_;
};

// The framework's way into a Frame.
struct FrameAccess {
  // The first reference to `buffer`. It gains kAlign if the planes allow.
  static Frame Make(std::unique_ptr<Buffer> buffer, const FrameShape& shape,
                    std::span<const PlanePointer> planes, Perms perms);
  static Buffer* buffer(const Frame& frame) { return frame.buffer_; }
  static std::span<const PlanePointer> planes(const Frame& frame) { return frame.planes_; }
  // Gives `frame` what it can have without a copy: all, if it is alone on ordinary memory.
  static void Promote(Frame& frame);
  // `frame` must hold kWrite.
  static WritableFrame Writable(Frame frame);
};

// Refuses a shape that is neither video nor audio, or is past the limits.
absl::Status CheckShape(const FrameShape& shape);
// How many PlanePointers a frame of that shape has, counting a palette.
int PointerCount(const FrameShape& shape);
// The bytes of samples that a frame shows.
std::size_t VisibleBytes(const Frame& frame);
// Like memcpy(), but always forwards.
void CopyRow(const std::uint8_t* from, std::uint8_t* to, int bytes);
std::string ToString(const FrameShape& shape);

inline constexpr int kPaletteColors = 256;

}  // namespace fgraph::internal
