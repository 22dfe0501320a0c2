#include "media/pending_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <random>

namespace fgraph::internal {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kUsualMode = 0666;

std::string PathOf(int descriptor) { return Cat("/proc/self/fd/", descriptor); }

// Negative if the system cannot make one there, or cannot open it by a path.
int OpenUnnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kUsualMode);
  if (descriptor < 0 || access(PathOf(descriptor).c_str(), W_OK) == 0) return descriptor;
  close(descriptor);
#endif
  return -1;
}

}  // namespace

std::unique_ptr<PendingFile> PendingFile::Beside(const std::string& path) {
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  // A link keeps pointing where it did.
  const fs::path target = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  const bool replaceable = fs::is_regular_file(old) && access(path.c_str(), W_OK) == 0;
  if (target.empty() || fs::is_symlink(target, ignored) || (fs::exists(old) && !replaceable)) {
    return nullptr;
  }

  const fs::path temporary = target.parent_path() / Cat(".fgraph-part-", std::random_device()());
  int descriptor = OpenUnnamed(target.parent_path());
  const bool named = descriptor < 0;
  if (named)
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kUsualMode);
  if (descriptor < 0) return nullptr;
  if (replaceable) fchmod(descriptor, static_cast<mode_t>(old.permissions()));
  return std::unique_ptr<PendingFile>(new PendingFile(descriptor, named, temporary, target));
}

PendingFile::PendingFile(int descriptor, bool named, std::string temporary, std::string target)
    : descriptor_(descriptor),
      named_(named),
      temporary_(std::move(temporary)),
      target_(std::move(target)) {}

PendingFile::~PendingFile() {
  close(descriptor_);
  if (named_) unlink(temporary_.c_str());
}

std::string PendingFile::path() const { return named_ ? temporary_ : PathOf(descriptor_); }

absl::Status PendingFile::Commit() {
  const auto reason = [] { return std::generic_category().message(errno); };
  // Only a rename can replace a file.
  if (!std::exchange(named_, false) && linkat(AT_FDCWD, PathOf(descriptor_).c_str(), AT_FDCWD,
                                              temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    return Failed("cannot write '", target_, "': ", reason());
  }
  if (std::rename(temporary_.c_str(), target_.c_str()) == 0) return absl::OkStatus();
  return Failed("cannot replace '", target_, "': ", reason(), "; the result is in '", temporary_,
                "'");
}

}  // namespace fgraph::internal
