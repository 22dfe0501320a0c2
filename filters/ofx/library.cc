#include "ofx/library.h"

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"

namespace fgraph::openfx {
namespace {

using ofxhost::Bundle;
using ofxhost::PluginId;

// The plugins that `name` is the identifier of or, failing that, the end of.
std::vector<PluginId> Matching(const std::string& name, const std::vector<Bundle>& bundles) {
  std::vector<PluginId> whole;
  std::vector<PluginId> part;
  for (const Bundle& bundle : bundles) {
    for (const PluginId& plugin : bundle.plugins) {
      const std::string& identifier = plugin.identifier;
      if (identifier == name) whole.push_back(plugin);
      if (absl::EndsWithIgnoreCase("." + identifier, "." + name) ||
          absl::EndsWithIgnoreCase(identifier, ":" + name)) {
        part.push_back(plugin);
      }
    }
  }
  return whole.empty() ? part : whole;
}

absl::Status NotFound(const std::string& name, const std::vector<std::string>& folders,
                      const std::vector<Bundle>& bundles) {
  std::vector<std::string> known;
  std::string broken;
  std::string containing;
  for (const Bundle& bundle : bundles) {
    if (!bundle.status.ok())
      broken += Cat("; ", bundle.path, " cannot be loaded: ", std::string(bundle.status.message()));
    for (const PluginId& plugin : bundle.plugins) {
      known.push_back(name.find('.') == std::string::npos ? LastPart(plugin.identifier)
                                                          : plugin.identifier);
      if (containing.empty() && absl::StartsWithIgnoreCase(known.back(), name))
        containing = known.back();
    }
  }
  const std::string hint =
      containing.empty() ? DidYouMean(name, known) : Cat("; did you mean '", containing, "'?");
  if (!hint.empty()) return InvalidOption("plugin", Cat("no plugin '", name, "'", hint));
  return InvalidOption("plugin", Cat("no plugin '", name, "' in ", absl::StrJoin(folders, ", "),
                                     "; OFX_PLUGIN_PATH or host.path adds folders", broken));
}

}  // namespace

std::string VersionOf(const PluginId& plugin) {
  return Cat(plugin.major_version, ".", plugin.minor_version);
}

std::string LastPart(const std::string& identifier) {
  return identifier.substr(identifier.find_last_of(".:") + 1);
}

absl::StatusOr<PluginId> Library::Find(const Settings& settings) {
  const std::vector<std::string> folders =
      settings.path.empty() ? ofxhost::DefaultFolders() : settings.path;
  const std::lock_guard lock(mutex_);
  if (!scans_.contains(folders)) scans_[folders] = ofxhost::Scan(folders);
  std::vector<PluginId> found = Matching(settings.plugin, scans_[folders]);
  if (found.empty()) return NotFound(settings.plugin, folders, scans_[folders]);

  std::set<std::string> identifiers;
  std::set<std::string> versions;
  for (const PluginId& plugin : found) {
    identifiers.insert(plugin.identifier);
    versions.insert(VersionOf(plugin));
  }
  if (identifiers.size() > 1) {
    return InvalidOption("plugin", Cat("'", settings.plugin, "' could be any of ",
                                       absl::StrJoin(identifiers, ", ")));
  }
  std::erase_if(found, [&](const PluginId& plugin) {
    return !settings.version.empty() && settings.version != VersionOf(plugin) &&
           settings.version != ToString(plugin.major_version);
  });
  if (found.empty()) {
    return InvalidOption("host.version", Cat(*identifiers.begin(), " is here only as ",
                                             absl::StrJoin(versions, ", ")));
  }
  // Of equals, the first on the path.
  return *std::ranges::max_element(found, {}, [](const PluginId& plugin) {
    return std::pair(plugin.major_version, plugin.minor_version);
  });
}

}  // namespace fgraph::openfx
