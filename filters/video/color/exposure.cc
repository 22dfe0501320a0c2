#include <cmath>

#include "fgraph/registry.h"
#include "video/color/kernels/grade.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

class Exposure final : public RgbFilter {
 public:
  Exposure() : RgbFilter(Samples::kFloats) {
    options()
        .Add("exposure", &stops_, "In stops: each doubles the samples, or if negative halves them.")
        .Range(-3, 3)
        .Runtime();
    options()
        .Add("black", &black_, "The level that becomes black, where white is 1.")
        .Range(-1, 1)
        .Runtime();
  }

 private:
  Kernel MakeKernel(const PixelLayout& layout) const override {
    // Where black meets white, the picture is cut in two there.
    constexpr float kSteepest = 1024;
    const auto black = static_cast<float>(black_);
    const float span = static_cast<float>(std::exp2(-stops_)) - black;
    const float gain = span != 0 ? 1 / span : kSteepest;
    return kernels::StretchColors(layout,
                                  {.from = {black, black, black}, .gain = {gain, gain, gain}});
  }

  double stops_ = 0;
  double black_ = 0;
};

}  // namespace

void RegisterExposure(Registry& registry) {
  registry.Add<Exposure>("exposure", "Brighten or darken by photographic stops, in floating point.")
      .Example("exposure=0.5:black=0.02", "Brightens by half a stop, and deepens the blacks.");
}

}  // namespace fgraph
