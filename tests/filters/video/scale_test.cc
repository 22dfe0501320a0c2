#include <gtest/gtest.h>

#include "support/run.h"

namespace fgraph::testing {
namespace {

Size ScaledSize(std::string_view arguments, Size from = {320, 240}) {
  const StreamFormat format = Video(AV_PIX_FMT_YUV420P, from.width, from.height);
  return Filtered(Cat("scale=", arguments), NoiseClip(format, 1)).format.size();
}

Clip SolidClip(const StreamFormat& format, const std::vector<int>& components) {
  Clip clip = {format};
  clip.frames.push_back(Solid(format, components));
  return clip;
}

TEST(Scale, WorksOutTheSize) {
  EXPECT_EQ(ScaledSize("100:50"), (Size{100, 50}));
  EXPECT_EQ(ScaledSize("hd480"), (Size{852, 480}));
  EXPECT_EQ(ScaledSize("s=64x32"), (Size{64, 32}));
  EXPECT_EQ(ScaledSize("w=iw/2"), (Size{160, 240}));
  EXPECT_EQ(ScaledSize("0:100"), (Size{320, 100}));
  EXPECT_EQ(ScaledSize("oh*2:ih/vsub"), (Size{240, 120}));
  EXPECT_EQ(ScaledSize("-1:-1"), (Size{320, 240}));
  EXPECT_EQ(ScaledSize("100:-1"), (Size{100, 75}));
  EXPECT_EQ(ScaledSize("100:-2"), (Size{100, 76}));
  EXPECT_EQ(ScaledSize("-16:100"), (Size{128, 100}));
}

TEST(Scale, ConvertsWhereFormatsDisagree) {
  const Clip clip = Filtered("format=rgb24", SolidClip(Video(), {81, 90, 240}));
  EXPECT_NEAR(Sample(clip.frames[0], 0, 5, 5), 255, 2);
  EXPECT_NEAR(Sample(clip.frames[0], 1, 5, 5), 0, 2);
}

}  // namespace
}  // namespace fgraph::testing
