// Gives large packets the memory of frames: aligned, in huge pages, and used again.
//
// A raw picture is decoded where its packet lies, and libavformat has no hook for allocating one.
// From malloc() it would be unaligned and in small pages, which costs a light job a fifth of its
// time. So the command defines the function of libavutil's that packets come from, and the dynamic
// linker prefers it. That is a choice for a whole process, which is why the library does not make
// it. Where FFmpeg is linked statically this definition gives way, and only speed is lost.
#include <dlfcn.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <new>
#include <tuple>
#include <utility>

#include "fgraph/frame.h"

extern "C" {
#include <libavutil/buffer.h>
}

namespace fgraph::command {
namespace {

constexpr std::size_t kLeastBytes = std::size_t{1} << 20;
constexpr std::size_t kMostBytes = std::size_t{128} << 20;
constexpr int kRowBytes = 16 << 10;
constexpr std::size_t kMaxIdleBlocks = 4;

// One block, held as a grey picture whose rows abut. It moves between lists without allocating.
using Block = std::list<WritableFrame>;

class Blocks {
 public:
  // Null if that size is better left to libavutil, or if memory has run out.
  static AVBufferRef* Lend(std::size_t size) try {
    if (size < kLeastBytes || size > kMostBytes) return nullptr;
    auto block = std::make_unique<Block>(Get().Take(static_cast<int>(size / kRowBytes) + 1));
    if (block->empty()) return nullptr;
    AVBufferRef* buffer =
        av_buffer_create(block->front().mutable_plane(0).data, size, Return, block.get(), 0);
    if (buffer != nullptr) std::ignore = block.release();
    return buffer;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }

 private:
  // It is never destroyed, as a library may let go of a packet while the process ends.
  static Blocks& Get() {
    static Blocks& blocks = *new Blocks();
    return blocks;
  }

  Block Take(int rows) {
    Block block;
    {
      const std::lock_guard lock(mutex_);
      const auto fitting = std::ranges::find_if(idle_, [rows](const Frame& frame) {
        return frame.height() >= rows && frame.height() <= rows + (rows / 8);
      });
      if (fitting != idle_.end()) block.splice(block.end(), idle_, fitting);
    }
    if (!block.empty()) return block;
    auto fresh = WritableFrame::Allocate(
        {.pixel_format = AV_PIX_FMT_GRAY8, .width = kRowBytes, .height = rows});
    if (fresh.ok()) block.push_back(*std::move(fresh));
    return block;
  }

  static void Return(void* opaque, std::uint8_t* /*data*/) {
    const std::unique_ptr<Block> block(static_cast<Block*>(opaque));
    Blocks& blocks = Get();
    const std::lock_guard lock(blocks.mutex_);
    blocks.idle_.splice(blocks.idle_.begin(), *block);
    if (blocks.idle_.size() > kMaxIdleBlocks) blocks.idle_.pop_back();
  }

  std::mutex mutex_;
  std::list<WritableFrame> idle_;  // The most recently used is first.
};

}  // namespace
}  // namespace fgraph::command

// libavutil grows a buffer that it did not allocate by copying it, so only new ones concern us.
extern "C" [[gnu::weak]] int av_buffer_realloc(AVBufferRef** buf, std::size_t size) {
  if (*buf == nullptr) {
    *buf = fgraph::command::Blocks::Lend(size);
    if (*buf != nullptr) return 0;
  }
  static auto* const original =
      reinterpret_cast<decltype(&av_buffer_realloc)>(dlsym(RTLD_NEXT, "av_buffer_realloc"));
  return original(buf, size);
}
