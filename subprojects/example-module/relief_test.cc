#include <fgraph/testing/assertions.h>

#include <algorithm>

namespace fgraph::testing {
namespace {

Registry WithRelief() {
  Registry registry = BuiltinFilters();
  EXPECT_TRUE(IsOk(registry.Load(RELIEF_MODULE)));
  return registry;
}

TEST(Relief, FollowsItsFormula) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10, AV_PIX_FMT_GRAY16}) {
    const auto noise = [&] { return NoiseClip(Video(format, 71, 9), 1); };
    const Clip in = noise();
    const Clip out = Filtered("relief=3", noise(), {.registry = WithRelief()});
    const int white = PixelLayout::Of(format).max_value();
    for (int y = 0; y < 9; ++y) {
      for (int x = 0; x < 71; ++x) {
        const int rise = Sample(in.frames[0], 0, x, std::min(y + 1, 8)) -
                         Sample(in.frames[0], 0, x, std::max(y - 1, 0));
        ASSERT_EQ(Sample(out.frames[0], 0, x, y),
                  std::clamp((white / 2) + 1 + (3 * rise), 0, white));
      }
    }
  }
}

TEST(Relief, KeepsEveryRule) {
  for (const Rule& rule : Rules()) EXPECT_TRUE(Keeps(WithRelief(), "relief", rule));
}

}  // namespace
}  // namespace fgraph::testing
