#include <array>

#include "effects/effects.h"

namespace kit {
namespace {

void Define(const Action& action) {
  action.DefineClip(ofx::kOutputClip);
  action.DefineParam("Double", "size", "The side of a square.")
      .Set(ofx::kParamPropDoubleType, {"OfxParamDoubleTypeX"})
      .Set(ofx::kParamPropDefault, {64.0})
      .Set(ofx::kParamPropMin, {0.001});
  action
      .DefineParam("Double2D", "origin", "The bottom left corner of a square of the first colour.")
      .Set(ofx::kParamPropDoubleType, {"OfxParamDoubleTypeXYAbsolute"})
      .Set(ofx::kParamPropDefaultCoordinateSystem, {ofx::kParamCoordinatesNormalised})
      .Set(ofx::kParamPropDefault, {0.5, 0.5});
  action.DefineParam("RGBA", "color1", "The first colour.")
      .Set(ofx::kParamPropDefault, {0.8, 0.8, 0.8, 1});
  action.DefineParam("RGBA", "color2", "The second colour.")
      .Set(ofx::kParamPropDefault, {0.2, 0.2, 0.2, 1});
}

Status Draw(const Action& action) {
  std::array<std::array<double, 4>, 2> colors = {};
  for (const int i : {0, 1}) {
    auto& [red, green, blue, alpha] = colors[i];
    suites.params->get_value_at(action.Param(i == 0 ? "color1" : "color2"), action.time(), &red,
                                &green, &blue, &alpha);
  }
  double left = 0;
  double bottom = 0;
  suites.params->get_value_at(action.Param("origin"), action.time(), &left, &bottom);
  const double size = action.Number("size");
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    const double across = output.props.Number(ofx::kImagePropPixelAspectRatio) /
                          action.in.Number(ofx::kPropRenderScale, 0);
    const double up = 1 / action.in.Number(ofx::kPropRenderScale, 1);
    Fill<Sample>(output, window, [&](int x, int y, int c) {
      const double square = std::floor((((x + 0.5) * across) - left) / size) +
                            std::floor((((y + 0.5) * up) - bottom) / size);
      return static_cast<float>(colors[std::fmod(square, 2) == 0 ? 0 : 1][c]) * kWhite<Sample>;
    });
  });
}

}  // namespace

Status Checker(const Action& action) {
  if (action.name == ofx::kActionRender) return Draw(action);
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Checker", "Draws an endless board of squares.", {kGenerator});
  } else if (action.name == ofx::kActionDescribeInContext) {
    Define(action);
  } else if (action.name == ofx::kActionGetRegionOfDefinition) {
    action.out.Set(ofx::kPropRegionOfDefinition, RectD{INT_MIN, INT_MIN, INT_MAX, INT_MAX});
  } else if (action.name == ofx::kActionGetClipPreferences) {
    action.out.Set(ofx::kPropPreMultiplication, {"OfxImageAlphaUnPremultiplied"});
  } else {
    return ofx::kReplyDefault;
  }
  return ofx::kOk;
}

}  // namespace kit
