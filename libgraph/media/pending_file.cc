#include "media/pending_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <random>

namespace fgraph::internal {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kUsualMode = 0666;

bool IsShortage(int error) {
  return error == ENOSPC || error == EDQUOT || error == EMFILE || error == ENFILE ||
         error == ENOMEM;
}

// It cannot throw, and so leave the descriptor open.
std::array<char, 32> PathOf(int descriptor) {
  std::array<char, 32> path = {};
  std::snprintf(path.data(), path.size(), "/proc/self/fd/%d", descriptor);
  return path;
}

// Negative if the system cannot make one there, or cannot open it by a path.
int OpenUnnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kUsualMode);
  if (descriptor < 0 || access(PathOf(descriptor).data(), W_OK) == 0) return descriptor;
  close(descriptor);
#endif
  return -1;
}

}  // namespace

absl::StatusOr<std::unique_ptr<PendingFile>> PendingFile::Beside(const std::string& path) {
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  // A link keeps pointing where it did.
  const fs::path target = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  const bool replaceable = fs::is_regular_file(old) && access(path.c_str(), W_OK) == 0;
  if (target.empty() || fs::is_symlink(target, ignored) || (fs::exists(old) && !replaceable)) {
    return nullptr;
  }

  const fs::path temporary = target.parent_path() / Cat(".fgraph-part-", std::random_device()());
  std::unique_ptr<PendingFile> file(new PendingFile(temporary, target));
  int& descriptor = file->descriptor_;
  descriptor = OpenUnnamed(target.parent_path());
  if (descriptor < 0) {
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kUsualMode);
    const int error = errno;
    if (descriptor < 0 && IsShortage(error)) {
      return Failed("cannot write '", path, "': ", std::generic_category().message(error));
    }
    if (descriptor < 0) return nullptr;
    file->named_ = true;
  }
  if (replaceable) fchmod(descriptor, static_cast<mode_t>(old.permissions()));
  file->url_ = Cat("file:", file->named_ ? file->temporary_ : PathOf(descriptor).data());
  return file;
}

PendingFile::PendingFile(std::string temporary, std::string target)
    : temporary_(std::move(temporary)), target_(std::move(target)) {}

PendingFile::~PendingFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (named_) unlink(temporary_.c_str());
}

absl::Status PendingFile::Commit() {
  const auto reason = [] { return std::generic_category().message(errno); };
  // Only a rename can replace a file.
  if (!std::exchange(named_, false) && linkat(AT_FDCWD, PathOf(descriptor_).data(), AT_FDCWD,
                                              temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    return Failed("cannot write '", target_, "': ", reason());
  }
  if (std::rename(temporary_.c_str(), target_.c_str()) == 0) return absl::OkStatus();
  return Failed("cannot replace '", target_, "': ", reason(), "; the result is in '", temporary_,
                "'");
}

}  // namespace fgraph::internal
