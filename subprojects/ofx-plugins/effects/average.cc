#include <deque>

#include "effects/effects.h"

namespace kit {

Status Average(const Action& action) {
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Average", "Averages each frame with its neighbours in time.", {kFilter})
        .Set(ofx::kPropTemporalClipAccess, 1);
    return ofx::kOk;
  }
  if (action.name == ofx::kActionDescribeInContext) {
    action.DefineClip(ofx::kSourceClip).Set(ofx::kPropTemporalClipAccess, 1);
    action.DefineClip(ofx::kOutputClip);
    for (const char* side : {"before", "after"}) {
      action.DefineParam("Integer", side, "How many frames on that side.")
          .Set(ofx::kParamPropDefault, 1)
          .Set(ofx::kParamPropMin, 0)
          .Set(ofx::kParamPropMax, 1000);
    }
    return ofx::kOk;
  }
  if (action.name != ofx::kActionGetFramesNeeded && action.name != ofx::kActionRender)
    return ofx::kReplyDefault;

  const int before = action.Integer("before");
  const int after = action.Integer("after");
  if (action.name == ofx::kActionGetFramesNeeded) {
    action.out.Set(std::string(ofx::kClipPrefixFrameRange) + ofx::kSourceClip,
                   {action.time() - before, action.time() + after});
    return ofx::kOk;
  }
  // Near the ends of the clip there are fewer.
  std::deque<Image> frames;
  for (int offset = -before; offset <= after; ++offset) {
    if (frames.emplace_back(action.Clip(ofx::kSourceClip), action.time() + offset).bounds.empty())
      frames.pop_back();
  }
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    Fill<Sample>(output, window, [&](int x, int y, int c) {
      float sum = 0;
      for (const Image& frame : frames) sum += frame.Get<Sample>(x, y, c);
      return frames.empty() ? 0 : sum / static_cast<float>(frames.size());
    });
  });
}

}  // namespace kit
