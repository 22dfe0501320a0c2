#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

class FlipVertically final : public FrameFilter {
 public:
  FlipVertically() { SetReach({}); }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(HasMovableRows));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    input().ForwardBuffers(output(), {.flipped = true});
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    frame.FlipVertically();
    return frame;
  }
};

}  // namespace

void RegisterVflip(Registry& registry) {
  registry.Add<FlipVertically>("vflip", "Turn the picture upside down, without copying it.")
      .Example("hflip,vflip", "Turn by half a turn.");
}

}  // namespace fgraph
