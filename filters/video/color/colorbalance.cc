#include <array>
#include <string_view>

#include "fgraph/registry.h"
#include "video/color/kernels/grade.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

class ColorBalance final : public RgbFilter {
 public:
  ColorBalance() : RgbFilter(Samples::kIntegers) {
    AddTones("shadows", shadows_);
    AddTones("midtones", midtones_);
    AddTones("highlights", highlights_);
    options().Add("pl", &keep_lightness_, "Give each pixel back its lightness.").Runtime();
  }

 private:
  using Shifts = std::array<double, 3>;

  void AddTones(std::string_view tones, Shifts& shifts) {
    constexpr std::array kOpposites = {"cyan", "magenta", "yellow"};
    for (int c = 0; c < 3; ++c) {
      options()
          .Add(Cat(kComponentNames[c][0], tones[0]), &shifts[c],
               Cat("Moves the ", tones, " toward ", kComponentNames[c], ", or if negative toward ",
                   kOpposites[c], "."))
          .Range(-1, 1)
          .Runtime();
    }
  }

  Kernel MakeKernel(const PixelLayout& layout) const override {
    return kernels::BalanceColors(layout, {.shadows = InFloats(shadows_),
                                           .midtones = InFloats(midtones_),
                                           .highlights = InFloats(highlights_),
                                           .keep_lightness = keep_lightness_});
  }

  Shifts shadows_ = {};
  Shifts midtones_ = {};
  Shifts highlights_ = {};
  bool keep_lightness_ = false;
};

}  // namespace

void RegisterColorbalance(Registry& registry) {
  registry.Add<ColorBalance>("colorbalance", "Tint the shadows, midtones and highlights apart.")
      .Example("colorbalance=rs=-0.1:bs=0.1:rh=0.1:bh=-0.1",
               "Cools the shadows and warms the highlights.");
}

}  // namespace fgraph
