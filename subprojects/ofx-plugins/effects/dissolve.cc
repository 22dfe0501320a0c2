#include "effects/effects.h"

namespace kit {

Status Dissolve(const Action& action) {
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Dissolve", "Fades from one clip to another.", {kTransition});
    return ofx::kOk;
  }
  if (action.name == ofx::kActionDescribeInContext) {
    for (const char* clip : {"SourceFrom", "SourceTo", ofx::kOutputClip}) action.DefineClip(clip);
    action.DefineParam("Double", ofx::kTransitionParam, "How far it has gone.")
        .Set(ofx::kParamPropMin, {0.0})
        .Set(ofx::kParamPropMax, {1.0});
    return ofx::kOk;
  }
  if (action.name != ofx::kActionIsIdentity && action.name != ofx::kActionRender)
    return ofx::kReplyDefault;

  const auto mix = static_cast<float>(action.Number(ofx::kTransitionParam));
  if (action.name == ofx::kActionIsIdentity) {
    return mix > 0 && mix < 1 ? ofx::kReplyDefault
                              : action.Identity(mix > 0 ? "SourceTo" : "SourceFrom");
  }
  const Image from(action.Clip("SourceFrom"), action.time());
  const Image to(action.Clip("SourceTo"), action.time());
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    Fill<Sample>(output, window, [&](int x, int y, int c) {
      return ((1 - mix) * from.Get<Sample>(x, y, c)) + (mix * to.Get<Sample>(x, y, c));
    });
  });
}

}  // namespace kit
