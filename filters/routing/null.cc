#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class Null final : public Filter {
 public:
  explicit Null(MediaType type) {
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
  registry.Add<Null>("null", "Pass the video on unchanged.", MediaType::kVideo);
  registry.Add<Null>("anull", "Pass the audio on unchanged.", MediaType::kAudio);
}

}  // namespace fgraph
