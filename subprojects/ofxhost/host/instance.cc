#include "host/instance.h"

#include "absl/strings/str_cat.h"

namespace ofxhost {
namespace {

// Plugins answer one edit with others. This is deeper than any that means to stop.
constexpr int kDeepestAnnouncement = 8;

}  // namespace

Instance::Instance(Plugin& plugin, Setup setup, Environment& environment)
    : plugin_(&plugin), setup_(std::move(setup)), environment_(&environment) {}

absl::StatusOr<std::unique_ptr<Instance>> Instance::Make(const Setup& setup,
                                                         Environment& environment) {
  environment.Entering(ofx::kActionLoad);
  const absl::StatusOr<Plugin*> plugin = Plugin::Get(setup.plugin);
  OFXHOST_RETURN_IF_ERROR(plugin.status());
  const absl::StatusOr<const ImageEffect*> descriptor = (*plugin)->InContext(setup.context);
  OFXHOST_RETURN_IF_ERROR(descriptor.status());
  std::unique_ptr<Instance> instance(new Instance(**plugin, setup, environment));
  OFXHOST_RETURN_IF_ERROR(instance->Connect(**descriptor));
  OFXHOST_RETURN_IF_ERROR(instance->Start(**descriptor));
  return instance;
}

Instance::~Instance() {
  if (!created_) return;
  EndSequence().IgnoreError();
  const std::lock_guard lock(plugin_->mutex);
  Call call(this, latest_time_);
  Act(call, ofx::kActionDestroyInstance).IgnoreError();
  --plugin_->instances;
}

absl::Status Instance::Connect(const ImageEffect& descriptor) {
  for (const auto& definition : descriptor.clips) {
    Clip& clip = *clips.emplace_back(std::make_unique<Clip>(definition->name));
    clip.properties.CopyFrom(definition->properties);
    clip.instance = this;
  }
  output_ = FindClip(ofx::kOutputClip);
  const std::string& identifier = plugin_->id().identifier;
  for (int i = 0; i < std::ssize(setup_.sources); ++i) {
    const Source& source = setup_.sources[i];
    Clip* clip = FindClip(source.clip);
    if (clip == nullptr || clip == output_ || clip->source >= 0 || clip->supported().empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat(identifier, " has no free input clip '", source.clip, "'"));
    }
    clip->source = i;
    const Source& first = setup_.sources[0];
    if (!descriptor.properties.Flag(ofx::kPropSupportsMultiResolution) &&
        (source.width != first.width || source.height != first.height)) {
      return absl::InvalidArgumentError(
          absl::StrCat(identifier, " needs inputs of one size, but has ", first.width, "x",
                       first.height, " and ", source.width, "x", source.height));
    }
  }
  return absl::OkStatus();
}

absl::Status Instance::Start(const ImageEffect& descriptor) {
  const Project& project = setup_.project;
  properties.CopyFrom(descriptor.properties);
  properties.Define({{ofx::kPropType, {ofx::kTypeImageEffectInstance}},
                     {ofx::kPropInstanceData, {nullptr}},
                     {ofx::kPropPluginHandle, {plugin_->descriptor().handle()}},
                     {ofx::kPropIsInteractive, {setup_.interactive}},
                     {ofx::kPropProjectSize, {project.size.x, project.size.y}},
                     {ofx::kPropProjectOffset, {project.offset.x, project.offset.y}},
                     {ofx::kPropProjectExtent, {project.extent.x, project.extent.y}},
                     {ofx::kPropProjectPixelAspectRatio, {project.pixel_aspect}}});
  for (const auto& definition : descriptor.params.all) {
    params.all.push_back(std::make_unique<Param>(*definition, *this, project, *environment_));
  }
  for (const ParamValue& value : setup_.params) {
    if (Param* param = params.Find(value.name)) param->Assign(value);
  }
  ChooseDefaults();
  PublishClips();

  const std::lock_guard lock(plugin_->mutex);
  if (plugin_->instances > 0 && properties.Flag(ofx::kPluginPropSingleInstance)) {
    return absl::InvalidArgumentError(absl::StrCat(
        plugin_->id().identifier, " allows one instance in a process; isolate the others"));
  }
  Call call(this, 0);
  OFXHOST_RETURN_IF_ERROR(Act(call, ofx::kActionCreateInstance).status());
  created_ = true;
  ++plugin_->instances;

  // As when a user connects the clips and then sets the values: what a plugin derives from its
  // clips must not undo what the user said.
  for (const Source& source : setup_.sources) {
    OFXHOST_RETURN_IF_ERROR(Announce(ofx::kTypeClip, source.clip, ofx::kChangeUserEdited, 0));
  }
  OFXHOST_RETURN_IF_ERROR(AskPreferences());
  for (const ParamValue& value : setup_.params) OFXHOST_RETURN_IF_ERROR(SetParam(value, 0));
  return absl::OkStatus();
}

