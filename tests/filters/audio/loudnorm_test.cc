#include <cmath>
#include <numbers>

#include "levels.h"
#include "sound.h"

namespace fgraph::testing {
namespace {

// The number after the last `label`.
double After(const std::string& text, std::string_view label) {
  const std::size_t at = text.rfind(label);
  return at == std::string::npos ? NAN : std::stod(text.substr(at + label.size()));
}

double Field(const std::string& json, std::string_view name) {
  return After(json, Cat("\"", name, "\" : \""));
}

class Loudnorm : public ChainsOnOneSound {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("loudnorm").ok()) GTEST_SKIP() << "built without libebur128";
  }

  // Normalises "in.wav" to "out.wav", and gives the log.
  std::string Normalize(std::string_view options) const {
    const Finished finished =
        Fgraph(Cat("-y -i in.wav -af loudnorm=", options, " -c:a pcm_f32le out.wav"));
    EXPECT_EQ(finished.status, 0) << finished.err;
    return finished.err;
  }

  std::string FfmpegLog(std::string_view file, std::string_view filter) const {
    return Shell(Cat("ffmpeg -nostdin -nostats -i ", file, " -af ", filter, " -f null -")).err;
  }
};

TEST_F(Loudnorm, FollowsFfmpegsGain) {
  MakeSound("sin(2500*t)*(0.02+0.3*pow(sin(0.5*t),2))*(1+gt(mod(t,0.9),0.85))", 8.03);
  for (const auto& [chain, ours, theirs] : RunBoth({
           "loudnorm,aresample=8000:ochl=mono",
           "loudnorm=I=-12:TP=-5:LRA=2:offset=1,aresample=8000:ochl=mono",
           "loudnorm=measured_I=-14:measured_thresh=-15:dual_mono=1,aresample=8000:ochl=mono",
           "atrim=end=2,loudnorm=I=-30,aresample=8000:ochl=mono",
       })) {
    EXPECT_TRUE(SameLevels(ours, theirs, 1600, 0.5)) << chain;
  }
}

TEST_F(Loudnorm, ReachesItsTargetInTwoPassesWithOneGain) {
  MakeSound("0.05*sin(2500*t)*(2+sin(t))|0.03*sin(5000*t)", 6);
  const std::string first = Normalize("I=-16:print_format=json:stats_file=stats.json");
  EXPECT_TRUE(Mentions(first, {"[Parsed_loudnorm_0 @ 0x", Cat("] \n", Read("stats.json")),
                               "\t\"normalization_type\" : \"dynamic\",\n"}));
  const std::string before = FfmpegLog("in.wav", "ebur128=peak=true");
  EXPECT_NEAR(Field(first, "input_i"), After(before, " I:"), 0.15);
  EXPECT_NEAR(Field(first, "input_tp"), After(before, "Peak:"), 0.15);

  const std::string second = Normalize(
      Cat("I=-16:print_format=json:measured_I=", Field(first, "input_i"),
          ":measured_TP=", Field(first, "input_tp"), ":measured_LRA=", Field(first, "input_lra"),
          ":measured_thresh=", Field(first, "input_thresh")));
  EXPECT_TRUE(Mentions(second, {"\"linear\""}));
  EXPECT_NEAR(Field(second, "target_offset"), 0, 0.1);
  EXPECT_NEAR(After(FfmpegLog("out.wav", "ebur128"), " I:"), -16, 0.15);
}

TEST_F(Loudnorm, ReportsInFfmpegsForm) {
  MakeSound("0.1*sin(2500*t)", 1);
  const auto shape = [](std::string log) {
    log.erase(0, log.find("] \n", log.rfind("[Parsed_loudnorm_0")));
    std::ranges::replace_if(log, [](char c) { return c >= '0' && c <= '9'; }, '0');
    return log;
  };
  for (const std::string_view form : {"json", "summary"}) {
    const std::string options =
        Cat("I=-30:measured_I=-20:measured_TP=-9:measured_LRA=1:measured_thresh=-30:print_format=",
            form);
    const std::string theirs = shape(FfmpegLog("in.wav", Cat("loudnorm=", options)));
    EXPECT_EQ(shape(Normalize(options)).substr(0, theirs.size()), theirs);
  }
}

TEST_F(Loudnorm, HoldsTheCeilingBetweenSamples) {
  // At a quarter of the rate, and out of step with it, the samples are 3 dB under the peaks.
  const auto tone = [](int, int n) {
    const double swell = std::pow(std::sin(n * std::numbers::pi / 4000), 2);
    return 0.1 * swell * std::sin((n + 0.5) * std::numbers::pi / 2);
  };
  for (const int length : {8'000, 32'000}) {
    const Clip out = Filtered("loudnorm=I=-5:TP=-6", Sound({1000, length - 1000}, tone, 30));
    EXPECT_EQ(out.format.sample_rate, 8000);
    EXPECT_EQ(Times(out), (std::vector<std::int64_t>{30, 1030}));
    EXPECT_NEAR(20 * std::log10(std::ranges::max(Channel(out, 0))), -6 - 3.01, 0.05) << length;
  }
}

TEST_F(Loudnorm, LeavesSilenceAlone) {
  for (const int length : {100, 8'000, 30'001}) {
    const Outcome outcome = RunGraph("loudnorm=print_format=json", Level(0, {length}));
    EXPECT_EQ(Channel(outcome.clip(), 0), std::vector(length, 0.0));
    EXPECT_TRUE(Mentions(outcome.log, {"\"input_i\" : \"-inf\"", "\"input_thresh\" : \"-70.00\"",
                                       "\"target_offset\" : \"inf\""}));
  }
}

TEST_F(Loudnorm, ExplainsAReportThatCannotBeWritten) {
  EXPECT_TRUE(FailsWith(RunGraph("loudnorm=stats_file=x", Level(0, {1})).status, {"print_format"}));
  const std::string graph = Cat("loudnorm=print_format=json:stats_file=", Path("none/x"));
  EXPECT_TRUE(FailsWith(RunGraph(graph, Level(0, {1})).status, {"cannot write", "none/x"}));
}

}  // namespace
}  // namespace fgraph::testing
