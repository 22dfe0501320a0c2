#include "media/pending_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <random>

namespace fgraph::internal {

namespace fs = std::filesystem;

std::unique_ptr<PendingFile> PendingFile::Beside(const std::string& path) {
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  // A link keeps pointing where it did.
  const fs::path target = fs::weakly_canonical(path, ignored);
  const bool replaceable = fs::is_regular_file(old) && access(path.c_str(), W_OK) == 0;
  if (target.empty() || fs::is_symlink(target, ignored) || (fs::exists(old) && !replaceable))
    return nullptr;

  const fs::path temporary =
      target.parent_path() / Cat(".part-", std::random_device()(), "-", target.filename().string());
  const int made = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (made < 0) return nullptr;
  close(made);
  if (replaceable) fs::permissions(temporary, old.permissions(), ignored);
  return std::unique_ptr<PendingFile>(new PendingFile(temporary, target));
}

PendingFile::~PendingFile() {
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

absl::Status PendingFile::Commit() {
  std::error_code error;
  const fs::path whole = std::exchange(temporary_, {});
  fs::rename(whole, target_, error);
  if (!error) return absl::OkStatus();
  return Failed("cannot replace '", target_.string(), "': ", error.message(),
                "; the result is in '", whole.string(), "'");
}

}  // namespace fgraph::internal