absl::StatusOr<bool> Instance::Act(Call& call, const char* action, Properties* in,
                                   Properties* out) {
  std::unique_lock exclusive(plugin_->mutex, std::defer_lock);
  // The outer action holds the lock already, perhaps on another thread.
  if (SafetyOf(properties) == ThreadSafety::kUnsafe && !call.nested()) exclusive.lock();
  {
    const std::lock_guard lock(calls_mutex_);
    calls_.push_back(&call);
  }
  environment_->Entering(action);
  absl::StatusOr<bool> handled = plugin_->Act(call, action, this, in, out);
  const std::lock_guard lock(calls_mutex_);
  std::erase(calls_, &call);
  if (!handled.ok() && environment_->Aborted())
    return absl::CancelledError("the render was aborted");
  return handled;
}

absl::Status Instance::Announce(const char* type, const std::string& name, const char* reason,
                                double time) {
  const std::lock_guard lock(plugin_->mutex);
  if (announcing_ >= kDeepestAnnouncement) return absl::OkStatus();
  Properties why = {{ofx::kPropChangeReason, {reason}}};
  Properties what = {
      {ofx::kPropType, {type}}, {ofx::kPropName, {name}}, {ofx::kPropChangeReason, {reason}}};
  AddArguments({time}, what);
  Call call(this, time);
  ++announcing_;
  absl::Status status = Act(call, ofx::kActionBeginInstanceChanged, &why).status();
  status.Update(Act(call, ofx::kActionInstanceChanged, &what).status());
  status.Update(Act(call, ofx::kActionEndInstanceChanged, &why).status());
  --announcing_;
  return status;
}

void Instance::ParamEdited(const Param& param) {
  // The standard lets a plugin edit only while it answers a change. Elsewhere the value is taken,
  // but the plugin is not interrupted to hear of it.
  const Call* call = Call::Current();
  if (call == nullptr || std::string_view(call->action) != ofx::kActionInstanceChanged) return;
  const absl::Status status =
      Announce(ofx::kTypeParameter, param.name, ofx::kChangePluginEdited, call->time);
  if (!status.ok()) environment_->Log(Severity::kWarning, std::string(status.message()));
}

absl::Status Instance::SetParam(const ParamValue& value, double time) {
  Param* param = params.Find(value.name);
  if (param == nullptr) {
    return absl::InvalidArgumentError(
        absl::StrCat(plugin_->id().identifier, " has no parameter '", value.name, "'"));
  }
  param->Assign(value);
  OFXHOST_RETURN_IF_ERROR(Announce(ofx::kTypeParameter, value.name, ofx::kChangeUserEdited, time));
  return AskPreferences();
}

absl::Status Instance::SetSources(const std::vector<Source>& sources) {
  if (sources.size() != setup_.sources.size())
    return absl::InvalidArgumentError("the number of sources cannot change");
  setup_.sources = sources;
  return AskPreferences();
}

double Instance::current_time() const {
  const Call* call = Call::Current();
  return call != nullptr && call->instance == this ? call->time : latest_time_.load();
}

Call* Instance::FindCall(double time) {
  if (Call* call = Call::Current(); call != nullptr && call->instance == this) return call;
  // The plugin has threads of its own, so there is no call to overlap frames.
  threads_itself_ = true;
  const std::lock_guard lock(calls_mutex_);
  const auto found = std::ranges::find(calls_, time, &Call::time);
  if (found != calls_.end()) return *found;
  return calls_.empty() ? nullptr : calls_.back();
}

}  // namespace ofxhost
