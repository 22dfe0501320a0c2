#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/geometry/kernels/mirror.h"

namespace fgraph {
namespace {

class HorizontalFlip final : public KernelFilter {
 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) { return layout.whole_pixels; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    SetKernel(EachRow({}, [](const Row& row) {
      kernels::MirrorRow(row.in, row.out, row.width, row.bytes / row.width);
    }));
    return absl::OkStatus();
  }
};

}  // namespace

void RegisterHflip(Registry& registry) {
  registry.Add<HorizontalFlip>("hflip", "Mirror the picture from left to right.")
      .Example("hflip", "Show the picture as a mirror would.");
}

}  // namespace fgraph
