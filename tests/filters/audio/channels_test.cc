// amerge, join, pan, channelsplit and channelmap.
#include "beside_ffmpeg.h"

namespace fgraph::testing {
namespace {

using Values = std::vector<double>;
using Channels = BesideFfmpeg;

// Ten samples, in which channel c is at `first + c`.
Clip Numbered(ChannelLayout layout, double first = 1) {
  return Sound({10}, [first](int c, int) { return first + c; }, 0, 8000, layout);
}

Values FirstSamples(const Clip& clip) {
  Values values(clip.format.channel_layout.channels);
  for (int c = 0; c < std::ssize(values); ++c) values[c] = Channel(clip, c).at(0);
  return values;
}

absl::Status Tried(std::string_view graph, int inputs = 1) {
  std::vector<Clip> clips(inputs);
  for (Clip& clip : clips) clip = Numbered(kStereo);
  return RunGraph(graph, std::move(clips)).status;
}

TEST_F(Channels, AreMergedAsInFfmpeg) {
  ExpectSame({"[0][1]amerge", "[1][0]amerge", "[0][2]amerge", "[2][0][1]amerge=3", "[2]amerge=1",
              "[1][1]amerge", "[0]asetpts=PTS+99[late];[late][0]amerge",
              "[0][1]amerge[three];[three][1]amerge"},
             0, /*frames=*/false);
}

TEST_F(Channels, AreJoinedSplitAndMappedAsInFfmpeg) {
  ExpectSame(
      {"[2][0]join", "[2][1]join=2:3.0:1.0-FR|0.LFE-FC", "[2][0][1]join=3:7.1",
       "[2]join=1:quad:0.5-FL|0.5-FR", "[2]channelsplit=5.1:LFE", "[1]channelsplit=channels=FR",
       "[0]channelsplit[l][r];[l]anullsink;[r]anull", "[0]channelmap=1|0", "[2]channelmap=FC|BL|FC",
       "[2]channelmap=0-1|4-0", "[2]channelmap=3-FC|5-FL", "[2]channelmap=BR-FL|FL-FR:stereo",
       "[2]channelmap=channel_layout=quad"},
      0);
}

TEST_F(Channels, ArePannedAsInFfmpeg) {
  ExpectSame({"[0]pan=stereo|c0=c1|c1=c0", "[2]pan=4.0|BC=FC|c0=LFE", "[1]pan=2c|c1=c0",
              "[0]pan=mono|c0=.5*c0+0.5*c1"},
             0);
  ExpectSame({"[2]pan='stereo| FL < FL + 0.5*FC + 0.6*BL + 0.6*SL | FR < FR - 0.5 * FC'",
              "[0]pan=3.0|c0=-1*c0|c1=0.3c0+-0.2*c1|FC=3*c0+2*c1", "[1]pan=stereo|c0=4*c0|c1<c0+c1",
              "[0]aformat=dblp,pan=mono|c0=c0-c1"},
             2.0 / 32768);
}

TEST(Amerge, FindsTheLayoutThroughConverters) {
  const Clip out = Filtered("[0]aresample=8000,aformat=dbl[a];[1]volume=2:double[b];[a][b]amerge",
                            Clips(Numbered(kMono, 9), Numbered(kStereo)));
  EXPECT_EQ(FirstSamples(out), (Values{2, 4, 9}));
}

TEST(Amerge, TakesChannelsWithoutSpeakersInOrder) {
  const Clip out = Filtered("amerge", Clips(Numbered(kMono, 9), Numbered({.channels = 3})));
  EXPECT_EQ(FirstSamples(out), (Values{9, 1, 2, 3}));
  EXPECT_EQ(out.format.channel_layout, ChannelLayout::Default(4));
}

TEST(Amerge, RefusesTooManyChannels) {
  EXPECT_TRUE(FailsWith(Tried("amerge=33", 33), {"66 channels", "limit of 64"}));
}

TEST(Join, KeepsAllThatEveryInputHas) {
  const Clip out = Filtered("join", Clips(Level(1, {10, 10, 5}), Level(2, {10, 3})));
  EXPECT_TRUE(Near(Channel(out, 1), Values(13, 2)));
}

TEST(Join, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("join=map=0-FL", 2), {"INPUT.CHANNEL-CHANNEL", "^"}));
  EXPECT_TRUE(FailsWith(Tried("join=map=2.0-FL", 2), {"no such input", "inputs=2"}));
  EXPECT_TRUE(FailsWith(Tried("join=map=1.FC-FL", 2), {"input's stereo has no channel FC"}));
  EXPECT_TRUE(FailsWith(Tried("join=map=1.0-LFE", 2), {"output's stereo", "0 (FL), 1 (FR)"}));
  EXPECT_TRUE(FailsWith(Tried("join=map=0.0-FL|1.0-FL", 2), {"already", "pan"}));
  EXPECT_TRUE(FailsWith(Tried("join=2:5.1", 2), {"no channel left for BL"}));
  EXPECT_TRUE(Mentions(RunGraph("join", Clips(Numbered(kStereo), Numbered(kStereo))).log,
                       {"no channel of input 1"}));
}

