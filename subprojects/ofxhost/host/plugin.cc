#include "host/plugin.h"

#include <dlfcn.h>

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "host/services.h"

namespace ofxhost {
namespace {

struct Loaded {
  std::mutex mutex;
  std::map<std::string, std::vector<ofx::Plugin*>> binaries;
  std::map<ofx::Plugin*, std::unique_ptr<Plugin>> plugins;
};

Loaded& TheLoaded() {
  static Loaded& loaded = *new Loaded;
  return loaded;
}

// Needs the lock.
absl::StatusOr<std::vector<ofx::Plugin*>> Open(const std::string& binary) {
  if (const auto found = TheLoaded().binaries.find(binary); found != TheLoaded().binaries.end())
    return found->second;
  // Plugins leave OpenGL's symbols to a host that draws, and never call them in one that does not.
  void* library = dlopen(binary.c_str(), RTLD_LAZY | RTLD_LOCAL);
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
  if (library == nullptr) return absl::FailedPreconditionError(dlerror());
  const auto count = reinterpret_cast<int (*)()>(dlsym(library, "OfxGetNumberOfPlugins"));
  const auto get = reinterpret_cast<ofx::Plugin* (*)(int)>(dlsym(library, "OfxGetPlugin"));
  const auto set_host =
      reinterpret_cast<ofx::Status (*)(const ofx::Host*)>(dlsym(library, "OfxSetHost"));
  if (count == nullptr || get == nullptr)
    return absl::FailedPreconditionError("it is not an OpenFX binary");
  if (set_host != nullptr && set_host(&TheHost()) == ofx::kFailed) {
    return absl::FailedPreconditionError("it declines to run in this host");
  }
  std::vector<ofx::Plugin*> entries(std::max(count(), 0));
  for (int i = 0; i < std::ssize(entries); ++i) entries[i] = get(i);
  return TheLoaded().binaries[binary] = entries;
}

bool IsImageEffect(const ofx::Plugin* entry) {
  return entry != nullptr && entry->api != nullptr &&
         std::string_view(entry->api) == ofx::kImageEffectPluginApi && entry->api_version == 1 &&
         entry->identifier != nullptr && entry->set_host != nullptr && entry->main_entry != nullptr;
}

std::string Explain(ofx::Status status) {
  switch (status) {
    case ofx::kFailed:
      return "it failed";
    case ofx::kErrFatal:
      return "it had a fatal error";
    case ofx::kErrMissingHostFeature:
      return "it needs something that this host lacks, such as a GPU, overlays or a vendor's suite";
    case ofx::kErrUnsupported:
      return "it does not support what was asked";
    case ofx::kErrFormat:
    case ofx::kErrImageFormat:
      return "it does not take the format";
    case ofx::kErrMemory:
      return "it ran out of memory";
    case ofx::kUnlicensed:
      return "it is not licensed";
    default:
      return absl::StrCat("it gave the status ", status);
  }
}

ClipDescription DescribeClip(const Clip& clip) {
  return {clip.name, clip.supported(), clip.properties.Flag(ofx::kClipPropOptional),
          clip.properties.Flag(ofx::kClipPropIsMask)};
}

// What the host itself defines in a context.
void AddMandatedParam(Context context, ImageEffect& effect) {
  if (context != Context::kTransition && context != Context::kRetimer) return;
  const char* name = context == Context::kTransition ? ofx::kTransitionParam : ofx::kRetimerParam;
  if (effect.params.Find(name) == nullptr)
    effect.params.all.push_back(std::make_unique<Param>(ParamType::kDouble, name));
}

}  // namespace

absl::StatusOr<std::vector<PluginId>> ListPlugins(const std::string& binary) {
  const std::lock_guard lock(TheLoaded().mutex);
  const absl::StatusOr<std::vector<ofx::Plugin*>> entries = Open(binary);
  OFXHOST_RETURN_IF_ERROR(entries.status());
  std::vector<PluginId> ids;
  for (int i = 0; i < std::ssize(*entries); ++i) {
    const ofx::Plugin* entry = (*entries)[i];
    if (IsImageEffect(entry))
      ids.push_back({binary, i, entry->identifier, entry->major_version, entry->minor_version});
  }
  if (ids.empty()) return absl::FailedPreconditionError("it offers this host no image effect");
  return ids;
}

absl::StatusOr<Plugin*> Plugin::Get(const PluginId& id) {
  const std::lock_guard lock(TheLoaded().mutex);
  const absl::StatusOr<std::vector<ofx::Plugin*>> entries = Open(id.binary);
  OFXHOST_RETURN_IF_ERROR(entries.status());
  ofx::Plugin* entry = id.index < std::ssize(*entries) ? (*entries)[id.index] : nullptr;
  if (!IsImageEffect(entry) || id.identifier != entry->identifier) {
    return absl::FailedPreconditionError(
        absl::StrCat(id.binary, " has changed since it was scanned"));
  }
  std::unique_ptr<Plugin>& plugin = TheLoaded().plugins[entry];
  if (plugin == nullptr) {
    plugin.reset(new Plugin(id, *entry));
    plugin->loaded_ = plugin->Load();
  }
  OFXHOST_RETURN_IF_ERROR(plugin->loaded_);
  return plugin.get();
}

absl::Status Plugin::Load() {
  using namespace ofx;  // NOLINT(google-build-using-namespace): this is made of its names.
  const std::string bundle =
      std::filesystem::path(id_.binary).parent_path().parent_path().parent_path();
  Properties& properties = descriptor_.properties;
  for (const char* text : {kPropLabel, kPropShortLabel, kPropLongLabel, kPropVersionLabel,
                           kPropPluginDescription, kPluginPropGrouping}) {
    properties.Define(text, {""});
  }
  for (const char* list : {kPropSupportedContexts, kPropSupportedPixelDepths,
                           kPropClipPreferencesSlaveParam, kPluginPropParamPageOrder}) {
    properties.Define(list, {});
  }
  for (const char* no :
       {kPropVersion, kPluginPropSingleInstance, kPluginPropHostFrameThreading,
        kPropTemporalClipAccess, kPropSupportsMultipleClipDepths, kPropSupportsMultipleClipPARs,
        kPropSequentialRender, kPropParamSetNeedsSyncing}) {
    properties.Define(no, {0});
  }
  properties.Define(
      {{kPropType, {kTypeImageEffect}},
       {kPropIcon, {"", ""}},
       {kPluginPropFilePath, {bundle}},
       {kPluginPropRenderThreadSafety, {NameOf(kThreadSafeties, ThreadSafety::kInstanceSafe)}},
       {kPluginPropOverlayInteractV1, {nullptr}},
       {kPluginPropOverlayInteractV2, {nullptr}},
       {kPluginPropFieldRenderTwiceAlways, {1}},
       {kPropSupportsMultiResolution, {1}},
       {kPropSupportsTiles, {1}},
       {kPropOpenGLRenderSupported, {"false"}}});

  entry_->set_host(&TheHost());
  Call call(nullptr, 0);
  OFXHOST_RETURN_IF_ERROR(Act(call, kActionLoad, nullptr, nullptr, nullptr).status());
  OFXHOST_RETURN_IF_ERROR(Act(call, kActionDescribe, &descriptor_, nullptr, nullptr).status());
  if (properties.Text(kPropOpenGLRenderSupported) == "needed") {
    return absl::FailedPreconditionError(absl::StrCat(id_.identifier, " needs OpenGL"));
  }
  return absl::OkStatus();
}

absl::StatusOr<const ImageEffect*> Plugin::InContext(Context context) {
  const std::lock_guard lock(mutex);
  if (contexts_.contains(context)) return contexts_[context].get();
  auto effect = std::make_unique<ImageEffect>();
  effect->properties.CopyFrom(descriptor_.properties);
  Properties in = {{ofx::kPropContext, {NameOf(ofx::kContexts, context)}}};
  effect->properties.CopyFrom(in);
  Call call(nullptr, 0);
  OFXHOST_RETURN_IF_ERROR(
      Act(call, ofx::kActionDescribeInContext, effect.get(), &in, nullptr).status());
  const Clip* output = effect->FindClip(ofx::kOutputClip);
  if (output == nullptr || output->supported().empty()) {
    return absl::FailedPreconditionError(
        absl::StrCat(id_.identifier, " defines no output clip of RGBA, RGB or alpha"));
  }
  // A plugin that never touches a pixel may not trouble to list any depth.
  if (effect->properties.Dimension(ofx::kPropSupportedPixelDepths) == 0) {
    effect->properties.Define(ofx::kPropSupportedPixelDepths,
                              Values(ofx::kDepths.begin(), ofx::kDepths.end()));
  }
  if (ListOf<Depth>(effect->properties, ofx::kPropSupportedPixelDepths, ofx::kDepths).empty()) {
    return absl::FailedPreconditionError(
        absl::StrCat(id_.identifier, " takes none of the standard depths"));
  }
  AddMandatedParam(context, *effect);
  return (contexts_[context] = std::move(effect)).get();
}

absl::StatusOr<Description> Plugin::Describe(const std::vector<Context>& wanted) {
  Description description;
  description.id = id_;
  description.contexts =
      ListOf<Context>(descriptor_.properties, ofx::kPropSupportedContexts, ofx::kContexts);
  const auto context = std::ranges::find_first_of(wanted, description.contexts);
  if (context == wanted.end()) {
    std::vector<std::string> names = descriptor_.properties.Texts(ofx::kPropSupportedContexts);
    for (std::string& name : names) name.erase(0, std::string_view("OfxImageEffectContext").size());
    return absl::InvalidArgumentError(
        absl::StrCat(id_.identifier, " has only these contexts: ",
                     names.empty() ? "none" : absl::AsciiStrToLower(absl::StrJoin(names, ", "))));
  }
  const absl::StatusOr<const ImageEffect*> effect = InContext(*context);
  OFXHOST_RETURN_IF_ERROR(effect.status());
  const Properties& properties = (*effect)->properties;
  description.context = *context;
  description.label = properties.Text(ofx::kPropLabel);
  description.about = properties.Text(ofx::kPropPluginDescription);
  description.depths = ListOf<Depth>(properties, ofx::kPropSupportedPixelDepths, ofx::kDepths);
  description.safety = SafetyOf(properties);
  description.host_frame_threading = properties.Flag(ofx::kPluginPropHostFrameThreading);
  description.tiles = properties.Flag(ofx::kPropSupportsTiles);
  description.temporal = properties.Flag(ofx::kPropTemporalClipAccess);
  for (const auto& clip : (*effect)->clips) {
    (clip->is_output() ? description.output : description.inputs.emplace_back()) =
        DescribeClip(*clip);
  }
  for (const auto& param : (*effect)->params.all) {
    if (param->type < ParamType::kGroup) description.params.push_back(param->Describe());
  }
  return description;
}

absl::StatusOr<bool> Plugin::Act(Call& call, const char* action, ImageEffect* effect,
                                 Properties* in, Properties* out) {
  const auto handle = [](Object* object) { return object != nullptr ? object->handle() : nullptr; };
  call.action = action;
  ofx::Status status = ofx::kErrFatal;
  try {
    status = entry_->main_entry(action, handle(effect), handle(in), handle(out));
    if (status == ofx::kErrMemory && call.instance != nullptr) {
      entry_->main_entry(ofx::kActionPurgeCaches, handle(effect), nullptr, nullptr);
      status = entry_->main_entry(action, handle(effect), handle(in), handle(out));
    }
  } catch (...) {
    call.Complain("it threw an exception");
  }
  if (status == ofx::kOk || status == ofx::kReplyDefault) return status == ofx::kOk;
  const std::string complaint = call.complaint();
  return absl::FailedPreconditionError(
      absl::StrCat(id_.identifier, ", in ", ShortAction(action),
                   call.instance != nullptr ? absl::StrCat(" at frame ", call.time) : "", ": ",
                   complaint.empty() ? Explain(status) : complaint));
}

ThreadSafety SafetyOf(const Properties& effect) {
  return FromName<ThreadSafety>(ofx::kThreadSafeties,
                                effect.Text(ofx::kPluginPropRenderThreadSafety))
      .value_or(ThreadSafety::kUnsafe);
}

std::string ShortAction(const std::string& action) {
  constexpr std::string_view kWord = "Action";
  const std::size_t at = action.find(kWord);
  return at == std::string::npos ? action : action.substr(at + kWord.size());
}

}  // namespace ofxhost
