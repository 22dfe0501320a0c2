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
  registry.Add<NullSink>("nullsink", "Discard the video.", MediaType::kVideo)
      .Example("movie=clip.mp4:s=dv+da[picture][sound];[picture]nullsink;[sound]anull",
               "Use up an output that is not wanted.");
  registry.Add<NullSink>("anullsink", "Discard the audio.", MediaType::kAudio)
      .Example("movie=clip.mp4:s=dv+da[picture][sound];[sound]anullsink;[picture]null",
               "Use up an output that is not wanted.");
}

}  // namespace fgraph
