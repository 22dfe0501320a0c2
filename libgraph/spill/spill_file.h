// The temporary file that takes what does not fit in memory.
#pragma once

#include <sys/uio.h>

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "fgraph/status.h"

namespace fgraph::internal {

// It is made on first use, in $TMPDIR or else /var/tmp, since /tmp is often memory. It has no name,
// so nothing is left however the process ends. Any thread may use it.
class SpillFile : public std::enable_shared_from_this<SpillFile> {
 public:
  // A run of the file's bytes, which is used again once this is destroyed.
  class Extent {
   public:
    Extent(Extent&&) = default;
    Extent& operator=(Extent&&) = delete;
    ~Extent();

    // `pieces` add up to what was written.
    absl::Status Read(std::span<iovec> pieces) const;

   private:
    friend class SpillFile;
    Extent(std::shared_ptr<SpillFile> file, std::int64_t offset, std::int64_t size)
        : file_(std::move(file)), offset_(offset), size_(size) {}

    std::shared_ptr<SpillFile> file_;
    std::int64_t offset_;
    std::int64_t size_;
  };

  SpillFile() = default;
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;
  ~SpillFile();

  // Like Extent::Read(), it leaves `pieces` in no useful state.
  absl::StatusOr<Extent> Write(std::span<iovec> pieces);

  // Where the last extent ends.
  std::int64_t size();

 private:
  absl::Status Open();
  absl::StatusOr<Extent> Reserve(std::int64_t size);
  void Release(std::int64_t offset, std::int64_t size);
  void AddGap(std::int64_t offset, std::int64_t size);
  void RemoveGap(std::int64_t offset, std::int64_t size);
  absl::Status CannotWrite(int error) const;

  std::mutex mutex_;
  int descriptor_ = -1;
  std::string folder_;
  std::int64_t end_ = 0;
  // The unused runs before `end_`, of which no two touch: sizes by offset, and (size, offset).
  std::map<std::int64_t, std::int64_t> gaps_;
  std::set<std::pair<std::int64_t, std::int64_t>> gaps_by_size_;
};

}  // namespace fgraph::internal
