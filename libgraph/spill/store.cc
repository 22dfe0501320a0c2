#include "spill/store.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "frame/packet.h"
#include "kernel/pending.h"

namespace fgraph::internal {

using Planes = absl::InlinedVector<PlanePointer, 4>;

// What one view of a buffer shows, on disk.
struct DiskCopy {
  SpillFile::Extent extent;
  FrameShape shape;
  Planes planes;

  bool Shows(const Frame& frame) const {
    return shape == frame.shape() &&
           std::ranges::equal(planes, FrameAccess::planes(frame), [](auto a, auto b) {
             return a.data == b.data && a.stride == b.stride;
           });
  }
};

namespace {

constexpr std::size_t kLeastTrimBytes = std::size_t{16} << 20;

// What stands behind a parked frame in place of samples.
class Parked : public Buffer {
 public:
  Perms UniquePerms() const final { return Perms::kPreserve | Perms::kReuse; }
  virtual absl::StatusOr<Frame> Fetch(Pool& pool) = 0;
};

// The samples of a frame, or the data of a packet, as runs of bytes. None is empty.
std::vector<iovec> Pieces(Frame& frame) {
  std::vector<iovec> pieces;
  const auto add = [&](const void* data, std::size_t size) {
    iovec* last = pieces.empty() ? nullptr : &pieces.back();
    if (last != nullptr && static_cast<const char*>(last->iov_base) + last->iov_len == data) {
      last->iov_len += size;
    } else if (size > 0) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): one type serves both directions.
      pieces.push_back({const_cast<void*>(data), size});
    }
  };
  if (frame.type() == MediaType::kData) add(PacketOf(frame).data, PacketOf(frame).size);
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    for (int y = 0; y < plane.height; ++y) add(plane.row(y), plane.row_bytes);
  }
  add(frame.palette().data(), frame.palette().size_bytes());
  return pieces;
}

// An empty packet has nothing to write, and one that wraps a picture only a pointer to it.
bool CanSpill(Frame& frame) {
  if (frame.type() != MediaType::kData) return true;
  const int size = PacketOf(frame).size;
  return size > 0 && std::cmp_equal(size, FrameAccess::buffer(frame)->bytes);
}

// A packet like `model`, with `size` bytes of uninitialised data if that is not 0.
absl::StatusOr<PacketPtr> PacketLike(const AVPacket& model, int size) {
  PacketPtr packet(av_packet_alloc());
  if (packet == nullptr || (size > 0 && av_new_packet(packet.get(), size) < 0) ||
      av_packet_copy_props(packet.get(), &model) < 0) {
    return OutOfMemory();
  }
  return packet;
}

class Spilled final : public Parked {
 public:
  // `header` is all of a packet but its data, or null.
  Spilled(std::shared_ptr<const DiskCopy> copy, PacketPtr header)
      : copy_(std::move(copy)), header_(std::move(header)) {}

  absl::StatusOr<Frame> Fetch(Pool& pool) override {
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, Allocate(pool));
    std::vector<iovec> pieces = Pieces(frame);
    FGRAPH_RETURN_IF_ERROR(copy_->extent.Read(pieces));
    return frame;
  }

 private:
  absl::StatusOr<Frame> Allocate(Pool& pool) const {
    if (header_ != nullptr) {
      FGRAPH_ASSIGN_OR_RETURN(PacketPtr packet, PacketLike(*header_, static_cast<int>(bytes)));
      return FromPacket(std::move(packet));
    }
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, pool.Allocate(copy_->shape));
    // Rows run as they did, for a consumer that asked to have them upward.
    if (frame.type() == MediaType::kVideo && copy_->planes[0].stride < 0) frame.FlipVertically();
    return frame;
  }

  std::shared_ptr<const DiskCopy> copy_;
  PacketPtr header_;
};

// It takes the info of `frame`.
Frame StandIn(std::unique_ptr<Parked> parked, Frame& frame) {
  parked->bytes = FrameAccess::buffer(frame)->bytes;
  const Planes nowhere(FrameAccess::planes(frame).size());
  const Perms perms = parked->UniquePerms();
  Frame stand_in = FrameAccess::Make(std::move(parked), frame.shape(), nowhere, perms);
  stand_in.info() = std::exchange(frame.info(), {});
  return stand_in;
}

