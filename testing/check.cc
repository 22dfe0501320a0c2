#include "fgraph/testing/check.h"

#include <algorithm>
#include <array>

#include "graph/skimming.h"
#include "trial.h"

namespace fgraph::testing {
namespace {

using Memory = Trial::Memory;

constexpr std::string_view kPixelFormats =
    "yuv420p|yuvj422p|yuv410p|yuv440p|yuva420p|yuv420p10|yuv422p10be|yuva444p16|nv12|p010|yuyv422|"
    "gray|gray12|ya8|monow|pal8|rgb24|bgra|0rgb|rgb565|rgb48|rgba64|gbrp|gbrap12|gbrpf32";

// How two runs' outputs first differ; empty if they do not. Only the pictures from number `first`
// on are looked at, if that is given.
std::string Difference(const Outcome& a, const Outcome& b,
                       std::optional<std::size_t> first = std::nullopt) {
  for (std::size_t i = 0; i < a.outputs.size(); ++i) {
    const Clip& one = a.outputs[i];
    const Clip& other = b.outputs.at(i);
    const std::string where = a.outputs.size() > 1 ? Cat(" of output ", i) : "";
    if (one.frames.size() != other.frames.size())
      return Cat(other.frames.size(), " frames", where, " came, not ", one.frames.size());
    if (Times(one) != Times(other)) return Cat("the times", where, " differ");
    if (first && one.format.type() != MediaType::kVideo) continue;
    for (std::size_t n = first.value_or(0); n < one.frames.size(); ++n) {
      if (Digest(one.frames[n]) != Digest(other.frames[n]))
        return Cat("frame ", n, where, " differs");
    }
  }
  return "";
}

class Examiner {
 public:
  Examiner(const Subject& subject, const CheckOptions& options)
      : subject_(&subject), options_(&options) {}

  Verdict& verdict() { return verdict_; }

  void CheckFormats() {
    CompareMemory({subject_->native_format()}, Memory::kAwkward);
    std::vector<AVPixelFormat> formats;
    if (subject_->Takes(MediaType::kVideo)) ParseValue(kPixelFormats, &formats).IgnoreError();
    constexpr std::array<Size, 3> kSizes = {{{7, 5}, {64, 8}, {71, 19}}};
    for (std::size_t i = 0; i < formats.size() * kSizes.size(); i += options_->quick ? 7 : 1) {
      CompareMemory({.pixel_format = formats[i / kSizes.size()],
                     .size = kSizes[i % kSizes.size()],
                     .lengths = {2, 2}},
                    Memory::kAwkward);
    }
    for (int format = 0; subject_->Takes(MediaType::kAudio) && format < AV_SAMPLE_FMT_NB;
         ++format) {
      for (const int channels : {1, 2, 6}) {
        if (options_->quick && format % 3 != channels % 3) continue;
        CompareMemory({.sample_format = static_cast<AVSampleFormat>(format),
                       .layout = ChannelLayout::Default(channels)},
                      Memory::kAwkward);
      }
    }
  }

  void CheckOddSizes() {
    if (!subject_->Takes(MediaType::kVideo)) return;
    for (const AVPixelFormat format : {subject_->native_format(), AV_PIX_FMT_RGBA64}) {
      for (const Size size : {Size{1, 1}, Size{1, 9}, Size{9, 1}, Size{2, 2}, Size{33, 17}})
        CompareMemory({format, size}, Memory::kAwkward);
    }
  }

  void CheckPermissions() {
    CompareMemory({subject_->native_format()}, Memory::kShared);
    CompareMemory({AV_PIX_FMT_RGBA, {64, 8}, AV_SAMPLE_FMT_S16}, Memory::kShared);
  }

  void CheckEarlyEnds() {
    for (const std::array<int, 2> lengths : {std::array{0, 0}, {0, 3}, {3, 0}, {1, 5}, {5, 1}})
      Try({.lengths = lengths});
    for (const std::size_t wanted : {0, 1}) Try({.frame_limit = wanted});
  }

  // Small pictures are not cut into slices.
  void CheckThreads() {
    for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_RGBA}) {
      const Trial alone = {.pixel_format = format,
                           .size = options_->quick ? Size{129, 67} : Size{801, 503},
                           .lengths = {2, 2}};
      Trial shared = alone;
      shared.threads = 5;
      Compare(alone, shared, "one thread");
    }
  }

