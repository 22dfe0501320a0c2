// A filter that lights a picture from above, as if its brightness were height.
#include <fgraph/kernel_filter.h>
#include <fgraph/module.h>

#include "relief_row.h"

namespace {

class ReliefKernel final : public fgraph::RowKernel {
 public:
  // It reads one row above and one below, and writes only the first plane.
  ReliefKernel(int strength, int depth)
      : RowKernel({.halo = 1, .planes = 0b0001}), strength_(strength), depth_(depth) {}

  void Run(const fgraph::Strip& strip) const override {
    const fgraph::InputRows& in = strip.in[0];
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      relief::LightRow(in.row(y - 1), in.row(y + 1), strip.out[0].row(y), in.width, strength_,
                       depth_);
    }
  }

 private:
  int strength_;
  int depth_;
};

class Relief final : public fgraph::KernelFilter {
 public:
  Relief() {
    options().Add("strength", &strength_, "How steep the slopes look.").Range(0, 16).Runtime();
  }

 private:
  absl::Status QueryFormats(fgraph::FormatQuery& query) override {
    query.SetAll(fgraph::PixelFormatsWhere([](const fgraph::PixelLayout& layout) {
      return layout.plain && layout.planar && !layout.rgb;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    SetKernel(std::make_shared<ReliefKernel>(strength_, input().layout().depth));
    return absl::OkStatus();
  }

  int strength_ = 2;
};

}  // namespace

FGRAPH_MODULE(registry) {
  registry.Add<Relief>("relief", "Light a picture from above, as if brightness were height.")
      .Example("relief=4,hue=s=0", "Makes the picture look pressed into grey metal.");
}
