#include "spill/budget.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "frame/pool.h"

namespace fgraph::internal {
namespace {

using std::filesystem::path;

void Tighten(std::optional<std::int64_t>& limit, const path& file) {
  std::string word;
  std::ifstream(file) >> word;
  // A group without a limit says "max".
  if (std::int64_t bytes = 0; absl::SimpleAtoi(word, &bytes) && bytes > 0) {
    limit = std::min(bytes, limit.value_or(bytes));
  }
}

std::int64_t ProcessLimit() {
  const std::int64_t machine = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  return std::min(machine, ControlGroupLimit().value_or(machine));
}

}  // namespace

Budget Budget::Of(std::int64_t max_memory) {
  const auto eighth =
      static_cast<std::size_t>(max_memory > 0 ? max_memory : ProcessLimit() / 4) / 8;
  return {.long_waits = 5 * eighth,
          .brief_waits = 6 * eighth,
          .batches = eighth,
          .idle = std::min(eighth, Pool::kMaxIdleBytes),
          .read_ahead = eighth / 2};
}

std::optional<std::int64_t> ControlGroupLimit(const std::string& root) {
  std::optional<std::int64_t> limit;
  std::ifstream groups(path(root) / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // "number:controllers:path", where version 2 names no controllers.
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const bool unified = fields[1].empty();
    const std::vector<std::string> controllers = absl::StrSplit(fields[1], ',');
    if (!unified && std::ranges::count(controllers, "memory") == 0) continue;

    // A container sees its own group at the top, whatever its path.
    path folder = path(root) / (unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    const char* file = unified ? "memory.max" : "memory.limit_in_bytes";
    Tighten(limit, folder / file);
    for (const path& name : path(fields[2]).relative_path()) {
      folder /= name;
      Tighten(limit, folder / file);
    }
  }
  return limit;
}

}  // namespace fgraph::internal
