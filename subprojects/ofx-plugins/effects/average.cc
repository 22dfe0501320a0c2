#include <vector>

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
  return action.Render([&]<class Sample>(const Image& output, const RectI& window) {
    const std::size_t width = window.x2 - window.x1;
    std::vector<float> sums(width * (window.y2 - window.y1) * output.channels);
    const auto sum = [&](int x, int y, int c) -> float& {
      return sums[((((y - window.y1) * width) + (x - window.x1)) * output.channels) + c];
    };
    // One frame is held at a time, so the host need not have them all in memory.
    int count = 0;
    for (int offset = -before; offset <= after; ++offset) {
      const Image frame(action.Clip(ofx::kSourceClip), action.time() + offset);
      // Near the ends of the clip there are fewer.
      if (frame.bounds.empty()) continue;
      ++count;
      for (int y = window.y1; y < window.y2; ++y) {
        for (int x = window.x1; x < window.x2; ++x) {
          for (int c = 0; c < output.channels; ++c) sum(x, y, c) += frame.Get<Sample>(x, y, c);
        }
      }
    }
    Fill<Sample>(output, window, [&](int x, int y, int c) {
      return count == 0 ? 0 : sum(x, y, c) / static_cast<float>(count);
    });
  });
}

}  // namespace kit
