#include <limits>
#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

class FrameStep final : public FrameFilter {
 public:
  FrameStep() {
    // What is dropped need never be rendered.
    input().spec().min_perms = Perms::kNone;
    options()
        .Add("step", &step_, "Keep the first of every so many frames.")
        .Range(1, std::numeric_limits<int>::max());
    SetReach({});
  }

 private:
  absl::Status Configure() override {
    output().mutable_format().frame_rate = input().format().frame_rate * Rational{1, step_};
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    if (frame_number() % step_ != 0) return Frame();
    frame.info().duration = RescaleTicks(frame.info().duration, {step_, 1}, {1, 1});
    return frame;
  }

  int step_ = 1;
};

}  // namespace

void RegisterFramestep(Registry& registry) {
  registry.Add<FrameStep>("framestep", "Keep every nth frame, and lower the frame rate to suit.")
      .Example("framestep=5,setpts=PTS/5,fps=25", "Plays five times as fast.");
}

}  // namespace fgraph
