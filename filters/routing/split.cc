#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Sharing each frame among the open outputs is what a Filter does by default.
class Split final : public Filter {
 public:
  explicit Split(MediaType type) {
    SetReach({});
    AddInput({.type = type});
    options().Add("outputs", &outputs_, "How many outputs.").Range(1, kMaxPads);
  }

 private:
  absl::Status Init() override {
    for (int i = 0; i < outputs_; ++i)
      AddOutput({.type = input().type(), .name = Cat("output", i)});
    return absl::OkStatus();
  }

  int outputs_ = 2;
};

}  // namespace

void RegisterSplit(Registry& registry) {
  registry.Add<Split>("split", "Pass the video to several outputs.", MediaType::kVideo)
      .Example("split[main][copy];[copy]scale=iw/4:-2[small];[main][small]overlay=10:10",
               "Show a small copy of the picture in its own corner.");
  registry.Add<Split>("asplit", "Pass the audio to several outputs.", MediaType::kAudio)
      .Example("asplit[dry][wet];[wet]lowpass=200[low];[dry][low]amix",
               "Mix the sound with its own low notes.");
}

}  // namespace fgraph
