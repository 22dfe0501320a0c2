#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class Copy final : public Filter {
 public:
  explicit Copy(MediaType type) {
    AddInput({.type = type});
    AddOutput({.type = type, .yield = Yield::kNew});
    SetReach({});
  }

 private:
  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame copy, output().NewFrameLike(frame));
    if (frame.type() == MediaType::kAudio) {
      CopyRows(frame, copy, 0, 1);
    } else {
      ParallelRows(frame.height(), frame.plane(0).row_bytes,
                   [&](int begin, int end) { CopyRows(frame, copy, begin, end); });
    }
    output().Push(std::move(copy));
    return absl::OkStatus();
  }
};

}  // namespace

void RegisterCopy(Registry& registry) {
  registry.Add<Copy>("copy", "Copy each picture to new memory.", MediaType::kVideo)
      .Example("crop=64:64,copy,reverse",
               "Lets go of the large pictures, of which crop gives only a view.");
  registry.Add<Copy>("acopy", "Copy the sound to new memory.", MediaType::kAudio)
      .Example("acopy", "Passes on the same samples, in buffers that nothing else holds.");
}

}  // namespace fgraph
