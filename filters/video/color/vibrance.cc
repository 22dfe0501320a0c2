#include <array>
#include <cmath>

#include "fgraph/registry.h"
#include "video/color/kernels/grade.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

class Vibrance final : public RgbFilter {
 public:
  Vibrance() : RgbFilter(Samples::kIntegers) {
    options()
        .Add("intensity", &intensity_, "How much saturation is added, or if negative taken away.")
        .Range(-2, 2)
        .Runtime();
    for (int c = 0; c < 3; ++c) {
      options()
          .Add(Cat(kComponentNames[c][0], "bal"), &balance_[c],
               Cat("What the intensity is multiplied by for ", kComponentNames[c], "."))
          .Range(-10, 10)
          .Runtime();
    }
    for (int c = 0; c < 3; ++c) {
      options()
          .Add(Cat(kComponentNames[c][0], "lum"), &luma_weights_[c],
               Cat("The weight of ", kComponentNames[c], " in the grey that colours move from."))
          .Range(0, 1)
          .Runtime();
    }
    options()
        .Add("alternate", &alternate_,
             "Let vivid colours gain less saturation than dull ones, rather than more.")
        .Runtime();
  }

 private:
  Kernel MakeKernel(const PixelLayout& layout) const override {
    kernels::Saturation saturation = {.luma_weights = InFloats(luma_weights_)};
    for (int c = 0; c < 3; ++c) {
      const auto intensity = static_cast<float>(intensity_ * balance_[c]);
      saturation.gain[c] = 1 + intensity;
      saturation.by_saturation[c] = alternate_ ? -std::fabs(intensity) : std::fabs(intensity);
    }
    return kernels::SaturateColors(layout, saturation);
  }

  double intensity_ = 0;
  std::array<double, 3> balance_ = {1, 1, 1};
  // BT.709's, but with red and blue exchanged as in ffmpeg, on which pictures were graded by eye.
  std::array<double, 3> luma_weights_ = {0.072186, 0.715158, 0.212656};
  bool alternate_ = false;
};

}  // namespace

void RegisterVibrance(Registry& registry) {
  registry.Add<Vibrance>("vibrance", "Change saturation by an amount that depends on saturation.")
      .Example("vibrance=0.5:alternate=1", "Livens up dull colours, and spares the vivid ones.");
}

}  // namespace fgraph
