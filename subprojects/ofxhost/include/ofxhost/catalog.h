// Finding plugins. Their code runs only in child processes here, so one that crashes or hangs
// harms nothing.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "ofxhost/types.h"

namespace ofxhost {

inline constexpr std::chrono::milliseconds kScanTimeLimit(10'000);

struct Bundle {
  std::string path;
  std::vector<PluginId> plugins = {};
  absl::Status status = {};  // Why it cannot be loaded.
};

// The folders of OFX_PLUGIN_PATH, then the standard one, then where this host installs its own.
std::vector<std::string> DefaultFolders();
// The folders of a list with ':' or ';' between them. An empty entry is not the current folder.
std::vector<std::string> SplitFolders(const std::string& list);

// Every *.ofx.bundle in or below `folders`, in their order and then by name.
std::vector<Bundle> Scan(const std::vector<std::string>& folders,
                         std::chrono::milliseconds time_limit = kScanTimeLimit);

// The plugin in the first of the `wanted` contexts that it has.
absl::StatusOr<Description> Describe(const PluginId& plugin, const std::vector<Context>& wanted,
                                     std::chrono::milliseconds time_limit = kScanTimeLimit);

}  // namespace ofxhost
