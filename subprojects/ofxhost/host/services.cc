#include "host/services.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "host/instance.h"

namespace ofxhost {
namespace {

using ofx::Handle;
using ofx::Status;

// The instance behind a handle, which plugins often leave null, or else the one that is acting.
Instance* Concerned(Handle handle) {
  if (auto* instance = Object::Find<Instance>(handle)) return instance;
  return Call::Current() != nullptr ? Call::Current()->instance : nullptr;
}

// ---- Memory.

Status Allocate(Handle /*effect*/, std::size_t bytes, void** data) {
  if (data == nullptr) return ofx::kErrBadHandle;
  return posix_memalign(data, 64, std::max<std::size_t>(bytes, 1)) == 0 ? ofx::kOk
                                                                        : ofx::kErrMemory;
}

Status Free(void* data) {
  std::free(data);
  return ofx::kOk;
}

// ---- Threads.

// This thread's index within a plugin's function, or -1.
thread_local int spawned_index = -1;

struct Mutex final : Object {
  std::recursive_mutex mutex;
};

Status RunThreads(ofx::ThreadFunction* function, unsigned count, void* argument) {
  if (function == nullptr || count > INT_MAX) return ofx::kFailed;
  if (spawned_index >= 0) return ofx::kErrExists;
  Call* call = Call::Current();
  Instance* instance = Concerned(nullptr);
  if (count == 0) count = instance != nullptr ? instance->environment().ThreadCount() : 1;
  std::atomic<bool> threw = false;
  const auto body = [&](int index) {
    const Call::Adoption adoption(call);
    spawned_index = index;
    try {
      function(index, count, argument);
    } catch (...) {
      threw = true;
    }
    spawned_index = -1;
  };
  if (instance == nullptr) {
    for (unsigned index = 0; index < count; ++index) body(static_cast<int>(index));
  } else {
    if (count > 1) instance->NoteOwnThreading();
    instance->environment().ParallelFor(static_cast<int>(count), body);
  }
  return threw ? ofx::kFailed : ofx::kOk;
}

Status CountCpus(unsigned* count) {
  Instance* instance = Concerned(nullptr);
  return Give<unsigned>(count, instance != nullptr
                                   ? instance->environment().ThreadCount()
                                   : std::max(std::thread::hardware_concurrency(), 1U));
}

Status GetThreadIndex(unsigned* index) { return Give<unsigned>(index, std::max(spawned_index, 0)); }
int IsSpawned() { return static_cast<int>(spawned_index >= 0); }

Status CreateMutex(Handle* result, int lock_count) {
  if (result == nullptr) return ofx::kErrBadHandle;
  auto* made = new (std::nothrow) Mutex;
  if (made == nullptr) return ofx::kErrMemory;
  for (int i = 0; i < lock_count; ++i) made->mutex.lock();
  return Give(result, made->handle());
}

template <class Use>
Status WithMutex(Handle handle, Use use) {
  return With<Mutex>(handle, [&](Mutex& mutex) {
    use(mutex);
    return ofx::kOk;
  });
}

Status DestroyMutex(Handle handle) {
  return WithMutex(handle, [](Mutex& each) { delete &each; });
}
Status Lock(Handle handle) {
  return WithMutex(handle, [](Mutex& each) { each.mutex.lock(); });
}
Status Unlock(Handle handle) {
  return WithMutex(handle, [](Mutex& each) { each.mutex.unlock(); });
}
Status TryLock(Handle handle) {
  return With<Mutex>(handle,
                     [](Mutex& each) { return each.mutex.try_lock() ? ofx::kOk : ofx::kFailed; });
}

// ---- Messages, progress and the timeline.

Status Say(Handle handle, std::string_view type, const char* text) noexcept try {
  const std::string message(absl::StripAsciiWhitespace(text));
  const bool error = type == ofx::kMessageError || type == ofx::kMessageFatal;
  const bool question = type == ofx::kMessageQuestion;
  if (error && Call::Current() != nullptr) Call::Current()->Complain(message);
  Severity severity = type == ofx::kMessageLog ? Severity::kDetail : Severity::kInfo;
  if (question || type == ofx::kMessageWarning) severity = Severity::kWarning;
  if (Instance* instance = Concerned(handle); instance != nullptr && !message.empty()) {
    instance->environment().Log(error ? Severity::kError : severity,
                                question ? message + " (answered no)" : message);
  }
  return question ? ofx::kReplyNo : ofx::kOk;
} catch (...) {
  return ofx::kErrMemory;
}

Status Message(Handle handle, const char* type, const char* /*id*/, const char* format, ...) {
  if (type == nullptr || format == nullptr) return ofx::kFailed;
  std::array<char, 4096> text = {};
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(text.data(), text.size(), format, values);
  va_end(values);
  return Say(handle, type, text.data());
}

// A log keeps no message on show, and draws no progress bar.
Status Acknowledge(Handle handle) {
  return With<Instance>(handle, [](Instance&) { return ofx::kOk; });
}

template <class... Id>
Status StartProgress(Handle handle, const char* label, Id... /*id*/) {
  return Acknowledge(handle) == ofx::kOk
             ? Say(handle, ofx::kMessageLog, label != nullptr ? label : "")
             : ofx::kErrBadHandle;
}

Status UpdateProgress(Handle handle, double /*fraction*/) {
  return With<Instance>(handle, [](Instance& instance) {
    return instance.environment().Aborted() ? ofx::kReplyNo : ofx::kOk;
  });
}

Status GetTime(Handle handle, double* time) {
  return With<Instance>(handle,
                        [&](Instance& instance) { return Give(time, instance.current_time()); });
}

// A render runs from first frame to last, and cannot be moved.
Status GoTo(Handle handle, double /*time*/) {
  return With<Instance>(handle, [](Instance&) { return ofx::kFailed; });
}

Status GetTimeBounds(Handle handle, double* first, double* last) {
  return With<Instance>(handle, [&](Instance& instance) {
    Give(first, instance.time_bounds().min);
    return Give(last, instance.time_bounds().max);
  });
}

constexpr ofx::MultiThreadSuite kMultiThreadSuite = {RunThreads, CountCpus,   GetThreadIndex,
                                                     IsSpawned,  CreateMutex, DestroyMutex,
                                                     Lock,       Unlock,      TryLock};
constexpr ofx::MessageSuite kMessageSuite = {Message, Message, Acknowledge};
constexpr ofx::ProgressSuite<> kProgressSuite1 = {StartProgress, UpdateProgress, Acknowledge};
constexpr ofx::ProgressSuite<const char*> kProgressSuite2 = {StartProgress, UpdateProgress,
                                                             Acknowledge};
constexpr ofx::TimeLineSuite kTimeLineSuite = {GetTime, GoTo, GetTimeBounds};

const void* FetchSuite(Handle /*host*/, const char* name, int version) {
  struct Offer {
    std::string_view name;
    int version;
    const void* suite;
  };
  for (const Offer& offer :
       std::initializer_list<Offer>{{ofx::kPropertySuite, 1, &kPropertySuite},
                                    {ofx::kImageEffectSuite, 1, &kImageEffectSuite},
                                    {ofx::kParameterSuite, 1, &kParameterSuite},
                                    {ofx::kParametricParameterSuite, 1, &kParametricSuite},
                                    {ofx::kMemorySuite, 1, &kMemorySuite},
                                    {ofx::kMultiThreadSuite, 1, &kMultiThreadSuite},
                                    {ofx::kMessageSuite, 1, &kMessageSuite},
                                    {ofx::kMessageSuite, 2, &kMessageSuite},
                                    {ofx::kProgressSuite, 1, &kProgressSuite1},
                                    {ofx::kProgressSuite, 2, &kProgressSuite2},
                                    {ofx::kTimeLineSuite, 1, &kTimeLineSuite}}) {
    if (name != nullptr && offer.name == name && offer.version == version) return offer.suite;
  }
  return nullptr;
}

Properties* NewHostProperties() {
  using namespace ofx;  // NOLINT(google-build-using-namespace): this is made of its names.
  auto* host =
      new Properties{{kPropType, {kTypeImageEffectHost}},
                     {kPropName, {"org.fgraph.ofxhost"}},
                     {kPropLabel, {"fgraph"}},
                     {kPropAPIVersion, {1, 5}},
                     {kPropVersion, {1, 0, 0}},
                     {kPropVersionLabel, {"1.0.0"}},
                     {kPropHostOSHandle, {nullptr}},
                     {kHostPropNativeOrigin, {kOriginBottomLeft}},
                     {kPropOpenGLRenderSupported, {"false"}},
                     {kPropSupportedComponents, Values(kComponents.begin(), kComponents.end())},
                     {kPropSupportedContexts, Values(kContexts.begin(), kContexts.end())},
                     {kPropSupportedPixelDepths, Values(kDepths.begin(), kDepths.end())},
                     {kParamHostPropMaxParameters, {-1}},
                     {kParamHostPropPageRowColumnCount, {0, 0}}};
  for (const char* yes :
       {kHostPropIsBackground, kPropSupportsMultiResolution, kPropSupportsTiles,
        kPropTemporalClipAccess, kPropSupportsMultipleClipDepths, kPropSupportsMultipleClipPARs,
        kPropSetableFrameRate, kPropSetableFielding, kPropSequentialRender, kPropRenderQualityDraft,
        kParamHostPropSupportsStringAnimation, kParamHostPropSupportsChoiceAnimation,
        kParamHostPropSupportsBooleanAnimation, kParamHostPropSupportsStrChoice,
        kParamHostPropSupportsStrChoiceAnimation}) {
    host->Define(yes, {1});
  }
  for (const char* no : {kPropSupportsOverlays, kParamHostPropSupportsCustomInteract,
                         kParamHostPropSupportsCustomAnimation,
                         kParamHostPropSupportsParametricAnimation, kParamHostPropMaxPages}) {
    host->Define(no, {0});
  }
  return host;
}

}  // namespace

constinit const ofx::MemorySuite kMemorySuite = {Allocate, Free};

ofx::Host& TheHost() {
  static ofx::Host host = {NewHostProperties()->handle(), FetchSuite};
  return host;
}

}  // namespace ofxhost
