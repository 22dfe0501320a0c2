// The manual's examples do what it says.
#include "fgraph/testing/assertions.h"
#include "support/command.h"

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

TEST_F(Example, EachPrintsWhatItShould) {
  for (const auto& [name, expected] : std::initializer_list<std::pair<const char*, const char*>>{
           {"av_frames", "32 wide, 16 bytes into the same memory\n"},
           {"cancel", "cancelled\n"},
           {"commands", "0.8\n0.2\n"},
           {"escape", "It's 9:30 [live], \\o/; movie=secret.png\n"},
           {"lambda", "100\n150\n"},
           {"many_graphs", "30\n60\n120\n240\n"},
           {"node_by_node", "1280x360 yuv420p\n"},
           {"own_memory", "215 to 245, with 0 copies\n"},
           {"posterize", "192 64\n"},
           {"push_pull", "20 frames in, 50 out\n"},
           {"resources", "black_start:0 black_end:"},
           {"statistics", "format -> scale@auto: 320x240 yuv420p, 25 frames, 0 copies\n"},
       }) {
    const Finished finished = Shell(Cat("'", Built(Cat("tests/", name)), "'"));
    EXPECT_EQ(finished.status, 0) << name << ": " << finished.err;
    EXPECT_TRUE(Mentions(finished.out, {expected})) << name;
  }
}

}  // namespace
}  // namespace fgraph::testing
