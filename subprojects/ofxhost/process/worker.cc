// The program in which plugins are scanned, and isolated effects run.
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "host/instance.h"
#include "process/wire.h"

namespace ofxhost {
namespace {

bool Never() { return false; }

// Passes the effect's needs back to the host.
class Parent final : public Environment {
 public:
  std::optional<Picture> Fetch(int source, std::int64_t frame) override {
    std::optional<SharedPicture> shared;
    Ask(Message::Of(Verb::kFetch, source, frame)).Read(shared);
    if (!shared) return std::nullopt;
    return Open(*shared);
  }

  double Evaluate(int formula, double time) override {
    double value = 0;
    Ask(Message::Of(Verb::kEvaluate, formula, time)).Read(value);
    return value;
  }

  void Log(Severity severity, const std::string& message) override {
    Ask(Message::Of(Verb::kLog, severity, message));
  }
  // The host ends the process instead.
  bool Aborted() override { return false; }
  int ThreadCount() override { return threads; }

  void ParallelFor(int count, absl::FunctionRef<void(int)> body) override {
    std::atomic<int> next = 0;
    const auto work = [&] {
      for (int i = next++; i < count; i = next++) body(i);
    };
    // Only the outermost of nested loops gets threads.
    const bool outermost = !std::exchange(inside_loop, true);
    std::vector<std::jthread> helpers(outermost ? std::max(std::min(count, threads) - 1, 0) : 0);
    for (std::jthread& helper : helpers) {
      helper = std::jthread([&] {
        inside_loop = true;
        work();
      });
    }
    work();
    inside_loop = !outermost;
  }

  std::shared_ptr<void> Allocate(std::size_t bytes) override {
    void* data = nullptr;
    return posix_memalign(&data, 64, bytes) == 0 ? std::shared_ptr<void>(data, std::free) : nullptr;
  }

  void Entering(const char* action) override {
    const std::lock_guard lock(mutex_);
    auto& text = static_cast<Header*>(header_.get())->action;
    std::snprintf(text.data(), text.size(), "%s", action);
  }

  // The same few places come again for every frame, so their mappings are kept.
  Picture Open(const SharedPicture& shared) {
    const std::size_t bytes = BytesFor(shared.format, shared.bounds);
    const std::lock_guard lock(mutex_);
    auto& [size, memory] = mappings_[shared.offset];
    if (std::exchange(size, bytes) != bytes) memory = Map(kWorkerMemory, shared.offset, bytes);
    if (memory == nullptr) std::_Exit(EXIT_FAILURE);
    return Lay(shared.format, shared.bounds, memory);
  }

  bool connected() const { return header_ != nullptr; }

  int threads = 1;

 private:
  Message Ask(const Message& request) {
    const std::lock_guard lock(mutex_);
    std::optional<Message> reply =
        Send(kWorkerSocket, request) ? Receive(kWorkerSocket, Never) : std::nullopt;
    if (Verb verb = Verb::kReply; !reply || !reply->Read(verb)) std::_Exit(EXIT_FAILURE);
    return *std::move(reply);
  }

  static inline thread_local bool inside_loop = false;
  std::mutex mutex_;
  std::shared_ptr<void> header_ = Map(kWorkerMemory, 0, sizeof(Header));
  std::map<std::size_t, std::pair<std::size_t, std::shared_ptr<void>>> mappings_;
};

template <class... Results>
Message Reply(const absl::Status& status, const Results&... results) {
  return Message::Of(Verb::kReply, status, results...);
}

template <class Result>
Message Reply(const absl::StatusOr<Result>& result) {
  return result.ok() ? Reply(absl::OkStatus(), *result) : Reply(result.status());
}

class Worker {
 public:
  bool connected() const { return parent_.connected(); }

  Message Answer(Message& request) {
    Verb verb = Verb::kReply;
    request.Read(verb);
    if (std::string binary; verb == Verb::kList && request.Read(binary))
      return Reply(ListPlugins(binary));
    if (verb == Verb::kDescribe) return Describe(request);
    if (Setup setup; verb == Verb::kCreate && request.Read(setup, parent_.threads)) {
      absl::StatusOr<std::unique_ptr<Instance>> made = Instance::Make(setup, parent_);
      if (!made.ok()) return Reply(made.status());
      effect_ = *std::move(made);
      return WithPreferences(absl::OkStatus());
    }
    if (verb == Verb::kDestroy) effect_ = nullptr;
    return effect_ != nullptr ? Operate(verb, request) : Reply(absl::OkStatus());
  }

 private:
  Message Describe(Message& request) {
    PluginId id;
    std::vector<Context> wanted;
    request.Read(id, wanted);
    parent_.Entering("Load or Describe");
    const absl::StatusOr<Plugin*> plugin = Plugin::Get(id);
    parent_.Entering(ofx::kActionDescribeInContext);
    return plugin.ok() ? Reply((*plugin)->Describe(wanted)) : Reply(plugin.status());
  }

  Message Operate(Verb verb, Message& request) {
    double time = 0;
    if (ParamValue value; verb == Verb::kSetParam && request.Read(value, time))
      return WithPreferences(effect_->SetParam(value, time));
    if (std::vector<Source> sources; verb == Verb::kSetSources && request.Read(sources))
      return WithPreferences(effect_->SetSources(sources));
    if (verb == Verb::kFramesNeeded && request.Read(time))
      return Reply(effect_->FramesNeeded(time));
    if (RectI frame; verb == Verb::kPlan && request.Read(time, frame))
      return Reply(effect_->PlanFrame(time, frame));
    if (SharedPicture output; verb == Verb::kRender && request.Read(time, output))
      return Reply(effect_->Render(time, parent_.Open(output)));
    if (verb == Verb::kEndSequence) return Reply(effect_->EndSequence());
    return Reply(absl::InternalError("the worker did not understand the host"));
  }

  Message WithPreferences(const absl::Status& status) const {
    return Reply(status, effect_->preferences());
  }

  Parent parent_;
  std::unique_ptr<Instance> effect_;
};

// A plugin that hangs must not outlive the host.
void WatchHost() {
  pollfd hangup = {kWorkerSocket, POLLRDHUP, 0};
  while (poll(&hangup, 1, -1) <= 0) {
  }
  std::_Exit(EXIT_SUCCESS);
}

}  // namespace
}  // namespace ofxhost

// NOLINTNEXTLINE(bugprone-exception-escape): the host reports a worker that dies.
int main(int argc, char** argv) {
  ofxhost::Worker worker;
  if (argc != 2 || std::string_view(argv[1]) != ofxhost::kProtocol || !worker.connected()) {
    std::fputs("This program is run by the OpenFX host of the same version, not by hand.\n",
               stderr);
    return 2;
  }
  // An interrupt at the terminal is for the host to act on.
  std::signal(SIGINT, SIG_IGN);
  std::thread(ofxhost::WatchHost).detach();
  while (std::optional<ofxhost::Message> request =
             ofxhost::Receive(ofxhost::kWorkerSocket, ofxhost::Never)) {
    const ofxhost::Message reply = worker.Answer(*request);
    std::fflush(nullptr);
    ofxhost::Send(ofxhost::kWorkerSocket, reply);
  }
  // Plugins' static destructors are not to be trusted.
  std::_Exit(EXIT_SUCCESS);
}
