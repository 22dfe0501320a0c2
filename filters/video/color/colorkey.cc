#include <array>
#include <numbers>

#include "fgraph/registry.h"
#include "video/color/kernels/key.h"
#include "video/color/key_filter.h"

namespace fgraph {
namespace {

class ColorKey final : public KeyFilter {
 private:
  static constexpr unsigned kAlpha = 0b1000;

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return layout.plain && layout.rgb && layout.alpha; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const auto level = [&](int byte) {
      return static_cast<float>(byte * layout.max_value()) / 255;
    };
    const std::array key = {level(color().red), level(color().green), level(color().blue)};
    const kernels::AlphaRamp ramp = Ramp(layout.max_value() * std::numbers::sqrt3);
    SetKernel(EachPixel(layout, kAlpha,
                        [key, ramp](const Pixels& pixels) { KeyColors(pixels, key, ramp); }));
    return absl::OkStatus();
  }
};

}  // namespace

void RegisterColorkey(Registry& registry) {
  registry.Add<ColorKey>("colorkey", "Make the pixels near an RGB colour transparent.")
      .Example("[1:v]colorkey=black:0.1:0.1[keyed];[0:v][keyed]overlay",
               "Show the first video where the second is black.");
}

}  // namespace fgraph
