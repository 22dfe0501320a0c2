#include "frame/pool.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <new>

#include "fgraph/row_kernel.h"
#include "frame/buffer.h"
#include "frame/huge_pages.h"

namespace fgraph::internal {
namespace {

constexpr std::size_t kMaxIdleBlocks = 256;
constexpr std::size_t kAlwaysIdleBlocks = 4;
// Room after each plane for vector code that reads or writes a little past the end.
constexpr std::size_t kTailBytes = std::size_t{2} * kAlignment;

class PooledBuffer final : public Buffer {
 public:
  PooledBuffer(std::shared_ptr<Pool> pool, Pool::Block block)
      : pool_(std::move(pool)), block_(std::move(block)) {
    bytes = block_.size;
    padded = true;
  }
  ~PooledBuffer() override { pool_->Recycle(std::move(block_)); }

 private:
  std::shared_ptr<Pool> pool_;
  Pool::Block block_;
};

struct Extent {
  std::size_t stride = 0;
  std::size_t rows = 1;

  std::size_t bytes() const { return (stride * rows) + kTailBytes; }
};

Extent PlaneExtent(const FrameShape& shape, int plane) {
  if (shape.pixel_format == AV_PIX_FMT_NONE) {
    const int channels = shape.channel_layout.channels / PointerCount(shape);
    // Audio frames vary in length; few sizes make for more reuse.
    const std::size_t samples = std::bit_ceil(static_cast<std::size_t>(shape.sample_count));
    const std::size_t bytes = samples * channels * av_get_bytes_per_sample(shape.sample_format);
    return {RoundUp<std::size_t>(bytes, kAlignment)};
  }
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  if (plane == layout.plane_count) return {kPaletteColors * sizeof(std::uint32_t)};
  const int row_bytes =
      layout.RowBytes(plane, RoundUp(shape.width, kPaddedPixels << layout.planes[plane].shift_x));
  // libswscale works on pairs of rows.
  const int rows = layout.PlaneHeight(plane, RoundUp(shape.height, 2));
  return {RoundUp<std::size_t>(row_bytes, kAlignment), static_cast<std::size_t>(rows)};
}

}  // namespace

void Pool::Free::operator()(std::uint8_t* memory) const { std::free(memory); }

absl::StatusOr<WritableFrame> Pool::Allocate(const FrameShape& shape) {
  FGRAPH_RETURN_IF_ERROR(CheckShape(shape));
  absl::InlinedVector<Extent, 4> extents(PointerCount(shape));
  std::size_t size = 0;
  for (std::size_t p = 0; p < extents.size(); ++p) {
    extents[p] = PlaneExtent(shape, static_cast<int>(p));
    size += extents[p].bytes();
  }

  Block block = Take(size);
  if (block.memory == nullptr) {
    return absl::ResourceExhaustedError(Cat("out of memory for a frame of ", ToString(shape)));
  }
  absl::InlinedVector<PlanePointer, 4> planes;
  std::uint8_t* next = block.memory.get();
  for (const Extent& extent : extents) {
    planes.push_back({next, static_cast<std::ptrdiff_t>(extent.stride)});
    next += extent.bytes();
  }
  return FrameAccess::Writable(
      FrameAccess::Make(std::make_unique<PooledBuffer>(shared_from_this(), std::move(block)), shape,
                        planes, kOrdinaryPerms));
}

Pool::Block Pool::Take(std::size_t size) {
  size = Footprint(size);
  {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(idle_.rbegin(), idle_.rend(), size, &Block::size);
    if (found != idle_.rend()) {
      Block block = std::move(*found);
      idle_.erase(std::next(found).base());
      idle_bytes_ -= size;
      return block;
    }
  }
  std::unique_ptr<std::uint8_t, Free> memory(AllocatePages(size));
  return memory == nullptr ? Block() : Block{std::move(memory), size};
}

void Pool::Recycle(Block block) {
  const std::lock_guard lock(mutex_);
  try {
    idle_.push_back(std::move(block));
  } catch (const std::bad_alloc&) {
    return;  // Destructors call this. The block is freed instead.
  }
  idle_bytes_ += idle_.back().size;
  while (idle_.size() > kMaxIdleBlocks ||
         (idle_bytes_ > max_idle_bytes_ && idle_.size() > kAlwaysIdleBlocks)) {
    idle_bytes_ -= idle_.front().size;
    idle_.erase(idle_.begin());
  }
}

}  // namespace fgraph::internal
