#include "spill/spill_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <new>
#include <system_error>

namespace fgraph::internal {
namespace {

// Calls preadv() or pwritev() until all is moved. Gives 0, or the number of the error.
template <class Move>
int MoveAll(Move move, int descriptor, std::span<iovec> pieces, std::int64_t offset) {
  while (!pieces.empty()) {
    const int count = static_cast<int>(std::min<std::size_t>(pieces.size(), IOV_MAX));
    const ssize_t moved = move(descriptor, pieces.data(), count, offset);
    if (moved < 0 && errno == EINTR) continue;
    if (moved <= 0) return moved < 0 ? errno : EIO;
    offset += moved;
    for (auto left = static_cast<std::size_t>(moved); left > 0;) {
      iovec& piece = pieces.front();
      const std::size_t done = std::min(left, piece.iov_len);
      piece = {static_cast<char*>(piece.iov_base) + done, piece.iov_len - done};
      left -= done;
      if (piece.iov_len == 0) pieces = pieces.subspan(1);
    }
  }
  return 0;
}

}  // namespace

SpillFile::Extent::~Extent() {
  if (file_ == nullptr) return;
  try {
    file_->Release(offset_, size_);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the run just stays unused.
  }
}

absl::Status SpillFile::Extent::Read(std::span<iovec> pieces) const {
  const int error = MoveAll(preadv, file_->descriptor_, pieces, offset_);
  if (error == 0) return absl::OkStatus();
  return absl::DataLossError(Cat("cannot read frames back from the temporary file in '",
                                 file_->folder_, "': ", std::generic_category().message(error)));
}

SpillFile::~SpillFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status SpillFile::CannotWrite(int error) const {
  return absl::ResourceExhaustedError(
      Cat("the frames that must wait do not fit in memory, and cannot go to a temporary file in '",
          folder_, "': ", std::generic_category().message(error),
          "; set TMPDIR to a folder with room, or raise -max_memory"));
}

absl::Status SpillFile::Open() {
  const char* named = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): we never set any.
  folder_ = named != nullptr && *named != '\0' ? named : "/var/tmp";
  std::string path = folder_ + "/fgraph-XXXXXX";
  descriptor_ = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor_ < 0) return CannotWrite(errno);
  unlink(path.c_str());
  return absl::OkStatus();
}

absl::StatusOr<SpillFile::Extent> SpillFile::Write(std::span<iovec> pieces) {
  std::int64_t size = 0;
  for (const iovec& piece : pieces) size += static_cast<std::int64_t>(piece.iov_len);
  absl::StatusOr<Extent> extent = Reserve(size);
  if (!extent.ok()) return extent;
  const int error = MoveAll(pwritev, descriptor_, pieces, extent->offset_);
  if (error != 0) return CannotWrite(error);
  return extent;
}

std::int64_t SpillFile::size() {
  const std::lock_guard lock(mutex_);
  return end_;
}

absl::StatusOr<SpillFile::Extent> SpillFile::Reserve(std::int64_t size) {
  const std::lock_guard lock(mutex_);
  if (descriptor_ < 0) FGRAPH_RETURN_IF_ERROR(Open());
  const auto best = gaps_by_size_.lower_bound({size, 0});
  if (best == gaps_by_size_.end()) {
    return Extent(shared_from_this(), std::exchange(end_, end_ + size), size);
  }
  const auto [room, offset] = *best;
  RemoveGap(offset, room);
  if (room > size) AddGap(offset + size, room - size);
  return Extent(shared_from_this(), offset, size);
}

void SpillFile::Release(std::int64_t offset, std::int64_t size) {
  const std::lock_guard lock(mutex_);
  if (const auto after = gaps_.find(offset + size); after != gaps_.end()) {
    size += after->second;
    RemoveGap(after->first, after->second);
  }
  if (const auto after = gaps_.lower_bound(offset); after != gaps_.begin()) {
    if (const auto [start, length] = *std::prev(after); start + length == offset) {
      RemoveGap(start, length);
      offset = start;
      size += length;
    }
  }
  if (offset + size == end_) {
    end_ = offset;
  } else {
    AddGap(offset, size);
  }
}

void SpillFile::AddGap(std::int64_t offset, std::int64_t size) {
  gaps_.emplace(offset, size);
  gaps_by_size_.emplace(size, offset);
}

void SpillFile::RemoveGap(std::int64_t offset, std::int64_t size) {
  gaps_.erase(offset);
  gaps_by_size_.erase({size, offset});
}

}  // namespace fgraph::internal