  void CheckReach() {
    if (!subject_->Makes(MediaType::kVideo)) return;
    const Trial whole = {.lengths = {14, 14}, .frame_limit = 30};
    const std::optional<Outcome> truth = Try(whole);
    if (!truth) return;

    std::optional<internal::Rehearsal> rehearsal;
    std::vector<const internal::Link*> ends;
    Trial blank = whole;
    blank.sound_seed = 100;
    blank.before_run = [&](Graph& graph) {
      const std::vector<internal::Node*> nodes = internal::SortedNodes(*graph.FindOutput("out0"));
      for (const internal::Node* node : nodes) {
        if (node->type_name == subject_->info().name && !node->reach) return;
        if (node->role.endpoint && !node->inlets.empty()) ends.push_back(node->inlets[0]->link);
      }
      rehearsal.emplace(nodes);
    };
    const std::optional<Outcome> rehearsed = Try(blank);
    if (!rehearsed || !rehearsal) return;
    if (const std::string how = Difference(*truth, *rehearsed, SIZE_MAX); !how.empty())
      return Violate(whole, Cat("with other samples, ", how));
    if (truth->log.find(" @ 0x") != std::string::npos)
      return Violate(whole, "it makes a report, which needs the whole stream");

    const std::size_t count = truth->outputs[0].frames.size();
    for (const std::size_t first : {count / 4, count / 2, (count / 2) + 1, count * 7 / 8}) {
      std::map<const internal::Link*, std::int64_t> kept;
      for (const internal::Link* link : ends) kept[link] = static_cast<std::int64_t>(first);
      blank.before_run = [wanted = rehearsal->Resolve(kept)](Graph& graph) {
        internal::BlankUnwanted(internal::SortedNodes(*graph.FindOutput("out0")), wanted);
      };
      const std::optional<Outcome> chunk = Try(blank);
      if (const std::string how = chunk ? Difference(*truth, *chunk, first) : ""; !how.empty())
        Violate(whole, Cat("in a chunk that starts at frame ", first, ", ", how));
    }
  }

  void CheckHelp() {
    const auto expect_sentence = [&](std::string_view text, std::string_view what) {
      ++verdict_.trials;
      if (!text.ends_with('.')) verdict_.violations.push_back(Cat(what, " is not a sentence"));
    };
    expect_sentence(subject_->info().summary, "its summary");
    for (const OptionInfo& option : subject_->info().options) {
      if (!option.refused) expect_sentence(option.help, Cat("the help of '", option.names[0], "'"));
    }
  }

 private:
  void Violate(const Trial& trial, std::string_view problem) {
    verdict_.violations.push_back(Cat(subject_->Describe(trial), ": ", problem));
  }

  // Nothing if it fails.
  std::optional<Outcome> Try(const Trial& trial) {
    ++verdict_.trials;
    if (options_->on_trial) options_->on_trial(subject_->Describe(trial));
    Outcome outcome = subject_->Run(trial);
    if (outcome.status.ok()) return outcome;
    // The rest is the description, with a caret.
    const std::string message(outcome.status.message());
    (absl::IsInvalidArgument(outcome.status) ? verdict_.refusals : verdict_.violations)
        .push_back(Cat(subject_->Describe(trial), ": ", message.substr(0, message.find('\n'))));
    return std::nullopt;
  }

  void Compare(const Trial& plain, const Trial& changed, std::string_view plain_name) {
    const std::optional<Outcome> expected = Try(plain);
    const std::optional<Outcome> actual = expected ? Try(changed) : std::nullopt;
    const std::string how = actual ? Difference(*expected, *actual) : "";
    if (how.empty()) return;
    const std::optional<Outcome> again = Try(plain);
    if (again && !Difference(*expected, *again).empty())
      return Violate(plain, "two runs differ; it leaves samples unset, or depends on chance");
    Violate(changed, Cat(how, ", against ", plain_name));
  }

  void CompareMemory(const Trial& plain, Memory memory) {
    Trial changed = plain;
    changed.memory = memory;
    Compare(plain, changed, "ordinary memory");
  }

  const Subject* subject_;
  const CheckOptions* options_;
  Verdict verdict_;
};

constexpr auto kRules = std::to_array<Rule>({
    {"formats", "It takes any format, and gives the same however the rows lie in memory."},
    {"odd-sizes", "It takes odd and tiny pictures, and touches nothing outside their rows."},
    {"permissions", "It changes no frame that others hold, or that it has pushed."},
    {"early-ends", "It finishes when an input ends early or is empty, or an output is closed."},
    {"threads", "It gives the same on any number of threads."},
    {"reach", "It depends on no picture beyond its Reach, if it has declared one."},
    {"help", "Its summary, and the help of each option, are sentences."},
});
// In the same order.
constexpr std::array kChecks = {&Examiner::CheckFormats,     &Examiner::CheckOddSizes,
                                &Examiner::CheckPermissions, &Examiner::CheckEarlyEnds,
                                &Examiner::CheckThreads,     &Examiner::CheckReach,
                                &Examiner::CheckHelp};

}  // namespace

std::span<const Rule> Rules() { return kRules; }

absl::StatusOr<Verdict> Check(const Registry& registry, std::string_view filter, const Rule& rule,
                              const CheckOptions& options) {
  const auto* found = std::ranges::find(kRules, rule.name, &Rule::name);
  if (found == kRules.end()) return Invalid("there is no rule '", rule.name, "'");
  if (options.on_trial) options.on_trial("setting up");
  FGRAPH_ASSIGN_OR_RETURN(const Subject subject, Subject::Find(registry, filter));
  Examiner examiner(subject, options);
  (examiner.*kChecks[found - kRules.begin()])();
  return std::move(examiner.verdict());
}

}  // namespace fgraph::testing
