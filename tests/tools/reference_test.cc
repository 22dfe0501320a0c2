// What fgraph says of its filters, and of ffmpeg's, is true.
#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "fgraph/job.h"
#include "fgraph/testing/assertions.h"
#include "fgraph/text_file.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

std::string Refusal(const Registry& registry, std::string_view name) {
  return std::string(registry.Make(name).status().message());
}

using Reference = InFolder;

TEST_F(Reference, KnowsEveryFilterOfFfmpegs) {
  const Registry registry = BuiltinFilters();
  const std::string listing = Ffmpeg("-hide_banner -filters");
  int count = 0;
  for (const std::string_view line : SplitList(listing, "\n")) {
    const std::vector<std::string_view> words = SplitList(line, " ");
    if (words.size() < 3 || words[2].find("->") == std::string_view::npos) continue;
    ++count;
    const std::string why = Refusal(registry, words[1]);
    EXPECT_TRUE(why.empty() || Mentions(why, {"ffmpeg's"}) || Mentions(why, {"built without"}))
        << why;
  }
  EXPECT_GT(count, 300);
  EXPECT_TRUE(Mentions(Refusal(registry, "scale_cuda"), {"hardware", "the nearest is 'scale'"}));
  EXPECT_TRUE(Mentions(Refusal(registry, "w3fdif"), {"does not have", "the nearest is 'bwdif'"}));
  EXPECT_TRUE(Mentions(Refusal(registry, "perlin"), {"one of ffmpeg's"}));
  EXPECT_TRUE(Mentions(Refusal(registry, "scael"), {"did you mean 'scale'"}));
  for (const char* optional : {"drawtext", "subtitles", "loudnorm", "atempo", "zscale"}) {
    EXPECT_FALSE(Mentions(Refusal(registry, optional), {"ffmpeg's"})) << optional;
  }
}

TEST_F(Reference, ShowsWhatAFilterDeclares) {
  EXPECT_TRUE(Mentions(
      Fgraph("-h reference").out,
      {"| [overlay](#overlay) | VV | V | Lay one video over another. |\n", "\n## overlay\n",
       "- Without names: `sine=frequency:beep_factor:", "- Variables of `samples_per_frame`: `n`, ",
       "| `color`, `c` | colour | ", "| `amplitude`, `a` | number, 0 to 1 | `1` |  | ",
       "<br>`pink`: Falling by", "| yes |", "\n```\nmovie=clip.mp4:streams=dv+da\n```\n"}));
  EXPECT_TRUE(Mentions(Fgraph("-h filter=movie").out, {"Examples:", "movie=logo.png[logo];"}));
}

// The working folder has the files that examples name.
// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs at those times.
class Examples : public InFolder {
 protected:
  Examples() {
    Ffmpeg(
        "-f lavfi -i testsrc2=s=320x240:d=1 -f lavfi -i sine=d=1 -c:v mpeg4 -ac 2 clip.mp4 "
        "-ac 2 music.wav -s 64x48 -pix_fmt rgba -frames:v 1 logo.png");
    Write("subs.srt", "1\n00:00:00,000 --> 00:00:01,000\nHello\n");
    Ffmpeg("-i subs.srt subs.ass");
    Write("look.cube",
          "LUT_3D_SIZE 2\n0 0 0.1\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 0.9\n");
    Write("caption.txt", "Hello\n");
    std::filesystem::current_path(Path(""));
    setenv("OFX_PLUGIN_PATH", Built("subprojects/ofx-plugins/bundles/fgraph").c_str(), 1);
  }
  ~Examples() override {
    unsetenv("OFX_PLUGIN_PATH");
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
  }
  // NOLINTEND(concurrency-mt-unsafe)

  absl::StatusOr<std::vector<NodeInfo>> RunAsJob(const std::string& description) const {
    const FileSpec input = {"testsrc2=s=320x240:d=1[out0];sine=d=1,aformat=fltp:44100:stereo[out1]",
                            {{"f", "lavfi"}}};
    FGRAPH_ASSIGN_OR_RETURN(Job job, Job::Open(registry_,
                                               {.inputs = {input, input},
                                                .graphs = {description},
                                                .outputs = {{"-", {{"f", "null"}, {"t", "0.5"}}}}},
                                               options_));
    FGRAPH_RETURN_IF_ERROR(job.Run());
    return job.nodes();
  }

  // For a description that has its own endpoints, called "in" and "out".
  absl::StatusOr<std::vector<NodeInfo>> RunAsApplication(const std::string& description) const {
    Graph graph(registry_, options_);
    FGRAPH_RETURN_IF_ERROR(graph.Configure(description));
    if (Input* in = graph.FindInput("in")) {
      Clip clip = NoiseClip(graph.links().front().format, 1);
      FGRAPH_RETURN_IF_ERROR(in->Push(std::move(clip.frames[0])).status());
      FGRAPH_RETURN_IF_ERROR(in->End());
    }
    Output* out = graph.FindOutput("out");
    if (out == nullptr) return Failed("it has no sink called 'out'");
    FGRAPH_ASSIGN_OR_RETURN(const Pulled pulled, out->Pull());
    if (!pulled.frame) return Failed("no frame came");
    return graph.nodes();
  }

  bool IsEndpoint(const std::string& name) const {
    const std::unique_ptr<Filter> filter = registry_.Make(name).value();
    return dynamic_cast<Input*>(filter.get()) != nullptr ||
           dynamic_cast<Output*>(filter.get()) != nullptr;
  }

  const Registry registry_ = BuiltinFilters();

 private:
  GraphOptions options_ = {.threads = 1, .logger = [](LogLevel, std::string_view) {}};
  std::filesystem::path before_ = std::filesystem::current_path();
};

TEST_F(Examples, EveryFilterHasOneAndAllRun) {
  for (const std::string& name : registry_.names()) {
    const FilterInfo info = registry_.Describe(name).value();
    EXPECT_FALSE(info.examples.empty()) << name << " needs an Example()";
    for (const auto& [graph, caption] : info.examples) {
      SCOPED_TRACE(Cat(name, ": ", graph));
      EXPECT_TRUE(caption.ends_with('.'));
      const auto nodes = IsEndpoint(name) ? RunAsApplication(graph) : RunAsJob(graph);
      EXPECT_TRUE(IsOk(nodes));
      if (!nodes.ok()) continue;
      EXPECT_GT(std::ranges::count(*nodes, name, &NodeInfo::type), 0);
    }
  }
}

TEST_F(Reference, InTheManualIsUpToDate) {
  const absl::StatusOr<std::string> page =
      ReadTextFile(FGRAPH_SEEDS_FOLDER "/../../../doc/filters.md");
  ASSERT_TRUE(IsOk(page));
  const Registry registry = BuiltinFilters();
  for (const std::string_view line : SplitList(*page, "\n")) {
    if (line.starts_with("## ") && Mentions(Refusal(registry, line.substr(3)), {"built without"})) {
      GTEST_SKIP() << "this build lacks " << line.substr(3);
    }
  }
  EXPECT_TRUE(Fgraph("-h reference").out == *page) << "run tools/dev reference";
}

}  // namespace
}  // namespace fgraph::testing
