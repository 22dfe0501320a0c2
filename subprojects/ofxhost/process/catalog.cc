#include "ofxhost/catalog.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <thread>

#include "absl/strings/str_split.h"
#include "host/plugin.h"
#include "process/child.h"

namespace ofxhost {
namespace {

namespace fs = std::filesystem;

// Children mostly wait on the disk, and one that hangs should not hold up the rest.
constexpr std::size_t kScansAtOnce = 8;
constexpr int kDeepestFolder = 8;
constexpr std::string_view kBundleEnding = ".ofx.bundle";

template <class Result>
absl::StatusOr<Result> AskNewChild(const Message& request, std::chrono::milliseconds time_limit) {
  const absl::StatusOr<std::unique_ptr<Child>> child = Child::Spawn(/*quiet=*/true);
  OFXHOST_RETURN_IF_ERROR(child.status());
  const auto deadline = std::chrono::steady_clock::now() + time_limit;
  absl::StatusOr<Message> reply = (*child)->Ask(
      request, [&] { return std::chrono::steady_clock::now() > deadline; },
      [](Verb, Message&) { return Message::Of(Verb::kReply); });
  OFXHOST_RETURN_IF_ERROR(reply.status());
  Result result;
  if (!reply->Read(result)) return absl::DataLossError("it garbled its process");
  return result;
}

std::vector<fs::path> FindBundles(const fs::path& folder) {
  std::error_code error;
  if (folder.string().ends_with(kBundleEnding) && fs::exists(folder, error)) return {folder};
  std::vector<fs::path> found;
  const auto options = fs::directory_options::follow_directory_symlink |
                       fs::directory_options::skip_permission_denied;
  for (fs::recursive_directory_iterator entry(folder, options, error), end; entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    // The standard hides what starts with '@'.
    const bool hidden = name.starts_with('@');
    const bool bundle = name.ends_with(kBundleEnding);
    if (bundle && !hidden) found.push_back(entry->path());
    if (bundle || hidden || entry.depth() >= kDeepestFolder) entry.disable_recursion_pending();
  }
  std::ranges::sort(found);
  return found;
}

void Examine(Bundle& bundle, std::chrono::milliseconds time_limit) {
  const fs::path folder = bundle.path;
  const fs::path binary = fs::path("Contents") / OFXHOST_ARCHITECTURE / folder.stem();
  std::error_code ignored;
  if (!fs::exists(folder / binary, ignored)) {
    bundle.status = absl::NotFoundError("it has no " + binary.string());
    return;
  }
  auto plugins = AskNewChild<std::vector<PluginId>>(
      Message::Of(Verb::kList, (folder / binary).string()), time_limit);
  bundle.status = plugins.status();
  if (plugins.ok()) bundle.plugins = *std::move(plugins);
}

}  // namespace

std::vector<std::string> SplitFolders(const std::string& list) {
  return absl::StrSplit(list, absl::ByAnyChar(":;"), absl::SkipEmpty());
}

std::vector<std::string> DefaultFolders() {
  const char* list =
      std::getenv("OFX_PLUGIN_PATH");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  std::vector<std::string> folders = SplitFolders(list != nullptr ? list : "");
  for (const char* folder : {"/usr/OFX/Plugins", OFXHOST_INSTALLED_PLUGINS}) {
    if (std::ranges::count(folders, folder) == 0) folders.emplace_back(folder);
  }
  return folders;
}

std::vector<Bundle> Scan(const std::vector<std::string>& folders,
                         std::chrono::milliseconds time_limit) {
  std::vector<Bundle> bundles;
  std::set<fs::path> seen;
  for (const std::string& folder : folders) {
    for (const fs::path& path : FindBundles(folder)) {
      std::error_code ignored;
      if (seen.insert(fs::weakly_canonical(path, ignored)).second)
        bundles.push_back({fs::absolute(path, ignored)});
    }
  }
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> scanners(std::min(kScansAtOnce, bundles.size()));
  for (std::jthread& scanner : scanners) {
    scanner = std::jthread([&] {
      for (std::size_t i = next++; i < bundles.size(); i = next++) Examine(bundles[i], time_limit);
    });
  }
  scanners.clear();
  return bundles;
}

absl::StatusOr<Description> Describe(const PluginId& plugin, const std::vector<Context>& wanted,
                                     std::chrono::milliseconds time_limit) {
  absl::StatusOr<Description> description =
      AskNewChild<Description>(Message::Of(Verb::kDescribe, plugin, wanted), time_limit);
  const absl::Status& status = description.status();
  if (!absl::IsAborted(status) && !absl::IsDeadlineExceeded(status)) return description;
  return absl::Status(status.code(), plugin.identifier + ": " + std::string(status.message()));
}

}  // namespace ofxhost
