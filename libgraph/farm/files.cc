#include "farm/files.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace fgraph::internal {
namespace {

std::string Reason() { return std::generic_category().message(errno); }

std::int64_t Nanoseconds(const timespec& time) {
  return (std::int64_t{time.tv_sec} * 1'000'000'000) + time.tv_nsec;
}

// All but the checksum.
absl::StatusOr<Fingerprint> Glance(const std::string& path) {
  struct stat facts = {};
  if (stat(path.c_str(), &facts) != 0) return CannotRead(path);
  return Fingerprint{path, facts.st_size, Nanoseconds(facts.st_mtim), Nanoseconds(facts.st_ctim),
                     ""};
}

}  // namespace

absl::Status CannotRead(const std::string& path) {
  const auto code =
      errno == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kFailedPrecondition;
  return {code, Cat("cannot read '", path, "': ", Reason())};
}

bool AddToChecksum(std::FILE* file, std::int64_t bytes, Checksum& sum) {
  std::string block(std::size_t{256} << 10, '\0');
  while (bytes > 0) {
    const std::int64_t size = std::min<std::int64_t>(bytes, std::ssize(block));
    if (std::fread(block.data(), size, 1, file) != 1) return false;
    sum.Add(std::string_view(block).substr(0, size));
    bytes -= size;
  }
  return true;
}

absl::StatusOr<AtomicFile> AtomicFile::Create(const std::string& path) {
  AtomicFile file;
  file.path_ = path;
  FGRAPH_ASSIGN_OR_RETURN(file.pending_, PendingFile::Beside(path));
  if (file.pending_ == nullptr) {
    return Failed("cannot write '", path, "': it cannot be replaced, or its folder takes no files");
  }
  file.file_.reset(std::fopen(file.pending_->path().c_str(), "wbe"));
  if (file.file_ == nullptr) return file.CannotWrite();
  return file;
}

absl::Status AtomicFile::WriteAll(const std::string& path, std::string_view bytes) {
  FGRAPH_ASSIGN_OR_RETURN(AtomicFile file, Create(path));
  FGRAPH_RETURN_IF_ERROR(file.Write(bytes));
  return file.Commit();
}

absl::Status AtomicFile::CannotWrite() const {
  return Failed("cannot write '", path_, "': ", Reason());
}

absl::Status AtomicFile::Write(std::string_view bytes) {
  if (bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file_.get()) == 1)
    return absl::OkStatus();
  return CannotWrite();
}

// A network file system may report a failure to write only now.
absl::Status AtomicFile::Commit() {
  if (std::fflush(file_.get()) != 0 || fsync(fileno(file_.get())) != 0) return CannotWrite();
  file_.reset();
  return pending_->Commit();
}

absl::StatusOr<Fingerprint> Fingerprint::Of(const std::string& path) {
  FGRAPH_ASSIGN_OR_RETURN(Fingerprint print, Glance(path));
  const FilePtr file(std::fopen(path.c_str(), "rbe"));
  Checksum sum;
  if (file == nullptr || !AddToChecksum(file.get(), print.bytes, sum)) return CannotRead(path);
  print.checksum = sum.Hex();
  return print;
}

absl::Status Fingerprint::Check() const {
  FGRAPH_ASSIGN_OR_RETURN(Fingerprint now, Glance(path));
  if (now.bytes == bytes) {
    if (now.modified == modified && now.changed == changed) return absl::OkStatus();
    FGRAPH_ASSIGN_OR_RETURN(now, Of(path));
    if (now.checksum == checksum) return absl::OkStatus();
  }
  return Failed("'", path, "' has changed since the plan was made; put it back, or plan again");
}

}  // namespace fgraph::internal
