// A file that takes its name only once it is whole, so that a failed job keeps the old one.
#pragma once

#include <memory>
#include <string>

#include "fgraph/status.h"

namespace fgraph::internal {

// Where the system allows, it has no name at all until then, and so is gone if the process dies.
class PendingFile {
 public:
  // Null if `path` must be written directly: it is a pipe or a device, or its folder takes no new
  // files. A full disk is an error, since writing directly would only destroy the old file.
  static absl::StatusOr<std::unique_ptr<PendingFile>> Beside(const std::string& path);

  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  // Removes it, unless it was committed.
  ~PendingFile();

  // What to open to write it.
  const std::string& url() const { return url_; }
  std::string path() const { return url_.substr(url_.find(':') + 1); }
  absl::Status Commit();

 private:
  PendingFile(std::string temporary, std::string target);

  int descriptor_ = -1;
  bool named_ = false;  // As `temporary_`.
  std::string temporary_;
  std::string target_;
  std::string url_;
};

}  // namespace fgraph::internal
