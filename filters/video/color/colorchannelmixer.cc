#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/color/kernels/channel_mix.h"
#include "video/color/measure_option.h"
#include "video/color/rgb_filter.h"
#include "video/families.h"

namespace fgraph {
namespace {

using kernels::Matrix;
using kernels::Measure;

// The gains in fixed point, if that rounds nearly every product as real numbers do. It does not
// for a gain such as 0.5, where half the products are ties, which must go to the even side.
std::optional<Matrix<std::int16_t>> InFixedPoint(const Matrix<double>& gains) {
  constexpr int kOne = 1 << kernels::kGainBits;
  constexpr int kMaxMisses = 16;
  Matrix<std::int16_t> fixed = {};
  for (int i = 0; i < 16; ++i) {
    const double gain = gains[i / 4][i % 4];
    const auto rounded = static_cast<int>(std::fmin(std::rint(gain * kOne), INT16_MAX));
    int misses = 0;
    for (int level = 0; level < 256; ++level) {
      const int product = ((level * rounded) + (kOne / 2)) >> kernels::kGainBits;
      if (product != std::lrint(level * gain)) ++misses;
    }
    if (misses > kMaxMisses) return std::nullopt;
    fixed[i / 4][i % 4] = static_cast<std::int16_t>(rounded);
  }
  return fixed;
}

class ColorChannelMixer final : public KernelFilter {
 public:
  ColorChannelMixer() {
    for (int out = 0; out < 4; ++out) {
      gains_[out][out] = 1;
      for (int in = 0; in < 4; ++in) {
        options()
            .Add(Cat(kComponentNames[out][0], kComponentNames[in][0]), &gains_[out][in],
                 Cat("How much of the input's ", kComponentNames[in], " goes into ",
                     kComponentNames[out], "."))
            .Range(-2, 2)
            .Runtime();
      }
    }
    AddMeasureOption(options(), "pc", &preserved_);
    options().Add("pa", &amount_, "How far to restore it.").Range(0, 1).Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(RgbFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    SetKernel(MakeKernel(input().layout()));
    return absl::OkStatus();
  }

  Kernel MakeKernel(const PixelLayout& layout) const {
    const Measure preserved = amount_ > 0 ? preserved_ : Measure::kNone;
    if (preserved == Measure::kNone && layout.plain && !Mixes(layout.component_count)) {
      Tables tables;
      for (int c = 0; c < layout.component_count; ++c) {
        tables[c] = Tabulate(
            layout, [&](int level) { return static_cast<int>(std::lrint(level * gains_[c][c])); });
      }
      return LookUp(layout, std::move(tables));
    }

    const int count = layout.alpha && InvolvesAlpha() ? 4 : 3;
    const unsigned components = (1U << count) - 1;
    const bool bytes_will_do = layout.depth == 8 && preserved == Measure::kNone;
    if (const auto fixed = bytes_will_do ? InFixedPoint(gains_) : std::nullopt) {
      return EachPixel(layout, components, [gains = *fixed, count](const Pixels& pixels) {
        kernels::MixBytes(pixels, gains, count);
      });
    }

    kernels::ChannelMix mix = {.count = count,
                               .depth = layout.depth,
                               .full_scale = FullScale(layout),
                               .preserved = preserved,
                               .amount = static_cast<float>(amount_)};
    for (int i = 0; i < 16; ++i) mix.gains[i / 4][i % 4] = static_cast<float>(gains_[i / 4][i % 4]);
    return EachPixel(layout, components, [mix](const Pixels& pixels) { MixChannels(pixels, mix); });
  }

  // Whether any of the first `count` components goes into another of them.
  bool Mixes(int count) const {
    for (int out = 0; out < count; ++out) {
      for (int in = 0; in < count; ++in) {
        if (in != out && gains_[out][in] != 0) return true;
      }
    }
    return false;
  }

  bool InvolvesAlpha() const {
    return gains_[3] != std::array<double, 4>{0, 0, 0, 1} || gains_[0][3] != 0 ||
           gains_[1][3] != 0 || gains_[2][3] != 0;
  }

  Matrix<double> gains_ = {};
  Measure preserved_ = Measure::kNone;
  double amount_ = 0;
};

}  // namespace

void RegisterColorchannelmixer(Registry& registry) {
  registry
      .Add<ColorChannelMixer>("colorchannelmixer",
                              "Make each of red, green, blue and alpha from a mix of them all.")
      .Example("colorchannelmixer=.393:.769:.189:0:.349:.686:.168:0:.272:.534:.131",
               "Give a sepia tone.");
}

}  // namespace fgraph
