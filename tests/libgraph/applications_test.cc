// Building descriptions, lambdas as filters, and what comes of misusing the library.
#include <stdexcept>

#include "description/parser.h"
#include "fgraph/av_frame.h"
#include "fgraph/builder.h"
#include "fgraph/file_reader.h"
#include "fgraph/lambda.h"
#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

TEST(EscapeValue, AnyTextComesBackAsItWas) {
  constexpr std::string_view kAwkward = "a =:'\\[],;\n\xC3";
  std::vector<std::string> texts = {""};
  for (std::size_t i = 0; texts[i].size() < 3; ++i) {
    for (const char c : kAwkward) texts.push_back(texts[i] + c);
  }
  for (const std::string& text : texts) {
    const std::string value = EscapeValue(text);
    const auto parsed = internal::ParseDescription(Cat("f=", value, ":k=", value, ",g"));
    ASSERT_TRUE(IsOk(parsed)) << value;
    ASSERT_EQ(parsed->filters.size(), 2) << value;
    const auto& arguments = parsed->filters[0].arguments;
    ASSERT_EQ(arguments.size(), 2) << value;
    EXPECT_FALSE(arguments[0].key) << value;
    EXPECT_EQ(arguments[0].value.text, text);
    EXPECT_EQ(arguments[1].value.text, text);
  }
}

template <class T>
void ExpectRoundTrip(const T& value) {
  T parsed = {};
  ASSERT_TRUE(IsOk(ParseValue(GraphBuilder::Argument("k", value).text, &parsed)));
  EXPECT_TRUE(parsed == value) << ToString(value);
}

