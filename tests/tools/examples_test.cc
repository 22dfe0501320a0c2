// The manual's examples do what it says.
#include "support/command.h"
#include "support/run.h"

namespace fgraph::testing {
namespace {

using Example = InFolder;

TEST_F(Example, Watermark) {
  MakeClip();
  Ffmpeg("-f lavfi -i color=s=8x8 -frames:v 1 logo.png");
  const std::string line = Cat("'", Built("tests/watermark"), "' av.mkv logo.png out.mp4");
  ASSERT_EQ(Shell(line).status, 0);
  EXPECT_EQ(Ffprobe("-show_entries stream=codec_name,width out.mp4"), "h264,1280\naac\n");
  EXPECT_TRUE(Mentions(Shell(line).err, {"exists"}));
}

TEST_F(Example, Posterize) {
  EXPECT_EQ(Shell(Cat("'", Built("tests/posterize"), "'")).out, "192 64\n");
}

}  // namespace
}  // namespace fgraph::testing
