// A plugin that is loaded into this process.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "host/call.h"
#include "host/image_effect.h"

#define OFXHOST_RETURN_IF_ERROR(expression)                                                      \
  do {                                                                                           \
    if (absl::Status ofxhost_status = (expression); !ofxhost_status.ok()) return ofxhost_status; \
  } while (false)

namespace ofxhost {

// The image effects in a binary. This runs the binary's code.
absl::StatusOr<std::vector<PluginId>> ListPlugins(const std::string& binary);

// A binary has one copy of its statics, so every graph shares one of these. It is never unloaded:
// some plugins crash at that.
class Plugin {
 public:
  // Loads and describes it, the first time.
  static absl::StatusOr<Plugin*> Get(const PluginId& id);

  const PluginId& id() const { return id_; }
  ImageEffect& descriptor() { return descriptor_; }
  absl::StatusOr<const ImageEffect*> InContext(Context context);
  absl::StatusOr<Description> Describe(const std::vector<Context>& wanted);

  // Whether the plugin handled the action. `effect` is null for loading.
  absl::StatusOr<bool> Act(Call& call, const char* action, ImageEffect* effect, Properties* in,
                           Properties* out);

  // Held for all but a render, and for that too if the plugin is not thread safe.
  std::recursive_mutex mutex;
  int instances = 0;  // Guarded by `mutex`.

 private:
  Plugin(PluginId id, ofx::Plugin& entry) : id_(std::move(id)), entry_(&entry) {}
  absl::Status Load();

  PluginId id_;
  ofx::Plugin* entry_;
  absl::Status loaded_;
  ImageEffect descriptor_;
  std::map<Context, std::unique_ptr<ImageEffect>> contexts_;
};

ThreadSafety SafetyOf(const Properties& effect);
// "Render" for "OfxImageEffectActionRender".
std::string ShortAction(const std::string& action);

}  // namespace ofxhost
