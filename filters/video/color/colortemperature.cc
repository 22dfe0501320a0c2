#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "fgraph/registry.h"
#include "video/color/kernels/grade.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

// The colour of a black body, from 0 to 1, by Tanner Helland's fit.
std::array<double, 3> BlackBody(double kelvin) {
  const double t = kelvin / 100;
  std::array<double, 3> color = {255, 255, 255};
  if (t <= 66) {
    color[1] = (99.4708025861 * std::log(t)) - 161.1195681661;
  } else {
    color[0] = 329.698727446 * std::pow(t - 60, -0.1332047592);
    color[1] = 288.1221695283 * std::pow(t - 60, -0.0755148492);
  }
  if (t < 66) color[2] = t <= 19 ? 0 : (138.5177312231 * std::log(t - 10)) - 305.0447927307;
  for (double& level : color) level = std::clamp(level / 255, 0.0, 1.0);
  return color;
}

class ColorTemperature final : public RgbFilter {
 public:
  ColorTemperature() : RgbFilter(Samples::kIntegers) {
    options()
        .Add("temperature", &kelvin_,
             "That of the light, in kelvins. Below 6600 it is orange, and above it blue.")
        .Range(1000, 40000)
        .Runtime();
    options().Add("mix", &mix_, "How much of the effect is kept.").Range(0, 1).Runtime();
    options()
        .Add("pl", &preserve_, "How far each pixel is given back its lightness.")
        .Range(0, 1)
        .Runtime();
  }

 private:
  Kernel MakeKernel(const PixelLayout& layout) const override {
    std::array<double, 3> gains = BlackBody(kelvin_);
    for (double& gain : gains) gain = std::lerp(1.0, gain, mix_);
    if (preserve_ > 0) {
      return kernels::StretchColors(layout, {.gain = InFloats(gains),
                                             .preserved = kernels::Measure::kLightness,
                                             .amount = static_cast<float>(preserve_)});
    }
    Tables tables;
    for (int c = 0; c < 3; ++c) {
      tables[c] = Tabulate(layout, [&](int level) { return static_cast<int>(level * gains[c]); });
    }
    return LookUp(layout, std::move(tables));
  }

  double kelvin_ = 6500;
  double mix_ = 1;
  double preserve_ = 0;
};

}  // namespace

void RegisterColortemperature(Registry& registry) {
  registry
      .Add<ColorTemperature>("colortemperature",
                             "Tint the picture as if it were lit by warmer or cooler light.")
      .Example("colortemperature=4000:pl=1", "Warms the picture without darkening it.");
}

}  // namespace fgraph
