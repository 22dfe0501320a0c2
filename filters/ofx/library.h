// Finding a plugin by what the user calls it.
#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "fgraph/status.h"
#include "ofx/settings.h"
#include "ofxhost/catalog.h"

namespace fgraph::openfx {

// Scans each list of folders once. Any thread may use it.
class Library {
 public:
  // By `plugin`, `version` and `path`. An error suggests the nearest name.
  absl::StatusOr<ofxhost::PluginId> Find(const Settings& settings);

 private:
  std::mutex mutex_;
  std::map<std::vector<std::string>, std::vector<ofxhost::Bundle>> scans_;
};

std::string VersionOf(const ofxhost::PluginId& plugin);
// What follows the last '.' or ':' of an identifier.
std::string LastPart(const std::string& identifier);

}  // namespace fgraph::openfx
