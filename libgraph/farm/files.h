// The little that a farm asks of the file system.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "farm/bytes.h"
#include "media/pending_file.h"

namespace fgraph::internal {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using FilePtr = std::unique_ptr<std::FILE, CloseFile>;

// "cannot read 'path': " and what errno says; NotFound if there is no such file.
absl::Status CannotRead(const std::string& path);

// Adds the next `bytes` of the file to `sum`. False if they cannot all be read.
bool AddToChecksum(std::FILE* file, std::int64_t bytes, Checksum& sum);

// A file that appears whole, and on the disk, or not at all.
class AtomicFile {
 public:
  static absl::StatusOr<AtomicFile> Create(const std::string& path);
  static absl::Status WriteAll(const std::string& path, std::string_view bytes);

  absl::Status Write(std::string_view bytes);
  absl::Status Commit();

 private:
  absl::Status CannotWrite() const;

  std::string path_;
  std::unique_ptr<PendingFile> pending_;
  FilePtr file_;
};

// What tells whether a file has changed.
struct Fingerprint {
  static absl::StatusOr<Fingerprint> Of(const std::string& path);

  // An error if the file no longer holds the same bytes. It is read only if its times have changed.
  absl::Status Check() const;

  std::string path;
  std::int64_t bytes = 0;
  // In nanoseconds. Unlike the time of modification, that of change cannot be put back.
  std::int64_t modified = 0;
  std::int64_t changed = 0;
  std::string checksum;
};

}  // namespace fgraph::internal
