#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class Null final : public Filter {
 public:
  explicit Null(MediaType type) {
    SetReach({});
    AddInput({.type = type, .min_perms = Perms::kNone});
    AddOutput({.type = type});
  }

 private:
  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }
};

}  // namespace

void RegisterNull(Registry& registry) {
  registry.Add<Null>("null", "Pass the video on unchanged.", MediaType::kVideo)
      .Example("[1:v]null", "Take the second input's video as it is.");
  registry.Add<Null>("anull", "Pass the audio on unchanged.", MediaType::kAudio)
      .Example("[1:a]anull", "Take the second input's audio as it is.");
  registry
      .Add<Null>("fifo", "Pass the video on unchanged: links queue frames by themselves.",
                 MediaType::kVideo)
      .Example("split[a][b];[b]fifo[c];[a][c]hstack", "Does the same as it would without fifo.");
  registry
      .Add<Null>("afifo", "Pass the audio on unchanged: links queue frames by themselves.",
                 MediaType::kAudio)
      .Example("asplit[a][b];[b]afifo[c];[a][c]amix", "Does the same as it would without afifo.");
}

}  // namespace fgraph
