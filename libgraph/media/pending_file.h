// A file that takes its name only once it is whole, so that a failed job keeps the old one.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "fgraph/status.h"

namespace fgraph::internal {

class PendingFile {
 public:
  // Null if `path` must be written directly: it is a pipe or a device, or nothing can be made
  // beside it.
  static std::unique_ptr<PendingFile> Beside(const std::string& path);

  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  // Removes it, unless it was committed.
  ~PendingFile();

  // It ends as the real name does, since some muxers look at that.
  std::string path() const { return temporary_; }
  absl::Status Commit();

 private:
  PendingFile(std::filesystem::path temporary, std::filesystem::path target)
      : temporary_(std::move(temporary)), target_(std::move(target)) {}

  std::filesystem::path temporary_;
  std::filesystem::path target_;
};

}  // namespace fgraph::internal
