#include <algorithm>
#include <cstdint>

#include "fgraph/registry.h"
#include "fgraph/source.h"

namespace fgraph {
namespace {

class Blank final : public VideoSource {
 public:
  Blank() { SetReach({}); }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout&) { return true; }));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Generate(std::int64_t /*number*/) override {
    if (!picture_) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame,
                              output().NewFrame(FrameShape::Of(output().format())));
      for (int p = 0; p < frame.plane_count(); ++p) {
        const Plane plane = frame.mutable_plane(p);
        for (int y = 0; y < plane.height; ++y) std::fill_n(plane.row(y), plane.row_bytes, 0);
      }
      std::ranges::fill(frame.mutable_palette(), 0);
      picture_ = std::move(frame);
    }
    return picture_.Share();
  }

  Frame picture_;
};

}  // namespace

void RegisterNullsrc(Registry& registry) {
  registry
      .Add<Blank>("nullsrc",
                  "Make pictures to draw over. Every sample is 0, which in YUV is green.")
      .Example("nullsrc=s=640x240[base];[base][0:v]overlay=shortest=1[left];[left][1:v]overlay=320",
               "Put two videos side by side on a canvas.");
}

}  // namespace fgraph
