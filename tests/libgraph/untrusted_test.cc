// Text from anywhere: safe graphs, the fuzzers' seeds, the limits, encodings and locales.
#include <sys/inotify.h>
#include <unistd.h>

#include <array>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "../fuzz/targets.h"
#include "base/text_decoding.h"
#include "description/parser.h"
#include "fgraph/job.h"
#include "fgraph/limits.h"
#include "fgraph/testing/assertions.h"
#include "fgraph/text_file.h"
#include "support/command.h"
#include "video/color/color_cube.h"

namespace fgraph::testing {
namespace {

namespace fs = std::filesystem;
using std::string_view_literals::operator""sv;

constexpr std::string_view kCube =
    "TITLE \"Inverse\"\nLUT_3D_SIZE 2\n"
    "0.9 1 1\n0.1 1 1\n0.9 0 1\n0.1 0 1\n0.9 1 0\n0.1 1 0\n0.9 0 0\n0.1 0 0\n";

std::string Repeat(std::string_view text, std::size_t count) {
  std::string all;
  all.reserve(text.size() * count);
  while (count-- > 0) all += text;
  return all;
}

absl::Status Configure(std::string_view description, bool safe = false) {
  static const Registry kRegistry = BuiltinFilters();
  Graph graph(kRegistry, {.threads = 1, .logger = [](LogLevel, std::string_view) {}, .safe = safe});
  return graph.Configure(description);
}

// Sees whether anything in a folder, or the folder itself, is opened.
class Watched : public InFolder {
 protected:
  Watched() {
    Write("a.cube", kCube);
    Write("a.txt", "1");
    inotify_add_watch(watch_, Path("").c_str(), IN_OPEN);
  }
  ~Watched() override { close(watch_); }

  // Since the last call.
  bool Opened() const {
    std::array<char, 4096> events = {};
    bool any = false;
    while (read(watch_, events.data(), events.size()) > 0) any = true;
    return any;
  }

