#include "fgraph/registry.h"
#include "fgraph/row_filter.h"
#include "video/kernels/mirror.h"

namespace fgraph {
namespace {

class HorizontalFlip final : public RowFilter {
 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) { return layout.whole_pixels; }));
    return absl::OkStatus();
  }

  void FilterRow(const Row& row) const override {
    kernels::MirrorRow(row.in, row.out, row.width, row.bytes / row.width);
  }
};

}  // namespace

void RegisterHflip(Registry& registry) {
  registry.Add<HorizontalFlip>("hflip", "Mirror the picture from left to right.");
}

}  // namespace fgraph
