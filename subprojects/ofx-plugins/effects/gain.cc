#include <array>

#include "effects/effects.h"

namespace kit {

Status Gain(const Action& action) {
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Gain", "Multiplies the red, green and blue.", {kFilter})
        .Set(ofx::kPluginPropFieldRenderTwiceAlways, 0);
    return ofx::kOk;
  }
  if (action.name == ofx::kActionDescribeInContext) {
    action.DefineClip(ofx::kSourceClip);
    action.DefineClip(ofx::kOutputClip);
    action.DefineParam("RGB", "gain", "What to multiply each by.")
        .Set(ofx::kParamPropDefault, {1, 1, 1})
        .Set(ofx::kParamPropMin, {0.0, 0.0, 0.0});
    return ofx::kOk;
  }
  if (action.name != ofx::kActionIsIdentity && action.name != ofx::kActionRender)
    return ofx::kReplyDefault;

  std::array<double, 4> gain = {1, 1, 1, 1};
  suites.params->get_value_at(action.Param("gain"), action.time(), &gain[0], &gain[1], &gain[2]);
  if (action.name == ofx::kActionIsIdentity) {
    return std::ranges::count(gain, 1) == 4 ? action.Identity(ofx::kSourceClip)
                                            : ofx::kReplyDefault;
  }
  const Image source(action.Clip(ofx::kSourceClip), action.time());
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    Fill<Sample>(output, window, [&](int x, int y, int c) {
      return source.Get<Sample>(x, y, c) * static_cast<float>(gain[c]);
    });
  });
}

}  // namespace kit
