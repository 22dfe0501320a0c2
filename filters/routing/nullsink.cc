#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class NullSink final : public Filter {
 public:
  explicit NullSink(MediaType type) {
    SetReach({});
    AddInput({.type = type});
  }
};

}  // namespace

void RegisterNullsink(Registry& registry) {
  registry.Add<NullSink>("nullsink", "Discard the video.", MediaType::kVideo);
  registry.Add<NullSink>("anullsink", "Discard the audio.", MediaType::kAudio);
}

}  // namespace fgraph