// The memory that a frame keeps alive.
const Buffer& SamplesOf(const Frame& frame) {
  const Recipe* recipe = Recipe::Of(frame);
  return *FrameAccess::buffer(recipe != nullptr ? recipe->source : frame);
}

}  // namespace

class Store::Held final : public Parked {
 public:
  Held(std::shared_ptr<Store> store, Wait wait) : store_(std::move(store)), wait_(wait) {}
  ~Held() override { LetGo(); }

  // The store has been charged for it.
  void Keep(Frame frame) { frame_ = std::move(frame); }

  absl::StatusOr<Frame> Fetch(Pool& /*pool*/) override {
    // The last taker gets the reference itself, and so may write to it.
    if (unique()) return LetGo();
    const std::lock_guard lock(sharing_);
    return frame_.Share();
  }

 private:
  Frame LetGo() {
    if (!frame_) return {};
    store_->Refund(SamplesOf(frame_));
    if (wait_ == Wait::kLong) store_->NoteFreed(bytes);
    return std::move(frame_);
  }

  std::shared_ptr<Store> store_;
  Wait wait_;
  std::mutex sharing_;
  Frame frame_;
};

bool Store::Hold(Frame& frame, Wait wait) {
  std::size_t limit = wait == Wait::kLong ? budget_.long_waits : budget_.brief_waits;
  if (!CanSpill(frame)) limit = SIZE_MAX;
  auto held = std::make_unique<Held>(shared_from_this(), wait);
  if (!Charge(SamplesOf(frame), limit)) return false;
  Held& keeper = *held;
  Frame stand_in = StandIn(std::move(held), frame);
  keeper.Keep(std::exchange(frame, std::move(stand_in)));
  return true;
}

absl::StatusOr<Frame> Store::Park(Frame frame, Wait wait) {
  if (Hold(frame, wait)) return frame;
  // The branches of a split write a frame once.
  Buffer& buffer = *FrameAccess::buffer(frame);
  std::shared_ptr<const DiskCopy> copy = buffer.disk_copy();
  if (copy == nullptr || !copy->Shows(frame)) {
    std::vector<iovec> pieces = Pieces(frame);
    FGRAPH_ASSIGN_OR_RETURN(SpillFile::Extent extent, file_->Write(pieces));
    const std::span<const PlanePointer> planes = FrameAccess::planes(frame);
    copy = std::make_shared<DiskCopy>(
        DiskCopy{std::move(extent), frame.shape(), {planes.begin(), planes.end()}});
    buffer.set_disk_copy(copy);
    NoteFreed(buffer.bytes);
  }
  PacketPtr header;
  if (frame.type() == MediaType::kData) {
    FGRAPH_ASSIGN_OR_RETURN(header, PacketLike(PacketOf(frame), 0));
  }
  return StandIn(std::make_unique<Spilled>(std::move(copy), std::move(header)), frame);
}

bool Store::IsParked(const Frame& frame) {
  return !frame.Has(Perms::kRead) && dynamic_cast<Parked*>(FrameAccess::buffer(frame)) != nullptr;
}

absl::StatusOr<Frame> Store::Fetch(Frame parked, Pool& pool) {
  FGRAPH_ASSIGN_OR_RETURN(Frame frame,
                          static_cast<Parked*>(FrameAccess::buffer(parked))->Fetch(pool));
  frame.info() = std::move(parked.info());
  return frame;
}

bool Store::Charge(const Buffer& buffer, std::size_t limit) {
  const std::lock_guard lock(mutex_);
  const std::size_t cost = holders_.contains(&buffer) ? 0 : buffer.bytes + kFrameOverhead;
  if (cost > 0 && held_bytes_ + cost > limit) return false;
  ++holders_[&buffer];
  held_bytes_ += cost;
  return true;
}

void Store::Refund(const Buffer& buffer) {
  const std::lock_guard lock(mutex_);
  const auto holders = holders_.find(&buffer);
  if (--holders->second > 0) return;
  holders_.erase(holders);
  held_bytes_ -= buffer.bytes + kFrameOverhead;
}

// glibc keeps freed memory for the thread that allocated it, and for blocks that fit. Frames that
// pile up first in one place and then in another would take the budget once for each.
void Store::NoteFreed(std::size_t bytes) {
  freed_bytes_ += bytes;
  if (freed_bytes_ < std::max(budget_.long_waits / 4, kLeastTrimBytes)) return;
  freed_bytes_ = 0;
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace fgraph::internal
