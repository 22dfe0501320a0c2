// An effect whose instance is in a worker process. Pictures are copied through shared memory.
#include <chrono>
#include <map>

#include "absl/strings/str_cat.h"
#include "host/instance.h"
#include "ofxhost/catalog.h"
#include "process/child.h"

namespace ofxhost {
namespace {

class IsolatedEffect final : public Effect {
 public:
  IsolatedEffect(std::unique_ptr<Child> child, std::string identifier, Environment& environment)
      : child_(std::move(child)), identifier_(std::move(identifier)), environment_(&environment) {}

  ~IsolatedEffect() override {
    deadline_ = std::chrono::steady_clock::now() + kScanTimeLimit;
    Ask(Message::Of(Verb::kDestroy)).IgnoreError();
  }

  absl::Status Start(const Setup& setup) {
    return Ask(Message::Of(Verb::kCreate, setup, environment_->ThreadCount()), preferences_);
  }

  const Preferences& preferences() const override { return preferences_; }

  absl::Status SetParam(const ParamValue& value, double time) override {
    return Ask(Message::Of(Verb::kSetParam, value, time_ = time), preferences_);
  }

  absl::Status SetSources(const std::vector<Source>& sources) override {
    return Ask(Message::Of(Verb::kSetSources, sources), preferences_);
  }

  absl::StatusOr<std::vector<std::vector<Range>>> FramesNeeded(double time) override {
    std::vector<std::vector<Range>> needed;
    OFXHOST_RETURN_IF_ERROR(Ask(Message::Of(Verb::kFramesNeeded, time_ = time), needed));
    return needed;
  }

  absl::StatusOr<Plan> PlanFrame(double time, const RectI& frame) override {
    Plan plan;
    OFXHOST_RETURN_IF_ERROR(Ask(Message::Of(Verb::kPlan, time_ = time, frame), plan));
    return plan;
  }

  absl::Status Render(double time, const Picture& output) override {
    const auto shared = child_->Share(output.format, output.bounds);
    OFXHOST_RETURN_IF_ERROR(shared.status());
    OFXHOST_RETURN_IF_ERROR(Ask(Message::Of(Verb::kRender, time_ = time, shared->first)));
    Convert(shared->second, output);
    return absl::OkStatus();
  }

  bool concurrent() const override { return false; }
  absl::Status EndSequence() override { return Ask(Message::Of(Verb::kEndSequence)); }

 private:
  template <class... Results>
  absl::Status Ask(const Message& request, Results&... results) {
    const auto give_up = [&] {
      return environment_->Aborted() || std::chrono::steady_clock::now() > deadline_;
    };
    absl::StatusOr<Message> reply =
        child_->Ask(request, give_up, [&](Verb verb, Message& call) { return Serve(verb, call); });
    child_->Rewind();
    shared_.clear();
    if (absl::IsDeadlineExceeded(reply.status()))
      return absl::CancelledError("the render was aborted");
    if (absl::IsAborted(reply.status())) {
      return absl::AbortedError(
          absl::StrCat(identifier_, ", at frame ", time_, ": ", reply.status().message()));
    }
    OFXHOST_RETURN_IF_ERROR(reply.status());
    OFXHOST_RETURN_IF_ERROR(std::exchange(failure_, {}));
    return reply->Read(results...) ? absl::OkStatus()
                                   : absl::DataLossError(identifier_ + " garbled its process");
  }

  Message Serve(Verb verb, Message& call) {
    int index = 0;
    if (std::int64_t frame = 0; verb == Verb::kFetch && call.Read(index, frame)) {
      return Message::Of(Verb::kReply, Share(index, frame));
    }
    if (double time = 0; verb == Verb::kEvaluate && call.Read(index, time)) {
      return Message::Of(Verb::kReply, environment_->Evaluate(index, time));
    }
    Severity severity = Severity::kInfo;
    if (std::string text; verb == Verb::kLog && call.Read(severity, text))
      environment_->Log(severity, text);
    return Message::Of(Verb::kReply);
  }

  std::optional<SharedPicture> Share(int source, std::int64_t frame) {
    const auto [place, added] = shared_.try_emplace({source, frame});
    if (!added) return place->second;
    const std::optional<Picture> picture = environment_->Fetch(source, frame);
    if (!picture) return std::nullopt;
    const auto shared = child_->Share(picture->format, picture->bounds);
    failure_.Update(shared.status());
    if (!shared.ok()) return std::nullopt;
    Convert(*picture, shared->second);
    return place->second = shared->first;
  }

  std::unique_ptr<Child> child_;
  std::string identifier_;
  Environment* environment_;
  Preferences preferences_;
  double time_ = 0;
  std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::time_point::max();
  // What the request in hand has been given.
  std::map<std::pair<int, std::int64_t>, std::optional<SharedPicture>> shared_;
  absl::Status failure_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Effect>> Effect::Create(const Setup& setup, Environment& environment,
                                                       bool isolated) {
  if (!isolated) return Instance::Make(setup, environment);
  absl::StatusOr<std::unique_ptr<Child>> child = Child::Spawn(/*quiet=*/false);
  OFXHOST_RETURN_IF_ERROR(child.status());
  auto effect =
      std::make_unique<IsolatedEffect>(*std::move(child), setup.plugin.identifier, environment);
  OFXHOST_RETURN_IF_ERROR(effect->Start(setup));
  return effect;
}

}  // namespace ofxhost
