#include <algorithm>
#include <cstdint>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class SetTimeBase final : public Filter {
 public:
  explicit SetTimeBase(MediaType type) {
    SetReach({});
    AddInput({.type = type, .min_perms = Perms::kNone});
    AddOutput({.type = type});
    options().Add("expr|tb", &expression_, "The new time base, in seconds.");
  }

 private:
  absl::Status Configure() override {
    input_base_ = input().format().time_base.value();
    sample_rate_ = input().format().sample_rate;
    const double seconds = expression_.Eval();
    const Rational time_base = Rational::Approximate(seconds);
    if (!time_base.known()) {
      return InvalidOption("expr", Cat("a time base of ", seconds,
                                       " s is not possible; give a fraction such as 1/90000"));
    }
    output().mutable_format().time_base = time_base;
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Rational from = input().format().time_base;
    const Rational to = output().format().time_base;
    FrameInfo& info = frame.info();
    info.pts = Rescale(info.pts, from, to);
    info.duration = std::max<std::int64_t>(Rescale(info.duration, from, to), 0);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  double default_base_ = kMicroseconds.value();
  double input_base_ = 0;
  double sample_rate_ = 0;
  Scope scope_ = {{"AVTB", &default_base_}, {"intb", &input_base_}, {"sr", &sample_rate_}};
  Expression expression_ = {scope_, "intb"};
};

}  // namespace

void RegisterSettb(Registry& registry) {
  registry
      .Add<SetTimeBase>("settb", "Change the unit of the video's timestamps.", MediaType::kVideo)
      .Example("settb=1/90000", "Count time as MPEG does.");
  registry
      .Add<SetTimeBase>("asettb", "Change the unit of the audio's timestamps.", MediaType::kAudio)
      .Example("asettb=1/1000", "Count time in milliseconds.");
}

}  // namespace fgraph