TEST(GraphBuilder, TypedValuesKeepTheirMeaning) {
  ExpectRoundTrip(-7);
  ExpectRoundTrip(std::int64_t{9'007'199'254'740'993});
  ExpectRoundTrip(1e-7 / 3);
  ExpectRoundTrip(true);
  ExpectRoundTrip(Rational{30000, 1001});
  ExpectRoundTrip(FrameRate{{24000, 1001}});
  ExpectRoundTrip(Duration{-1});
  ExpectRoundTrip(Duration{86'400'000'001});
  ExpectRoundTrip(Size{3, 5});
  ExpectRoundTrip(Rgba{1, 2, 3, 4});
  ExpectRoundTrip(ChannelLayout::Default(6));
  ExpectRoundTrip(AV_SAMPLE_FMT_S16P);
  ExpectRoundTrip(std::vector{AV_PIX_FMT_RGB24, AV_PIX_FMT_GRAY16});
}

TEST(GraphBuilder, MakesTheGraphThatAStringWould) {
  GraphBuilder builder;
  const auto in = builder.Input("0");
  const auto halves = builder.Add("split", {in});
  const auto small = builder.Add("crop@part", {halves[1]}, {{"w", "min(iw,8)"}, {"h", 6}});
  builder.Output(builder.Add("overlay", {halves, small}, {{"x", 4}, {"shortest", true}}), "out0");
  builder.Add("nullsink", {small});
  const absl::StatusOr<std::string> description = builder.Describe();
  ASSERT_TRUE(IsOk(description));
  EXPECT_EQ(Digests(Filtered(*description, NoiseClip(Video(), 3))),
            Digests(Filtered("split[a][b];[b]crop=8:6[c];[a][c]overlay=4", NoiseClip(Video(), 3))));
}

TEST(GraphBuilder, ReportsMisuse) {
  const auto after = [](void (*use)(GraphBuilder&)) {
    GraphBuilder builder;
    use(builder);
    return builder.Describe().status();
  };
  EXPECT_TRUE(FailsWith(after([](GraphBuilder& b) { b.Add("null", {GraphBuilder().Input("a")}); }),
                        {"another"}));
  EXPECT_TRUE(FailsWith(after([](GraphBuilder& b) { b.Output(b.Add("color")[-1], "o"); }),
                        {"no output -1"}));
  EXPECT_TRUE(FailsWith(after([](GraphBuilder& b) { b.Output(b.Input("a"), "o"); }), {"null"}));
  EXPECT_TRUE(
      FailsWith(after([](GraphBuilder& b) { b.Add("color", {}, {{"c:s", 1}}); }), {"'c:s'"}));
  EXPECT_TRUE(
      FailsWith(after([](GraphBuilder& b) { b.Output(b.Add("null", {b.Input("a")}), "a"); }),
                {"two streams"}));
}

absl::Status RunLambda(Registry::Factory factory, Clip* result = nullptr) {
  Registry registry = BuiltinFilters();
  registry.AddFactory("f", "A lambda.", std::move(factory));
  Outcome outcome =
      RunGraph("split[a][b];[b]nullsink;[a]f", NoiseClip(Video(), 4), {.registry = registry});
  if (result != nullptr && outcome.status.ok()) *result = std::move(outcome.outputs[0]);
  return outcome.status;
}

TEST(Lambda, ModifiesAndDropsFrames) {
  Clip clip;
  const auto count = [n = 0](WritableFrame& frame, double /*seconds*/) mutable {
    frame.mutable_plane(0).row(0)[0] = static_cast<std::uint8_t>(++n);
    return absl::OkStatus();
  };
  ASSERT_TRUE(IsOk(RunLambda(ModifyFrames({.pixel_formats = {AV_PIX_FMT_RGB24}}, count), &clip)));
  EXPECT_EQ(clip.format.pixel_format, AV_PIX_FMT_RGB24);
  EXPECT_EQ(Sample(clip.frames.at(3), 0, 0, 0), 4);
  const auto late = [](Frame frame, double seconds) {
    return seconds > 0.05 ? std::move(frame) : Frame();
  };
  ASSERT_TRUE(IsOk(RunLambda(MapFrames({}, late), &clip)));
  EXPECT_EQ(Times(clip), (std::vector<std::int64_t>{2, 3}));
}

TEST(Lambda, ItsFaultsAreErrors) {
  EXPECT_TRUE(FailsWith(RunLambda(MapFrames({}, nullptr)), {"no function"}));
  EXPECT_TRUE(FailsWith(RunLambda(nullptr), {"made no filter"}));
  const auto throws = [](Frame, double) -> Frame { throw std::runtime_error("oops"); };
  EXPECT_TRUE(FailsWith(RunLambda(MapFrames({}, throws)), {"f: ", "oops"}));
  EXPECT_TRUE(FailsWith(RunLambda(MapFrames({.sample_formats = {AV_SAMPLE_FMT_S16}}, throws)),
                        {"another type"}));
  const auto resizes = [](Frame, double) { return Noise({AV_PIX_FMT_YUV420P, 2, 2}, 1); };
  EXPECT_TRUE(FailsWith(RunLambda(MapFrames({}, resizes)), {"2x2"}));
}

TEST(Misuse, OfAGraphGivesAStatus) {
  const auto picture = [] { return Noise(FrameShape::Of(Video()), 1); };
  Graph graph(BuiltinFilters());
  Input& in = graph.AddInput("in", Video());
  Output& out = graph.AddOutput("out");
  EXPECT_TRUE(FailsWith(in.Push(picture()).status(), {"configured"}));
  EXPECT_TRUE(FailsWith(out.Pull().status(), {"configured"}));
  EXPECT_TRUE(FailsWith(graph.Run().status(), {"configured"}));
  EXPECT_TRUE(FailsWith(graph.SendCommand("eq", "gamma", "2"), {"configured"}));
  ASSERT_TRUE(IsOk(graph.Configure("eq")));
  EXPECT_TRUE(FailsWith(graph.Configure("eq"), {"once"}));
  EXPECT_TRUE(FailsWith(graph.AddOutput("late").Pull().status(), {"configured"}));
  EXPECT_TRUE(FailsWith(graph.SendCommand("eq", "gama", "2"), {"'gamma'"}));
  EXPECT_TRUE(FailsWith(in.Push(Frame()).status(), {"empty"}));
  EXPECT_TRUE(FailsWith(in.Push(Noise(FrameShape::Of(Audio(), 8), 1)).status(), {"audio"}));
  Frame unreadable = picture();
  Frame holder = unreadable.Share();
  unreadable.Restrict(Perms::kNone);
  EXPECT_TRUE(IsOk(in.Push(std::move(unreadable))));
  ASSERT_TRUE(IsOk(in.End()));
  EXPECT_TRUE(FailsWith(in.Push(picture()).status(), {"after the end"}));
  EXPECT_TRUE(IsOk(out.Pull()));
}

TEST(Misuse, OfAFrameGivesAStatusOrNothing) {
  Frame empty;
  EXPECT_EQ(empty.plane_count(), 0);
  EXPECT_EQ(empty.plane(0).data, nullptr);
  EXPECT_FALSE(empty.Share());
  EXPECT_FALSE(empty.TryWrite());
  EXPECT_FALSE(empty.Crop({0, 0, 1, 1}).ok());
  EXPECT_FALSE(empty.CropSamples(0, 1).ok());
  EXPECT_FALSE(ToAVFrame(Frame()).ok());
  EXPECT_FALSE(FromAVFrame(nullptr).ok());
  EXPECT_FALSE(Frame::Wrap(FrameShape::Of(Video()), {}, Perms::kRead).ok());
  EXPECT_FALSE(WritableFrame::Allocate({}).ok());
  EXPECT_EQ(Noise(FrameShape::Of(Video()), 1).plane(7).data, nullptr);
}

// NOLINTBEGIN(bugprone-use-after-move)
TEST(Misuse, OfAJobOrAReaderGivesAStatus) {
  const FileSpec card = {"color=d=0.1", {{"f", "lavfi"}}};
  auto job = Job::Open(BuiltinFilters(), {.inputs = {card}, .outputs = {{"-", {{"f", "null"}}}}});
  ASSERT_TRUE(IsOk(job));
  Job moved = std::move(*job);
  EXPECT_TRUE(FailsWith(job->Run(), {"moved"}));
  job->Cancel();
  EXPECT_TRUE(job->links().empty());
  EXPECT_TRUE(FailsWith(moved.SendCommand("eq", "gamma", "2"), {"no filter"}));
  EXPECT_TRUE(IsOk(moved.Run()));

  auto reader = FileReader::Open(BuiltinFilters(), {card});
  ASSERT_TRUE(IsOk(reader));
  EXPECT_FALSE(reader->Pull(1).ok());
  EXPECT_EQ(reader->format(-1).width, 0);
  const FileReader other = std::move(*reader);
  EXPECT_TRUE(FailsWith(reader->Pull(0).status(), {"moved"}));
}
// NOLINTEND(bugprone-use-after-move)

}  // namespace
}  // namespace fgraph::testing