 private:
  int watch_ = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
};

using SafeGraph = Watched;

TEST_F(SafeGraph, RefusesBeforeOpening) {
  for (const std::string& filter :
       {Cat("lut3d=", Path("a.cube")), Cat("lut3d=file=", Path("a.cube")),
        Cat("curves=psfile=", Path("a.txt")), Cat("scale=/w=", Path("a.txt")),
        Cat("ofx=host.path=", Path(""), ":plugin=Blur")}) {
    SCOPED_TRACE(filter);
    const std::string description = Cat("color,", filter, ",nullsink");
    EXPECT_TRUE(
        FailsWith(Configure(description, /*safe=*/true), {"opens a file", "-safe_graph", "^~"}));
    EXPECT_FALSE(Opened());
    Configure(description).IgnoreError();
    EXPECT_TRUE(Opened());
  }
  EXPECT_TRUE(FailsWith(Configure("ofx=Checker", /*safe=*/true),
                        {"'plugin'", "\n    ofx=Checker\n        ^~~~~~~"}));
  EXPECT_TRUE(IsOk(Configure("color,lut3d,curves=vintage,nullsink", /*safe=*/true)));
}

TEST_F(SafeGraph, RefusesCommands) {
  Graph graph(BuiltinFilters(), {.safe = true});
  ASSERT_TRUE(IsOk(graph.Configure("color=d=0.1,curves,nullsink")));
  EXPECT_TRUE(
      FailsWith(graph.SendCommand("curves", "psfile", Path("a.txt")), {"'psfile'", "safe"}));
  EXPECT_TRUE(FailsWith(graph.SendCommand("curves", "/all", Path("a.txt")), {"'/all'", "safe"}));
  EXPECT_TRUE(IsOk(graph.SendCommand("curves", "preset", "darker")));
  EXPECT_TRUE(IsOk(graph.Run()));
  EXPECT_FALSE(Opened());
}

// A filter that takes a path and lacks OpensFile() fails here, if it opens the file while it has
// its first frames and needs no other option to do so.
TEST_F(SafeGraph, NoOptionOfAnyFilterOpensAFile) {
  const Registry registry = BuiltinFilters();
  int tried = 0;
  for (const std::string& name : registry.names()) {
    const FilterInfo info = *registry.Describe(name);
    std::string before;
    std::string after;
    std::string ends;
    for (std::size_t i = 0; i < info.inputs.size(); ++i) {
      before += Cat("[i", i, "]");
      ends +=
          Cat(info.inputs[i].type == MediaType::kVideo ? ";testsrc=s=32x32:d=0.1" : ";sine=d=0.1",
              "[i", i, "]");
    }
    for (std::size_t i = 0; i < info.outputs.size(); ++i) {
      after += Cat("[o", i, "]");
      ends += Cat(";[o", i, "]",
                  info.outputs[i].type == MediaType::kVideo ? "trim=end=1,nullsink"
                                                            : "atrim=end=1,anullsink");
    }
    for (const OptionInfo& option : info.options) {
      for (const char* file : {"a.cube", "a.txt", "new.txt", ""}) {
        Graph graph(registry,
                    {.threads = 1, .logger = [](LogLevel, std::string_view) {}, .safe = true});
        const std::string filter = Cat(name, "=", option.names[0], "=", Path(file));
        const absl::Status status = graph.Configure(Cat(before, filter, after, ends));
        if (status.ok()) graph.Run().IgnoreError();
        EXPECT_FALSE(Opened()) << filter;
        EXPECT_EQ(static_cast<bool>(FailsWith(status, {"-safe_graph"})), option.opens_file)
            << filter;
        ++tried;
        // It does not take a path for a value.
        if (!status.ok() && !option.type.starts_with("text")) break;
      }
    }
  }
  EXPECT_GT(tried, 300);
}

TEST_F(SafeGraph, HoldsForEveryGraphOfTheCommand) {
  for (const char* job : {"-f lavfi -i color=d=1,lut3d=a.cube", "-lavfi color=d=1,lut3d=a.cube",
                          "-f lavfi -i color=d=1 -vf lut3d=a.cube"}) {
    const Finished finished = Fgraph(Cat(job, " -safe_graph -f null -"));
    EXPECT_EQ(finished.status, 2);
    EXPECT_TRUE(Mentions(finished.err, {"lut3d: option 'file' opens a file", "^~~~~~"}));
  }
  // The command line is the caller's own.
  Write("graph", "hflip");
  EXPECT_EQ(Fgraph("-safe_graph -f lavfi -i color=d=0.1 -/vf graph -f null -").status, 0);
  EXPECT_TRUE(Mentions(Fgraph("-h filter=curves").out, {"-safe_graph"}));
}

// A seed is to be refused if its name starts with "bad-".
TEST(FuzzTargets, ReplaySeedsAndFindings) {
  for (const auto& [name, target] :
       {std::pair("description", &fuzz::Description), std::pair("options", &fuzz::Options),
        std::pair("arguments", &fuzz::Arguments), std::pair("tables", &fuzz::Tables)}) {
    int seeds = 0;
    for (const fs::directory_entry& seed :
         fs::directory_iterator(fs::path(FGRAPH_SEEDS_FOLDER) / name)) {
      std::ifstream file(seed.path(), std::ios::binary);
      const std::string bytes(std::istreambuf_iterator<char>(file), {});
      EXPECT_EQ(target(bytes), !seed.path().filename().string().starts_with("bad-")) << seed;
      ++seeds;
    }
    EXPECT_GT(seeds, 3) << name;
  }
}

double ValueOf(std::string_view text) {
  double value = -1;
  EXPECT_TRUE(IsOk(ParseValue(text, &value)));
  return value;
}

TEST(Limits, LoopsEnd) {
  EXPECT_EQ(ValueOf("while(lt(ld(0),999999),st(0,ld(0)+1))"), 999'999);
  EXPECT_NEAR(ValueOf("root(ld(0)*ld(0)-2,5)"), std::sqrt(2), 1e-9);
  EXPECT_NEAR(ValueOf("taylor(1,1)"), std::exp(1), 1e-9);
  for (const char* text : {"while(1,0)", "wh ile (1,0);5", "while(1,while(1,0))",
                           "taylor(taylor(taylor(taylor(nan,1),1),1),1)"}) {
    EXPECT_TRUE(std::isnan(ValueOf(text))) << text;
  }
  double value = 0;
  for (const char* text : {"while+(1,0)", "while(abs,(1),0)", "_turn(0)"}) {
    EXPECT_FALSE(ParseValue(text, &value).ok()) << text;
  }
}

TEST(Limits, EachIsRefusedByItsNumber) {
  const std::string deep =
      Repeat("(", kMaxExpressionNesting + 1) + "1" + Repeat(")", kMaxExpressionNesting + 1);
  const std::vector<std::pair<std::string, std::int64_t>> cases = {
      {Cat("color=s=", kMaxPictureSide + 1, "x2"), kMaxPictureSide},
      {Cat("color,scale=2:", kMaxPictureSide + 1, ",nullsink"), kMaxPictureSide},
      {"color,pad=20000:20000,nullsink", kMaxPicturePixels},
      {Cat("anullsrc=cl=", kMaxChannels + 1, "C"), kMaxChannels},
      {Cat("sine=r=", kMaxSampleRate + 1, ",anullsink"), kMaxSampleRate},
      {Cat("sine,aresample=", kMaxSampleRate + 1, ",anullsink"), kMaxSampleRate},
      {Cat("split=", kMaxPads + 1), kMaxPads},
      {"amix=2000000000", kMaxPads},
      {"concat=n=4096:v=4096", kMaxPads},
      {Repeat("null,", kMaxFilters + 1), kMaxFilters},
      {std::string(kMaxTextBytes + 1, ' '), kMaxTextBytes},
      {"null=" + Repeat(":", kMaxWords + 1), kMaxWords},
      {"crop=/w=/dev/zero", kMaxTextBytes},
      {"crop=w=1" + Repeat("+1", kMaxExpressionBytes / 2), kMaxExpressionBytes},
      {"crop=w=" + deep, kMaxExpressionNesting},
  };
  for (const auto& [description, limit] : cases) {
    EXPECT_TRUE(FailsWith(Configure(description), {ToString(limit)})) << description.substr(0, 40);
  }
}

TEST(Limits, TheLongestAndDeepestExpressionsWork) {
  std::string sum = "1";
  int terms = 1;
  for (; (2 * sum.size()) + 3 <= kMaxExpressionBytes; terms *= 2)
    sum = Cat("(", sum, "+", sum, ")");
  EXPECT_EQ(ValueOf(sum), terms);
  // Whether so long a chain is taken depends on libavutil's release.
  const absl::Status chain = Configure("color,crop=x=0" + Repeat("+0", terms) + ",nullsink");
  EXPECT_TRUE(chain.ok() || FailsWith(chain, {"chains more than", "group them"})) << chain;
  EXPECT_EQ(
      ValueOf(Repeat("abs(", kMaxExpressionNesting) + "7" + Repeat(")", kMaxExpressionNesting)), 7);
}

using TextFiles = InFolder;

TEST_F(TextFiles, ALookupTableHasALimitOfItsOwn) {
  const std::string description = Cat("color,lut3d=", Path("big.cube"), ",nullsink");
  Write("big.cube", Cat(kCube, "#", std::string(kMaxTextBytes, '-')));
  EXPECT_TRUE(IsOk(Configure(description)));
  fs::resize_file(Path("big.cube"), kMaxTableBytes + 1);
  EXPECT_TRUE(FailsWith(Configure(description), {"limit", ToString(kMaxTableBytes)}));
}

TEST_F(TextFiles, EveryEncodingGivesTheSameText) {
  const std::string text = "\n\ta \u00e9 \u20ac \U0001F3AC\n\nb\n";
  for (const std::string_view mark : {"", "\uFEFF", "\uFEFF\uFEFF"}) {
    Write("in", Cat(mark, "\r\n\ta \u00e9 \u20ac \U0001F3AC\r\rb\n"));
    for (const char* encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
      Write("out", Shell(Cat("iconv -f UTF-8 -t ", encoding, " in")).out);
      EXPECT_EQ(ReadTextFile(Path("out")).value_or("an error"), text)
          << encoding << ", " << mark.size();
    }
  }
}

TEST(TextDecoding, RefusesWhatIsNotText) {
  for (const std::string_view bytes : {"\xFF\xFEx\0y"sv, "\xFF\xFE\x3D\xD8"sv, "x\0\x00\xDCy\0"sv,
                                       "\xFF\xFE\0\0\0\0\x11\0"sv, "xy\0z"sv, "\0\0\0\0"sv}) {
    EXPECT_TRUE(FailsWith(internal::DecodeText(std::string(bytes)).status(), {"save it as UTF-8"}));
  }
}

// The system may have no such locale, so this makes one.
// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs at those times.
class DecimalComma : public InFolder {
 protected:
  DecimalComma() {
    Write("map", "<code_set_name> TINY\nCHARMAP\n<U002C> \\x2c\n<U002E> \\x2e\nEND CHARMAP\n");
    Write("source",
          "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    Shell("localedef -c -f ./map -i ./source ./comma");
    setenv("LOCPATH", Path("").c_str(), 1);
  }
  ~DecimalComma() override {
    std::setlocale(LC_NUMERIC, "C");
    unsetenv("LOCPATH");
  }

  static bool Enter() { return std::setlocale(LC_NUMERIC, "comma") != nullptr && InForce(); }
  // NOLINTEND(concurrency-mt-unsafe)
  static bool InForce() { return std::strtod("0,5", nullptr) == 0.5; }
};

TEST_F(DecimalComma, ChangesNoResult) {
  Write("a.cube", kCube);
  const JobSpec spec = {
      .inputs = {{"color=red@0.5:32x24:12.5:0.4,format=rgba", {{"f", "lavfi"}}},
                 {"sine=440.5:d=0.25", {{"f", "lavfi"}}}},
      .graphs = {Cat("[0]lut3d=", Path("a.cube"),
                     ",curves=m='0/0 0.5/0.58 1/1',eq=gamma=1.5,"
                     "tblend=all_expr='A*0.25+min(1,5)*X',scale=iw*1.5:-2:param0=0.25;"
                     "[1]volume=-1.5dB,aresample=8000:cutoff=0.75")},
      .outputs = {{Path("out"),
                   {{"f", "framemd5"},
                    {"c:v", "mpeg4"},
                    {"qcomp", "0.25"},
                    {"b:v", "0.1M"},
                    {"t", "0.3"}}}},
      .overwrite = true};
  const auto run = [&] {
    absl::StatusOr<Job> job = Job::Open(
        BuiltinFilters(), spec, {.threads = 2, .logger = [](LogLevel, std::string_view) {}});
    EXPECT_TRUE(IsOk(job.ok() ? job->Run() : job.status()));
    return Read("out");
  };
  const std::string expected = run();
  ASSERT_TRUE(Enter());
  EXPECT_EQ(run(), expected);
  EXPECT_EQ(ValueOf("max(1,5)+0.25"), 5.25);
  EXPECT_TRUE(IsOk(Configure("color=red@0.5,scale=param0=0.25,nullsink")));
  EXPECT_TRUE(InForce());
}

}  // namespace
}  // namespace fgraph::testing
