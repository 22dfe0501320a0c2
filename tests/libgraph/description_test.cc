// The grammar, the meaning of labels, and errors that point at the text.
#include <algorithm>

#include "description/parser.h"
#include "support/command.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

// The parse, spelt with <> round every value.
std::string Parsed(std::string_view text) {
  const absl::StatusOr<internal::Description> description = internal::ParseDescription(text);
  if (!description.ok()) return std::string(description.status().message());
  std::string out =
      description->scaler_flags ? Cat("flags<", description->scaler_flags->text, ">") : "";
  for (const internal::FilterSyntax& filter : description->filters) {
    if (!out.empty()) out += filter.chained ? "," : ";";
    for (const auto& label : filter.inputs) out += Cat("[", label.text, "]");
    out += Cat(filter.type.text, filter.instance.empty() ? "" : "@", filter.instance);
    for (const auto& [key, value] : filter.arguments)
      out += Cat(" ", key ? key->text : "", "<", value.text, ">");
    for (const auto& label : filter.outputs) out += Cat("[", label.text, "]");
  }
  return out;
}

TEST(Grammar, ChainsLabelsAndNames) {
  EXPECT_EQ(Parsed("[0:v][x]a@one=1:k=2[y],b;c"), "[0:v][x]a@one <1> k<2>[y],b;c");
  EXPECT_EQ(Parsed("sws_flags=lanczos+accurate_rnd; a"), "flags<lanczos+accurate_rnd>;a");
  EXPECT_EQ(Parsed("a=/text=file.txt"), "a /text<file.txt>");
}

TEST(Grammar, WhiteSpace) {
  EXPECT_EQ(Parsed(" [ in ]\t[b] a@n = w = 1 + 2 : 3 \r\n [out] ,\n b ;\n"),
            "[in][b]a@n w<1 + 2> <3>[out],b");
}

TEST(Grammar, TrailingSeparators) {
  for (const char* text : {"a=1,", "a=1;", "a=1:", "a=1: ; \n"})
    EXPECT_EQ(Parsed(text), "a <1>") << text;
  EXPECT_EQ(Parsed("a="), "a");
}

TEST(Grammar, FirstLevelOfQuoting) {
  EXPECT_EQ(Parsed(R"(a=x='min(1,2)':y=max(3\,4),b)"), "a x<min(1,2)> y<max(3,4)>,b");
  EXPECT_EQ(Parsed(R"(a='1:2')"), "a <1> <2>");
  EXPECT_EQ(Parsed(R"(a='[x];',b)"), "a <[x];>,b");
}

TEST(Grammar, SecondLevelOfQuoting) {
  EXPECT_EQ(Parsed(R"(a=t='01\:02':u=03\\:04)"), "a t<01:02> u<03:04>");
  EXPECT_EQ(Parsed(R"(a=t='It'\\\''s 9\:30, go')"), "a t<It's 9:30, go>");
  EXPECT_EQ(Parsed(R"(a=t=\' x:y \')"), "a t< x:y >");
  EXPECT_EQ(Parsed(R"(a=c\\\\d)"), R"(a <c\d>)");
}

TEST(Grammar, AnEqualsSignInAValueIsNotAKey) {
  EXPECT_EQ(Parsed("a=k=x=y:(1)=2"), "a k<x=y> <(1)=2>");
}

TEST(Grammar, FaultsGetACaret) {
  EXPECT_EQ(Parsed("a,,b"), "a filter's name is missing here\n    a,,b\n      ^");
  EXPECT_EQ(Parsed("a;\n[é][x b;\nc"), "this '[' has no ']'\n  2 | [é][x b;\n         ^");
  EXPECT_TRUE(Mentions(Parsed("a[x]b"), {"',' or ';' is missing", "\n        ^"}));
  EXPECT_TRUE(Mentions(Parsed("[]a"), {"empty"}));
  EXPECT_TRUE(Mentions(Parsed("a=]"), {"no '['"}));
  EXPECT_TRUE(Mentions(Parsed("a@=1"), {"'@'"}));
  EXPECT_TRUE(Mentions(Parsed("sws_flags=fast"), {"';'"}));
  EXPECT_TRUE(Mentions(Parsed(" \n"), {"no filter"}));
}

TEST(Grammar, ALongLineIsShownRoundTheFault) {
  const std::string message = Parsed(std::string(5000, 'a') + ",," + std::string(5000, 'b'));
  EXPECT_LT(message.size(), 250);
  EXPECT_TRUE(Mentions(message, {"...a", "a,,b", "b..."}));
}

Clip In(unsigned seed = 1) { return NoiseClip(Video(), 3, seed); }
absl::Status StatusOf(std::string_view graph) { return RunGraph(graph, In()).status; }
std::vector<std::uint64_t> Result(std::string_view graph) { return Digests(Filtered(graph, In())); }

TEST(Errors, UnknownNamesGetTheNearest) {
  EXPECT_EQ(StatusOf("vflip,scael=64:48").message(),
            "no filter 'scael'; did you mean 'scale'?\n    vflip,scael=64:48\n          ^~~~~");
  EXPECT_EQ(StatusOf("pad=widht=400").message(),
            "pad: no option 'widht'; did you mean 'width'?\n    pad=widht=400\n        ^~~~~");
  EXPECT_TRUE(
      FailsWith(StatusOf("split[main][b];[mian][b]overlay"), {"'mian'", "did you mean 'main'"}));
  EXPECT_TRUE(FailsWith(StatusOf("crop=in_ww/2"), {"'in_ww'", "did you mean 'in_w'"}));
  EXPECT_TRUE(FailsWith(StatusOf("sws_flags=lancos;null"), {"did you mean 'lanczos'"}));
  EXPECT_TRUE(
      FailsWith(StatusOf("null,anull"), {"gives video", "takes audio", "did you mean 'null'"}));
}