TEST(Channelsplit, GivesOutputsInTheOrderWritten) {
  const Outcome outcome =
      RunGraph("channelsplit=5.1:LFE+FL", Numbered(ChannelLayout{6, 0x3F}),
               {.outputs = {{.type = MediaType::kAudio}, {.type = MediaType::kAudio}}});
  EXPECT_EQ(FirstSamples(outcome.clip()), Values{4});
  EXPECT_EQ(FirstSamples(outcome.outputs[1]), Values{1});
}

TEST(Channelsplit, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("channelsplit=channels=LFE"), {"no channel LFE", "channel_layout"}));
  EXPECT_TRUE(FailsWith(Tried("channelsplit=channels=left"), {"'left' is not a channel"}));
}

TEST(Channelmap, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("channelmap"), {"give a map"}));
  EXPECT_TRUE(FailsWith(Tried("channelmap=0|2"), {"input's stereo has no channel 2", "^"}));
  EXPECT_TRUE(FailsWith(Tried("channelmap=0|1:5.1"), {"2 entries", "needs 6"}));
  EXPECT_TRUE(FailsWith(Tried("channelmap=0-1|1-1"), {"two channels go to 1"}));
  EXPECT_TRUE(
      FailsWith(Tried("channelmap=0-FL|1-FC:stereo"), {"output's stereo has no channel FC"}));
  EXPECT_TRUE(FailsWith(Tried("channelmap=0-"), {"'' is not a channel"}));
}

TEST(Pan, MixesEverySampleFormatWithoutConversion) {
  for (int number = 0; number < AV_SAMPLE_FMT_NB; ++number) {
    const auto format = static_cast<AVSampleFormat>(number);
    SCOPED_TRACE(ToString(format));
    const auto noise = [&] { return NoiseClip(Audio(format), 1, 1, 1100); };
    const Clip out = Filtered("pan=3c|c0=-FR+0.25*c0|c1=1e30*c0", noise(), {.auto_convert = false});
    const Values left = Channel(noise(), 0);
    Values mixed = Channel(noise(), 1);
    for (std::size_t i = 0; i < left.size(); ++i) mixed[i] = (left[i] / 4) - mixed[i];
    const double step = std::max(std::exp2(1 - (8 * av_get_bytes_per_sample(format))), 1e-6);
    EXPECT_TRUE(Near(Channel(out, 0), mixed, step / 2));
    EXPECT_TRUE(Near(Channel(out, 2), Values(left.size(), 0), 0));
    // Whole samples are clipped, and do not wrap round.
    const Values loud = Channel(out, 1);
    for (std::size_t i = 0; i < left.size(); ++i)
      ASSERT_GE(loud[i] * left[i], std::abs(left[i]) / 2);
  }
}

TEST(Pan, CopiesChannelsIntoAnyLayout) {
  EXPECT_EQ(FirstSamples(Filtered("pan=quad|BR=FL|c0=FR", Numbered(kStereo))),
            (Values{2, 0, 0, 1}));
}

TEST(Pan, WarnsOfAChannelThatWillBeSilent) {
  const Outcome outcome = RunGraph("pan=stereo|FL=FL|FR=FC", Numbered(kMono));
  EXPECT_EQ(FirstSamples(outcome.clip()), (Values{0, 1}));
  EXPECT_TRUE(Mentions(outcome.log, {"silent", "mono has no channel FL"}));
}

TEST(Pan, ExplainsItsErrors) {
  EXPECT_TRUE(FailsWith(Tried("pan"), {"give a layout"}));
  EXPECT_TRUE(FailsWith(Tried("pan=sterio|c0=c0"), {"not a channel layout"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c1=c0"), {"mono has no channel 1"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c0+c0"), {"'=' or '<'", "at '+c0'"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c0=0.5"), {"a channel", "at the end"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c0=c0*2"), {"'+', '-' or '|'", "at '*2'"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c0=nan*c0"), {"out of range"}));
  EXPECT_TRUE(FailsWith(Tried("pan=mono|c0=c0|FC=c1"), {"defined again"}));
}

}  // namespace
}  // namespace fgraph::testing
