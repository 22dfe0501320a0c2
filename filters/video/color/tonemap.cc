#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/color/color_tags.h"
#include "video/color/kernels/tone_map.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

using kernels::LightCurve;

enum class Method : std::uint8_t { kNone, kLinear, kGamma, kClip, kReinhard, kHable, kMobius };

// In cd/m²: the light of a sample of 1.
constexpr double kReferenceWhite = 100;

// Each curve takes `peak` to 1.

LightCurve Gamma(float gamma, float peak) {
  constexpr float kToe = 0.05F;  // A power alone would be infinitely steep at black.
  const float exponent = 1 / gamma;
  return {.knee = kToe,
          .slope = std::pow(kToe / peak, exponent) / kToe,
          .exponent = exponent,
          .numerator = {std::pow(peak, -exponent), 0, 0}};
}

LightCurve Reinhard(float contrast, float peak) {
  const float offset = (1 - contrast) / contrast;
  return {.numerator = {0, (peak + offset) / peak, 0}, .denominator = {offset, 1, 0}};
}

// John Hable's filmic curve with his constants, over a common denominator.
LightCurve Hable(float peak) {
  constexpr float kShoulder = 0.15F;
  constexpr float kLinear = 0.5F;
  constexpr float kAngle = 0.1F;
  constexpr float kToe = 0.2F * 0.3F;
  constexpr float kBlack = 0.02F / 0.3F;
  const float first = kLinear * (kAngle - kBlack);
  const float second = kShoulder * (1 - kBlack);
  const float white =
      peak * (first + (second * peak)) / (kToe + (peak * (kLinear + kShoulder * peak)));
  return {.numerator = {0, first / white, second / white},
          .denominator = {kToe, kLinear, kShoulder}};
}

// Past the knee, knee + d / (1 + bend * d) at a distance d, which leaves the knee with a slope
// of 1.
LightCurve Mobius(float knee, float peak) {
  if (knee >= 1 || peak <= 1) return {};
  const float bend = (1 / (1 - knee)) - (1 / (peak - knee));
  return {.knee = knee,
          .numerator = {-bend * knee * knee, 1 + (bend * knee), 0},
          .denominator = {1 - (bend * knee), bend, 0}};
}

class Tonemap final : public KernelFilter {
 public:
  Tonemap() {
    options().AddChoice(
        "tonemap", &method_,
        {{"none", Method::kNone, "Only desaturate."},
         {"linear", Method::kLinear, "Dim everything alike. param is a further gain; 1."},
         {"gamma", Method::kGamma, "A power curve. param is its gamma; 1.8."},
         {"clip", Method::kClip, "Cut off what is brighter than white. param is a gain; 1."},
         {"reinhard", Method::kReinhard, "A simple curve. param is its contrast, to 1; 0.5."},
         {"hable", Method::kHable, "Like film: it keeps detail at both ends, but is dark."},
         {"mobius", Method::kMobius, "Leave levels up to param, or 0.3, and bend the rest."}},
        "The curve that brings the peak down to white.");
    options()
        .Add("param", &param_, "Tunes the curve, in a way that each one explains.")
        .Range(1e-6, 1e6);
    options()
        .Add("desat", &desaturate_,
             "Pixels brighter than so many times white fade toward grey; 0 for none.")
        .Range(0, 1e30);
    options()
        .Add("peak", &peak_,
             "The brightest light, in units of 100 cd/m². With 0 it is taken from the stream's "
             "HDR metadata, or failing that is 10.")
        .Range(0, 1e6);
  }

 private:
  absl::Status Init() override {
    if (method_ == Method::kReinhard && param_ > 1) {
      return InvalidOption("param", "reinhard's contrast is at most 1");
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{AV_PIX_FMT_GBRPF32, AV_PIX_FMT_GBRAPF32});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    AssumeLinear(output().mutable_format().color);
    Plan({.color = input().format().color});
    return absl::OkStatus();
  }

  absl::Status BeginFrame(FrameInfo& info) override {
    AssumeLinear(info.color);
    if (frame_number() == 0) Advise(info.color);
    Plan(info);
    if (method_ != Method::kNone) ForgetHdr(info);
    return absl::OkStatus();
  }

  static void AssumeLinear(ColorSpace& color) {
    if (color.transfer == AVCOL_TRC_UNSPECIFIED) color.transfer = AVCOL_TRC_LINEAR;
  }

  void Advise(const ColorSpace& color) const {
    if (color.transfer != AVCOL_TRC_LINEAR) {
      Log(LogLevel::kWarning, "the input is not in linear light; put zscale=t=linear before it");
    }
    if (desaturate_ > 0 && WeightsOf(color.matrix) == nullptr) {
      Log(LogLevel::kWarning,
          "the input is not tagged with a matrix to find luma by, so nothing is desaturated; tag "
          "it with setparams, or give desat=0");
    }
  }

  void Plan(const FrameInfo& info) {
    kernels::ToneMapping mapping = {.curve = Curve(static_cast<float>(Peak(info)))};
    if (const LumaWeights* weights = WeightsOf(info.color.matrix)) {
      mapping.desaturate_above = static_cast<float>(desaturate_);
      mapping.luma_weights = InFloats({weights->red, weights->green, weights->blue});
    }
    if (std::exchange(mapping_, mapping) != mapping) SetKernel(MapTones(input().layout(), mapping));
  }

  // Decoders may attach the metadata to key frames alone, and the picture must not flicker.
  double Peak(const FrameInfo& info) {
    if (peak_ > 0) return peak_;
    if (const double stated = PeakLuminance(info); stated > 0) stated_peak_ = stated;
    const double usual = info.color.transfer == AVCOL_TRC_SMPTE2084 ? 10'000 : 1000;
    return stated_peak_.value_or(usual) / kReferenceWhite;
  }

  LightCurve Curve(float peak) const {
    const auto param = [&](double usual) { return static_cast<float>(param_.value_or(usual)); };
    switch (method_) {
      case Method::kLinear:
        return {.numerator = {0, param(1) / peak, 0}};
      case Method::kGamma:
        return Gamma(param(1.8), peak);
      case Method::kClip:
        return {.knee = 1 / param(1), .slope = param(1), .numerator = {1, 0, 0}};
      case Method::kReinhard:
        return Reinhard(param(0.5), peak);
      case Method::kHable:
        return Hable(peak);
      case Method::kMobius:
        return Mobius(param(0.3), peak);
      default:
        return {};
    }
  }

  Method method_ = Method::kNone;
  std::optional<double> param_;
  double desaturate_ = 2;
  double peak_ = 0;

  std::optional<double> stated_peak_;
  std::optional<kernels::ToneMapping> mapping_;  // Of the present kernel.
};

}  // namespace

void RegisterTonemap(Registry& registry) {
  registry
      .Add<Tonemap>("tonemap",
                    "Fit the linear light of HDR video into the range of an ordinary display.")
      .Example("exposure=2,tonemap=mobius:peak=4:desat=0",
               "Brightens by two stops, and rolls the highlights off where they would clip. "
               "zscale has the recipe for HDR files.");
}

}  // namespace fgraph