TEST(Errors, TheCaretFindsAValueThroughQuotes) {
  EXPECT_TRUE(
      FailsWith(StatusOf("split='outputs=0'"), {"\n    split='outputs=0'\n                   ^"}));
}

TEST(Errors, TooManyOrMisplacedValues) {
  EXPECT_TRUE(FailsWith(StatusOf("split=1:2"), {"'2' is a value too many"}));
  EXPECT_TRUE(FailsWith(StatusOf("crop=w=8:8"), {"'8' needs a name"}));
  EXPECT_TRUE(FailsWith(StatusOf("crop=min(8,9):8"), {"lacks a ')'"}));
}

TEST(Errors, PadsThatDoNotAddUp) {
  EXPECT_TRUE(FailsWith(StatusOf("[0][0]null"), {"too many for its 1 input"}));
  EXPECT_TRUE(FailsWith(StatusOf("split[a][b][c]"), {"too many for its 2 outputs"}));
  EXPECT_TRUE(FailsWith(StatusOf("null,color"), {"no input left", "';'"}));
  EXPECT_TRUE(FailsWith(StatusOf("overlay"), {"no video is left"}));
  EXPECT_TRUE(FailsWith(StatusOf("split"), {"nothing takes this video output"}));
  EXPECT_TRUE(FailsWith(StatusOf("color"), {"no video pad for [0]"}));
}

TEST(Errors, Cycles) {
  EXPECT_TRUE(
      FailsWith(StatusOf("[0][back]overlay,split[back][out0]"), {"cycle", "overlay", "split"}));
  EXPECT_TRUE(FailsWith(StatusOf("null;[a]vflip[a]"), {"cycle", "vflip"}));
}

TEST(Errors, AnUnclosedQuoteRunsToTheEndWithAWarning) {
  const Outcome outcome = RunGraph("crop='8:6", In());
  EXPECT_EQ(outcome.clip().format.size(), (Size{8, 6}));
  EXPECT_TRUE(Mentions(outcome.log, {"never closed"}));
}

TEST(Labels, MayBeUsedBeforeTheyAreDefined) {
  EXPECT_EQ(Result("[x]vflip;[0]hflip[x]"), Result("hflip,vflip"));
}

TEST(Labels, MayBeReusedAndNumeric) {
  EXPECT_EQ(Result("split[1][2];[1]hflip[1];[2]vflip[2];[1][2]concat"),
            Result("split[a][b];[a]hflip[c];[b]vflip[d];[c][d]concat"));
}

TEST(Labels, MayShadowAnInput) {
  EXPECT_EQ(Result("[0]hflip[0];[0]vflip[0];[0]negate"), Result("hflip,vflip,negate"));
}

TEST(Labels, OnceAShadowIsTakenTheInputShowsAgain) {
  EXPECT_EQ(Result("[0]hflip[0];[0]vflip[a];[a][0]concat"),
            Result("split[x][y];[x]hflip,vflip[a];[a][y]concat"));
}

TEST(Labels, ConsumedTwiceAreSplit) {
  EXPECT_EQ(Result("hflip[v];[v]vflip[y];[v][y][v]concat=3"),
            Result("hflip,split=3[a][b][c];[a]vflip[y];[b][y][c]concat=3"));
  EXPECT_EQ(Result("[v][v]concat;hflip[v]"), Result("hflip,split,concat"));
}

TEST(Labels, ComeBeforeTheChainsOwnStream) {
  const Clip out = Filtered("[0]null,[1]concat", Clips(In(1), In(2)));
  EXPECT_EQ(Digest(out.frames[0]), Digest(In(2).frames[0]));
}

TEST(Labels, ACommaMayFollowThem) {
  EXPECT_EQ(Result("split[a][b],[b][a]concat"), Result("split,concat"));
}

TEST(ScalerFlags, ReachWrittenAndInsertedScalers) {
  EXPECT_EQ(Result("sws_flags=neighbor;scale=50:50"), Result("scale=50:50:flags=neighbor"));
  EXPECT_NE(Result("sws_flags=neighbor;scale=50:50"), Result("scale=50:50"));
  EXPECT_EQ(Result("sws_flags=neighbor;format=yuv444p"),
            Result("scale=flags=neighbor,format=yuv444p"));
}

using OptionFile = InFolder;

TEST_F(OptionFile, ReadsAsEditorsSaveIt) {
  using namespace std::string_view_literals;
  for (const std::string_view bytes :
       {"iw/4"sv, "iw/4\r\n\r\n"sv, "\xEF\xBB\xBFiw/4\n"sv, "\xFF\xFEi\0w\0/\0004\0\r\0\n\0"sv,
        "\xFE\xFF\0i\0w\0/\0004"sv}) {
    Write("w.txt", bytes);
    EXPECT_EQ(Filtered(Cat("crop=/w=", Path("w.txt")), In()).format.width, 8);
  }
  Write("w.txt", "iw\0"sv);
  EXPECT_TRUE(FailsWith(StatusOf(Cat("crop=/w=", Path("w.txt"))), {"not text", "UTF-8"}));
  EXPECT_TRUE(FailsWith(StatusOf(Cat("crop=/w=", Path("none.txt"))), {"none.txt", "No such file"}));
}

}  // namespace
}  // namespace fgraph::testing
