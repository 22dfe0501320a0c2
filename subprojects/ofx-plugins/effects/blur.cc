#include <vector>

#include "effects/effects.h"

namespace kit {
namespace {

// A Gaussian is cut off this many standard deviations out.
constexpr double kReach = 3;

std::vector<float> Weights(double sigma) {
  const int radius = static_cast<int>(std::ceil(kReach * sigma));
  std::vector<float> weights;
  float total = 0;
  for (int i = -radius; i <= radius; ++i)
    total += weights.emplace_back(i == 0 ? 1 : std::exp(-0.5 * i * i / (sigma * sigma)));
  for (float& weight : weights) weight /= total;
  return weights;
}

// The edges of the picture are repeated, so that it does not darken toward them. Each row is
// blurred down the columns and then along itself, which needs no image in between.
template <class Sample>
void Convolve(const Image& source, const std::vector<float>& across, const std::vector<float>& up,
              const Image& output, const RectI& window) {
  const RectI& has = source.bounds;
  const int reach_x = static_cast<int>(across.size() / 2);
  const int reach_y = static_cast<int>(up.size() / 2);
  const int left = window.x1 - reach_x;
  const int first = std::max(left, has.x1);
  const int end = std::min(window.x2 + reach_x, has.x2);
  std::vector<float> columns(std::size_t{4} * (window.width() + (2 * reach_x)));
  std::vector<float> row(std::size_t{4} * window.width());
  for (int y = window.y1; y < window.y2; ++y) {
    std::ranges::fill(columns, 0);
    float* inside = &columns[4 * (first - left)];
    for (int k = 0; k < std::ssize(up); ++k) {
      const Sample* in = source.At<Sample>(first, std::clamp(y + k - reach_y, has.y1, has.y2 - 1));
      const float weight = up[k];
      for (int i = 0; i < 4 * (end - first); ++i) inside[i] += weight * static_cast<float>(in[i]);
    }
    for (int x = left; x < first; ++x) std::copy_n(inside, 4, &columns[4 * (x - left)]);
    for (int x = end; x < window.x2 + reach_x; ++x)
      std::copy_n(&columns[4 * (end - 1 - left)], 4, &columns[4 * (x - left)]);

    std::ranges::fill(row, 0);
    for (std::size_t k = 0; k < across.size(); ++k) {
      const float weight = across[k];
      for (std::size_t i = 0; i < row.size(); ++i) row[i] += weight * columns[i + (4 * k)];
    }
    std::ranges::transform(row, output.At<Sample>(window.x1, y), Quantize<Sample>);
  }
}

}  // namespace

Status Blur(const Action& action) {
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Blur", "A Gaussian blur.", {kFilter});
    return ofx::kOk;
  }
  if (action.name == ofx::kActionDescribeInContext) {
    action.DefineClip(ofx::kSourceClip);
    action.DefineClip(ofx::kOutputClip);
    action.DefineParam("Double", "sigma", "The standard deviation.")
        .Set(ofx::kParamPropDoubleType, {"OfxParamDoubleTypeX"})
        .Set(ofx::kParamPropDefault, {2.0})
        .Set(ofx::kParamPropMin, {0.0})
        .Set(ofx::kParamPropMax, {1000.0});
    return ofx::kOk;
  }
  if (action.name == ofx::kActionIsIdentity)
    return action.Number("sigma") == 0 ? action.Identity(ofx::kSourceClip) : ofx::kReplyDefault;
  if (action.name != ofx::kActionGetRegionsOfInterest && action.name != ofx::kActionRender)
    return ofx::kReplyDefault;

  const double sigma = action.Number("sigma");
  if (action.name == ofx::kActionGetRegionsOfInterest) {
    const RectD wanted = action.in.Region(ofx::kPropRegionOfInterest);
    const double reach = kReach * sigma;
    action.out.Set(
        std::string(ofx::kClipPrefixRoI) + ofx::kSourceClip,
        RectD{wanted.x1 - reach, wanted.y1 - reach, wanted.x2 + reach, wanted.y2 + reach});
    return ofx::kOk;
  }
  const Image source(action.Clip(ofx::kSourceClip), action.time());
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    if (!source.Has(window.x1, window.y1))
      return Fill<Sample>(output, window, [](int, int, int) { return 0.0F; });
    const double aspect = output.props.Number(ofx::kImagePropPixelAspectRatio);
    Convolve<Sample>(source, Weights(sigma * action.in.Number(ofx::kPropRenderScale, 0) / aspect),
                     Weights(sigma * action.in.Number(ofx::kPropRenderScale, 1)), output, window);
  });
}

}  // namespace kit
