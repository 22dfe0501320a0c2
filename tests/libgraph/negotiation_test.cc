#include <algorithm>
#include <cmath>

#include "support/probe.h"

namespace fgraph::testing {
namespace {

constexpr AVPixelFormat kYuv420 = AV_PIX_FMT_YUV420P;
constexpr AVPixelFormat kYuv444 = AV_PIX_FMT_YUV444P;
constexpr AVPixelFormat kRgb = AV_PIX_FMT_RGB24;
constexpr AVPixelFormat kGray = AV_PIX_FMT_GRAY8;

Clip Pictures(AVPixelFormat format) { return NoiseClip(Video(format), 1); }

int Converters(const Outcome& outcome) {
  return static_cast<int>(std::ranges::count_if(outcome.links, [](const LinkInfo& link) {
    return link.from.find("@auto") != std::string::npos;
  }));
}

// A source that can make any of `formats`.
Script Offering(std::vector<AVPixelFormat> formats) {
  Script script = Taking(std::move(formats));
  script.inputs = {};
  script.configure = [](Probe& self) {
    self.output().mutable_format().width = self.output().mutable_format().height = 8;
  };
  script.request = [](Probe&, int) { return Flow::kEnd; };
  return script;
}

TEST(Lists, AnIntersectionReachesEveryHolder) {
  const Registry registry = With({{"source", Offering({kYuv420, kRgb, kYuv444, kGray})},
                                  {"first", Taking({kRgb, kYuv444, kYuv420})},
                                  {"last", Taking({AV_PIX_FMT_BGRA, kYuv444})}});
  const Outcome outcome = RunGraph("source,first,null,split[a][b];[a]null;[b]last", Clips(),
                                   {.outputs = {{}, {}}, .registry = registry});
  ASSERT_TRUE(IsOk(outcome.status));
  for (const LinkInfo& link : outcome.links)
    EXPECT_EQ(link.format.pixel_format, kYuv444) << link.to;
  EXPECT_EQ(Converters(outcome), 0);
}

TEST(Lists, OneListMeansTheSameAndTwoMeanEither) {
  Script apart = {.query = [](Probe& self, FormatQuery& query) {
    query.Set(self.input(), PixelFormats({kYuv420, kRgb}));
    query.Set(self.output(), PixelFormats({kYuv420, kRgb}));
  }};
  const Registry registry = With({{"same", Taking({kYuv420, kRgb})}, {"apart", apart}});
  const auto converters = [&](const char* graph) {
    return Converters(RunGraph(graph, Clip{Video(kYuv420)},
                               {.outputs = {{.pixel_formats = {kRgb}}}, .registry = registry}));
  };
  EXPECT_EQ(converters("same"), 1);
  EXPECT_EQ(converters("apart"), 0);
}

TEST(Lists, WithNothingToGoByTheFirstIsChosen) {
  const Registry registry = With({{"source", Offering({kRgb, kYuv420})}});
  EXPECT_EQ(Filtered("source", Clips(), {.registry = registry}).format.pixel_format, kRgb);
}

TEST(Lists, AFailedMergeNarrowsNothing) {
  // The sample formats agree on s16 but the rates do not, so the source must keep both formats.
  const Script source = {.inputs = {},
                         .outputs = {{.type = MediaType::kAudio}},
                         .query =
                             [](Probe&, FormatQuery& query) {
                               query.SetAll(SampleFormats({AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_S16}));
                               query.SetAll(SampleRates({8000}));
                             },
                         .request = [](Probe&, int) { return Flow::kEnd; }};
  const Outcome outcome =
      RunGraph("source,aformat=s16:16000", Clips(),
               {.outputs = {{.type = MediaType::kAudio}}, .registry = With({{"source", source}})});
  EXPECT_EQ(ToString(LinkTo(outcome.links, "aresample@auto").format), "8000 Hz stereo dbl");
  EXPECT_EQ(ToString(outcome.clip().format), "16000 Hz stereo s16");
}

// Gives grey of the depth that comes in, which it cannot know until its neighbour has spoken.
Script GrayOfSameDepth(int* calls) {
  return {.query = [calls](Probe& self, FormatQuery& query) {
    ++*calls;
    const auto offered = query.Peek<AVPixelFormat>(self.input());
    if (!offered) return query.Defer();
    query.Set(self.input(), PixelFormats(*offered));
    query.Set(
        self.output(),
        PixelFormats({PixelLayout::Of(offered->front()).depth == 8 ? kGray : AV_PIX_FMT_GRAY10}));
  }};
}

TEST(Deferral, IsAskedAgainOnceTheNeighbourKnows) {
  int calls = 0;
  const Clip out = Filtered("[x]luma;[0]null,null[x]", Clip{Video(AV_PIX_FMT_YUV422P10)},
                            {.registry = With({{"luma", GrayOfSameDepth(&calls)}})});
  EXPECT_EQ(out.format.pixel_format, AV_PIX_FMT_GRAY10);
  EXPECT_EQ(calls, 2);
}

TEST(Deferral, ThatNeverEndsNamesTheFilter) {
  const Script shy = {.query = [](Probe&, FormatQuery& query) { query.Defer(); }};
  EXPECT_TRUE(
      FailsWith(RunGraph("null,shy", Pictures(kRgb), {.registry = With({{"shy", shy}})}).status,
                {"'shy' cannot choose", "^"}));
}

TEST(LeastLoss, OfPictures) {
  struct Case {
    AVPixelFormat source;
    const char* allowed;
    AVPixelFormat best;
  };
  for (const Case& each : std::initializer_list<Case>{
           {AV_PIX_FMT_YUV420P10, "yuv420p|yuv420p12|gray16", AV_PIX_FMT_YUV420P12},
           {AV_PIX_FMT_YUV422P, "yuv420p|yuv444p|gray", kYuv444},
           {AV_PIX_FMT_RGBA, "rgb24|argb|yuv420p", AV_PIX_FMT_ARGB},
           {kYuv420, "gray|nv12", AV_PIX_FMT_NV12},
           {kYuv420, "yuv444p16|yuv422p", AV_PIX_FMT_YUV422P}}) {
    EXPECT_EQ(Filtered(Cat("format=", each.allowed), Pictures(each.source)).format.pixel_format,
              each.best)
        << each.allowed;
  }
}

TEST(LeastLoss, OfSound) {
  const auto chosen = [](const char* lists) {
    return ToString(
        Filtered(Cat("aformat=", lists), NoiseClip(Audio(AV_SAMPLE_FMT_FLTP, 44100), 1)).format);
  };
  EXPECT_EQ(chosen("f=s16|s32p|flt|dbl"), "44100 Hz stereo flt");
  EXPECT_EQ(chosen("f=u8|s16|s16p"), "44100 Hz stereo s16p");
  EXPECT_EQ(chosen("r=32000|192000|96000"), "96000 Hz stereo fltp");
  EXPECT_EQ(chosen("r=8000|22050"), "22050 Hz stereo fltp");
  EXPECT_EQ(chosen("cl=mono|7.1|5.1"), "44100 Hz 5.1 fltp");
}

TEST(LeastLoss, TwoColourFiltersAreNotMadeToAgreeOnGrey) {
  const Registry registry =
      With({{"source", Offering({kGray, kYuv444})}, {"rgb", Taking({kGray, kRgb})}});
  const Outcome outcome = RunGraph("source,rgb", Clips(), {.registry = registry});
  EXPECT_EQ(Converters(outcome), 1);
}

TEST(Losses, AreReportedUnlessAskedFor) {
  const RunOptions options = {.registry = With({{"old", Taking({kYuv420})}})};
  EXPECT_TRUE(Mentions(RunGraph("old", Pictures(AV_PIX_FMT_YUV420P10), options).log,
                       {"yuv420p10le to yuv420p", "'old'", "bit depth"}));
  EXPECT_EQ(RunGraph("format=yuv420p,old", Pictures(AV_PIX_FMT_YUV420P10), options).log, "");
  EXPECT_EQ(RunGraph("old", Pictures(AV_PIX_FMT_NV12), options).log, "");
}

TEST(Losses, OnABranchThatDidNotAskAreReported) {
  const Outcome outcome = RunGraph("scale=16:16,split[a][b];[a]format=gray;[b]null",
                                   Pictures(kYuv420), {.outputs = {{}, {}}});
  EXPECT_TRUE(Mentions(outcome.log, {"'format'", "colour"}));
}

TEST(Losses, OneUserOfALabelDoesNotDegradeAnother) {
  const Outcome outcome =
      RunGraph("[0]format=gray;[0]null", Pictures(kYuv420), {.outputs = {{}, {}}});
  EXPECT_EQ(outcome.clip().format.pixel_format, kGray);
  EXPECT_EQ(Digests(outcome.outputs[1]), Digests(Pictures(kYuv420)));
}

TEST(Failure, NamesBothFiltersAndBothLists) {
  const Registry registry =
      With({{"yuv", Taking({kYuv420, kYuv444})}, {"source", Offering({kRgb, kGray})}});
  EXPECT_TRUE(FailsWith(
      RunGraph("source,null,yuv", Clips(), {.registry = registry, .auto_convert = false}).status,
      {"'null' and 'yuv'", "pixel format", "rgb24, gray (because of 'source')", "yuv420p, yuv444p",
       "^"}));
}

TEST(Failure, OfAnyOfTheThreeAudioLists) {
  const auto status = [](const char* graph) {
    return RunGraph(graph, NoiseClip(Audio(), 1), {.auto_convert = false}).status;
  };
  EXPECT_TRUE(FailsWith(status("aformat=f=s16"), {"sample format", "fltp", "s16"}));
  EXPECT_TRUE(FailsWith(status("aformat=r=48000"), {"sample rate", "8000", "48000"}));
  EXPECT_TRUE(FailsWith(status("aformat=cl=mono"), {"channel layout", "stereo", "mono"}));
}

TEST(Failure, WhereEvenTheConverterCannotHelp) {
  EXPECT_TRUE(FailsWith(RunGraph("format=bayer_bggr8", Pictures(kYuv420)).status,
                        {"yuv420p", "bayer_bggr8", "'scale' cannot convert"}));
}

Clip Tagged(ColorSpace color, const std::vector<int>& yuv) {
  StreamFormat format = Video(kYuv444);
  format.color = color;
  Clip clip = {format};
  clip.frames.push_back(Solid(format, yuv));
  return clip;
}

void ExpectNear(const Frame& frame, const std::vector<int>& components) {
  for (int c = 0; c < 3; ++c)
    EXPECT_NEAR(Sample(frame, c, 9, 9), components[c], 2) << "component " << c;
}

TEST(Colour, SurvivesAnInsertedTripThroughRgb) {
  const std::vector<std::pair<ColorSpace, std::vector<int>>> reds = {
      {{AVCOL_SPC_BT709, AVCOL_RANGE_MPEG}, {63, 102, 240}},
      {{AVCOL_SPC_BT709, AVCOL_RANGE_JPEG}, {54, 99, 255}},
      {{AVCOL_SPC_BT2020_NCL, AVCOL_RANGE_MPEG, AVCOL_PRI_BT2020}, {74, 97, 240}},
      {{AVCOL_SPC_BT470BG, AVCOL_RANGE_MPEG}, {81, 90, 240}}};
  const RunOptions options = {.registry = With({{"rgb", Taking({kRgb})}})};
  for (const auto& [color, yuv] : reds) {
    ExpectNear(Filtered("rgb", Tagged(color, yuv), options).frames[0], {255, 0, 0});
    const Clip back = Filtered("rgb,format=yuv420p", Tagged(color, yuv), options);
    ExpectNear(back.frames[0], yuv);
    EXPECT_TRUE(back.format.color == color);
    EXPECT_TRUE(back.frames[0].info().color == color);
  }
}

TEST(Colour, AnRgbOverlayTakesTheMatrixOfThePictureBeneath) {
  Clip logo = {Video(kRgb)};
  logo.frames.push_back(Solid(logo.format, {255, 0, 0}));
  const Clip out = Filtered("[1]scale=20:20,hflip[logo];[0][logo]overlay",
                            Clips(Tagged({AVCOL_SPC_BT709}, {16, 128, 128}), std::move(logo)));
  ExpectNear(out.frames[0], {63, 102, 240});
}

TEST(Conforming, PicturesThatChangeMidStream) {
  Clip clip = NoiseClip(Video(), 2);
  clip.frames[1] = Solid(Video(kRgb, 10, 6), {255, 255, 255});
  const Outcome outcome = RunGraph("crop", std::move(clip));
  EXPECT_EQ(outcome.clip().frames[1].shape(), FrameShape::Of(Video()));
  ExpectNear(outcome.clip().frames[1], {235, 128, 128});
  EXPECT_TRUE(Mentions(outcome.log, {"10x6 rgb24", "32x24 yuv420p"}));
}

TEST(Conforming, SoundThatChangesMidStreamLosesNoSamples) {
  Clip clip = NoiseClip(Audio(), 3);
  clip.frames[1] = Noise(FrameShape::Of(Audio(AV_SAMPLE_FMT_S16, 16000, kMono), 200), 1);
  clip.frames[1].info().pts = 100;
  const Clip out = Filtered("anull", std::move(clip));
  EXPECT_EQ(Channel(out, 1).size(), 300);
  EXPECT_TRUE(std::ranges::is_sorted(Times(out)));
}

TEST(Conforming, IsNotDoneForAFilterThatIsJustWrong) {
  const Script wrong = {.filter = [](Probe& self, int, const Frame&) {
    self.output().Push(Noise({kRgb, 3, 3}, 1));
    return absl::OkStatus();
  }};
  EXPECT_TRUE(
      FailsWith(RunGraph("wrong", Pictures(kYuv420), {.registry = With({{"wrong", wrong}})}).status,
                {"wrong:", "3x3 rgb24", "32x24 yuv420p"}));
}

}  // namespace
}  // namespace fgraph::testing
