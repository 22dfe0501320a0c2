#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class FlipVertically final : public FrameFilter {
 public:
  FlipVertically() { SetReach({}); }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    // A Bayer mosaic upside down would be another format.
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return layout.whole_pixels || !layout.rgb; }));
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
