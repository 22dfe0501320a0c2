#include "host/image_effect.h"

#include <cstdlib>

#include "host/instance.h"
#include "host/services.h"

namespace ofxhost {
namespace {

using ofx::Handle;
using ofx::Status;

struct ImageMemory final : Object {
  ~ImageMemory() override { std::free(data); }
  void* data = nullptr;
};

Status GetProperties(Handle handle, Handle* properties) {
  return With<ImageEffect>(
      handle, [&](ImageEffect& effect) { return Give(properties, effect.properties.handle()); });
}

Status GetParams(Handle handle, Handle* params) {
  return With<ImageEffect>(
      handle, [&](ImageEffect& effect) { return Give(params, effect.params.handle()); });
}

Status DefineClip(Handle handle, const char* name, Handle* properties) {
  if (name == nullptr || Object::Find<Instance>(handle) != nullptr) return ofx::kErrBadHandle;
  return With<ImageEffect>(handle, [&](ImageEffect& effect) {
    Clip* clip = effect.FindClip(name);
    if (clip == nullptr) clip = effect.clips.emplace_back(std::make_unique<Clip>(name)).get();
    return Give(properties, clip->properties.handle());
  });
}

Status GetClip(Handle handle, const char* name, Handle* result, Handle* properties) {
  return With<ImageEffect>(handle, [&](ImageEffect& effect) {
    Clip* clip = effect.FindClip(name != nullptr ? name : "");
    if (clip == nullptr) return ofx::kErrBadHandle;
    Give(properties, clip->properties.handle());
    return Give(result, clip->handle());
  });
}

Status GetClipProperties(Handle handle, Handle* properties) {
  return With<Clip>(handle, [&](Clip& clip) { return Give(properties, clip.properties.handle()); });
}

Status GetImage(Handle handle, double time, const RectD* region, Handle* image) {
  return With<Clip>(handle, [&](Clip& clip) {
    if (clip.instance == nullptr || image == nullptr) return ofx::kErrBadHandle;
    *image = clip.instance->GetImage(clip, time, region);
    return *image != nullptr ? ofx::kOk : ofx::kFailed;
  });
}

Status ReleaseImage(Handle handle) {
  return With<Image>(handle, [](Image& image) {
    image.call->Release(image);
    return ofx::kOk;
  });
}

Status GetClipRegion(Handle handle, double time, RectD* region) {
  return With<Clip>(handle, [&](Clip& clip) {
    if (clip.instance == nullptr) return ofx::kErrBadHandle;
    const absl::StatusOr<RectD> found = clip.instance->ClipRegion(clip, time);
    return found.ok() ? Give(region, *found) : ofx::kFailed;
  });
}

int Abort(Handle handle) {
  auto* instance = Object::Find<Instance>(handle);
  return static_cast<int>(instance != nullptr && instance->environment().Aborted());
}

Status AllocateMemory(Handle /*effect*/, std::size_t bytes, Handle* result) {
  if (result == nullptr) return ofx::kErrBadHandle;
  std::unique_ptr<ImageMemory> memory(new (std::nothrow) ImageMemory);
  if (memory == nullptr || kMemorySuite.allocate(nullptr, bytes, &memory->data) != ofx::kOk)
    return ofx::kErrMemory;
  return Give(result, memory.release()->handle());
}

Status FreeMemory(Handle handle) {
  return With<ImageMemory>(handle, [](ImageMemory& memory) {
    delete &memory;
    return ofx::kOk;
  });
}

// The memory never moves, so there is nothing to lock.
Status LockMemory(Handle handle, void** data) {
  return With<ImageMemory>(handle, [&](ImageMemory& memory) { return Give(data, memory.data); });
}

Status UnlockMemory(Handle handle) { return LockMemory(handle, nullptr); }

}  // namespace

constinit const ofx::ImageEffectSuite kImageEffectSuite = {
    GetProperties, GetParams,    DefineClip,    GetClip, GetClipProperties,
    GetImage,      ReleaseImage, GetClipRegion, Abort,   AllocateMemory,
    FreeMemory,    LockMemory,   UnlockMemory};

Clip::Clip(const std::string& clip_name) : name(clip_name) {
  for (const char* label :
       {ofx::kPropName, ofx::kPropLabel, ofx::kPropShortLabel, ofx::kPropLongLabel}) {
    properties.Define(label, {name});
  }
  properties.Define(
      {{ofx::kPropType, {ofx::kTypeClip}},
       {ofx::kPropSupportedComponents, {}},
       {ofx::kPropTemporalClipAccess, {0}},
       {ofx::kPropSupportsTiles, {1}},
       {ofx::kClipPropOptional, {0}},
       {ofx::kClipPropIsMask, {0}},
       {ofx::kClipPropFieldExtraction, {NameOf(ofx::kExtractions, Extraction::kDoubled)}}});
}

Extraction Clip::extraction() const {
  return FromName<Extraction>(ofx::kExtractions, properties.Text(ofx::kClipPropFieldExtraction))
      .value_or(Extraction::kDoubled);
}

std::vector<Components> Clip::supported() const {
  return ListOf<Components>(properties, ofx::kPropSupportedComponents, ofx::kComponents);
}

Param* ParamSet::Find(std::string_view name) const {
  const auto found = std::ranges::find(all, name, &Param::name);
  return found != all.end() ? found->get() : nullptr;
}

Clip* ImageEffect::FindClip(std::string_view name) const {
  const auto found = std::ranges::find(clips, name, &Clip::name);
  return found != clips.end() ? found->get() : nullptr;
}

}  // namespace ofxhost
