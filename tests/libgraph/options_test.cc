#include "fgraph/options.h"

#include <cmath>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {
namespace {

// What `text` parses to, printed; or the error.
template <class T>
std::string Reads(std::string_view text) {
  T value = {};
  const absl::Status status = ParseValue(text, &value);
  return status.ok() ? ToString(value) : Cat("error: ", std::string(status.message()));
}

TEST(OptionTypes, Numbers) {
  EXPECT_EQ(Reads<int>("44.1k"), "44100");
  EXPECT_EQ(Reads<int>("2*(3+4)"), "14");
  EXPECT_EQ(Reads<int>("0x10"), "16");
  EXPECT_EQ(Reads<std::int64_t>("9223372036854775807"), "9223372036854775807");
  EXPECT_EQ(Reads<double>("60/100"), "0.6");
  EXPECT_EQ(Reads<double>("-20dB"), "0.1");
  EXPECT_TRUE(Mentions(Reads<int>("3000000000"), {"too large"}));
  EXPECT_TRUE(Mentions(Reads<int>("0/0"), {"error"}));
  EXPECT_TRUE(Mentions(Reads<double>("1,5"), {"not a number"}));
  EXPECT_TRUE(Mentions(Reads<double>(""), {"not a number"}));
}

TEST(OptionTypes, Booleans) {
  for (const char* text : {"1", "true", "Yes", "on"}) EXPECT_EQ(Reads<bool>(text), "true");
  for (const char* text : {"0", "false", "n", "OFF"}) EXPECT_EQ(Reads<bool>(text), "false");
  EXPECT_TRUE(Mentions(Reads<bool>("2"), {"error"}));
}

TEST(OptionTypes, RatiosAndTimes) {
  EXPECT_EQ(Reads<Rational>("32:18"), "16/9");
  EXPECT_EQ(Reads<Rational>("0.25"), "1/4");
  EXPECT_EQ(Reads<FrameRate>("ntsc"), "30000/1001");
  EXPECT_EQ(Reads<FrameRate>("29.97"), "2997/100");
  EXPECT_TRUE(Mentions(Reads<FrameRate>("0"), {"not a frame rate"}));
  EXPECT_EQ(Reads<Duration>("01:02:03.5"), "3723.5");
  EXPECT_EQ(Reads<Duration>("-200ms"), "-0.2");
  EXPECT_TRUE(Mentions(Reads<Duration>("soon"), {"not a duration"}));
}

TEST(OptionTypes, SizesColoursAndFormats) {
  EXPECT_EQ(Reads<Size>("hd720"), "1280x720");
  EXPECT_TRUE(Mentions(Reads<Size>("100000x100000"), {"limit"}));
  EXPECT_EQ(Reads<Rgba>("Red@0.5"), "#ff00007f");
  EXPECT_EQ(Reads<Rgba>("0x3366CC"), "#3366ccff");
  EXPECT_EQ(Reads<Rgba>("#01020304"), "#01020304");
  EXPECT_TRUE(Mentions(Reads<Rgba>("yelow"), {"did you mean 'yellow'"}));
  EXPECT_TRUE(Mentions(Reads<Rgba>("red@50"), {"opacity"}));
  EXPECT_EQ(Reads<ChannelLayout>("FL+FR"), "stereo");
  EXPECT_EQ(Reads<std::vector<AVPixelFormat>>("gray | rgb24"), "gray|rgb24");
  EXPECT_TRUE(Mentions(Reads<AVPixelFormat>("vaapi"), {"hardware"}));
  EXPECT_TRUE(Mentions(Reads<AVSampleFormat>("s24"), {"s16, s32"}));
}

TEST(Options, KeepTheirValueWhenANewOneIsRefused) {
  Options options;
  int count = 4;
  options.Add("count|n", &count, "").Range(1, 10);
  EXPECT_TRUE(FailsWith(options.Set("n", "11"), {"'n'", "11", "1 to 10"}));
  EXPECT_EQ(count, 4);
  EXPECT_FALSE(options.given("count"));
  EXPECT_TRUE(IsOk(options.Set("n", "10")));
  EXPECT_EQ(count, 10);
  EXPECT_TRUE(options.given("count"));
  EXPECT_EQ(options.Find("n")->info().default_value, "4");
}

TEST(Options, Choices) {
  enum class Turn : std::uint8_t { kLeft, kRight };
  Options options;
  Turn turn = Turn::kLeft;
  options.AddChoice("turn", &turn, {{"left", Turn::kLeft}, {"right", Turn::kRight}}, "");
  EXPECT_TRUE(IsOk(options.Set("turn", "1")));
  EXPECT_EQ(turn, Turn::kRight);
  EXPECT_TRUE(IsOk(options.Set("turn", "left")));
  EXPECT_EQ(turn, Turn::kLeft);
  EXPECT_TRUE(FailsWith(options.Set("turn", "rihgt"), {"did you mean 'right'"}));
  EXPECT_FALSE(options.Set("turn", "2").ok());
}

TEST(Options, Flags) {
  Options options;
  unsigned planes = 3;
  options.AddFlags("planes", &planes, {{"y", 1}, {"u", 2}, {"v", 4}}, "");
  EXPECT_EQ(options.Find("planes")->info().default_value, "y+u");
  for (const auto& [text, bits] :
       {std::pair("+v-y", 6U), std::pair("y+v", 5U), std::pair("2", 2U)}) {
    EXPECT_TRUE(IsOk(options.Set("planes", text)));
    EXPECT_EQ(planes, bits) << text;
  }
  EXPECT_FALSE(options.Set("planes", "8").ok());
}

TEST(Options, RefusedByNameOrForwarded) {
  Options options;
  std::string forwarded;
  options.Refuse("gpu", "there is none");
  options.ForwardUnknown([&](std::string_view name, std::string_view value) {
    forwarded = value;
    return name == "theirs" ? absl::OkStatus() : absl::NotFoundError("");
  });
  EXPECT_TRUE(FailsWith(options.Set("gpu", "1"), {"'gpu'", "there is none"}));
  EXPECT_TRUE(IsOk(options.Set("theirs", "7")));
  EXPECT_EQ(forwarded, "7");
  EXPECT_TRUE(FailsWith(options.Set("nobodys", "1"), {"no option 'nobodys'"}));
}

TEST(Expression, FollowsItsVariablesUnderAnyName) {
  double width = 10;
  double t = 0;
  const Scope scope = {{"in_w|iw", &width}, {"t", &t}};
  Expression expression(scope, "if(gt(iw,15), in_w/2, trunc(1.5))");
  EXPECT_EQ(expression.Eval(), 1);
  width = 30;
  EXPECT_EQ(expression.Eval(), 15);
  EXPECT_TRUE(expression.Uses(&width));
  EXPECT_FALSE(expression.Uses(&t));
}

TEST(Expression, ExplainsWhatIsWrong) {
  const double t = 2;
  const Scope scope = {{"t", &t}};
  Expression expression(scope, "t");
  EXPECT_TRUE(FailsWith(expression.Parse("betwen(t,1,2)"), {"did you mean 'between'"}));
  EXPECT_TRUE(FailsWith(expression.Parse("speed*2"), {"'speed'", "the variables are t"}));
  EXPECT_TRUE(FailsWith(expression.Parse("t+*2"), {"well-formed"}));
  EXPECT_TRUE(FailsWith(expression.Parse(std::string(20000, '(') + "1" + std::string(20000, ')')),
                        {"limit"}));
  EXPECT_EQ(expression.Eval(), 2);
}

}  // namespace
}  // namespace fgraph::testing
