#include "command/check_filter.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "command/process.h"
#include "command/set_up.h"
#include "fgraph/testing/check.h"

namespace fgraph::command {
namespace {

constexpr unsigned kSecondsATrial = 20;
constexpr std::size_t kMostShown = 3;

// A child says what it does in messages that begin with one of these, and end with a zero byte.
enum Tag : char { kTrial = 't', kViolation = 'v', kRefusal = 'r', kError = 'e', kCount = 'c' };

void Examine(const Registry& registry, std::string_view filter, const testing::Rule& rule,
             int parent) {
  const auto say = [&](Tag tag, std::string_view text) {
    const std::string message = Cat(static_cast<char>(tag), text, '\0');
    std::ignore = write(parent, message.data(), message.size());
  };
  const auto on_trial = [&](std::string_view trial) {
    say(kTrial, trial);
    alarm(kSecondsATrial);
  };
  const auto verdict = testing::Check(registry, filter, rule, {.on_trial = on_trial});
  if (!verdict.ok()) return say(kError, std::string(verdict.status().message()));
  for (const std::string& text : verdict->violations) say(kViolation, text);
  for (const std::string& text : verdict->refusals) say(kRefusal, text);
  say(kCount, ToString(verdict->trials));
}

absl::StatusOr<testing::Verdict> ExamineApart(const Registry& registry, std::string_view filter,
                                              const testing::Rule& rule) {
  FGRAPH_ASSIGN_OR_RETURN(const Forked child,
                          Fork([&](int parent) { Examine(registry, filter, rule, parent); }));
  testing::Verdict verdict;
  std::string trial;
  bool finished = false;
  for (const absl::string_view message : absl::StrSplit(child.said, '\0', absl::SkipEmpty())) {
    const std::string text(message.substr(1));
    if (message[0] == kError) return Invalid(text);
    if (message[0] == kTrial) trial = text;
    if (message[0] == kViolation) verdict.violations.push_back(text);
    if (message[0] == kRefusal) verdict.refusals.push_back(text);
    if (message[0] == kCount) finished = ParseValue(text, &verdict.trials).ok();
  }
  if (!finished) {
    verdict.violations.push_back(
        child.signal == SIGALRM ? Cat(trial, ": it had not finished after ", kSecondsATrial, " s")
        : child.signal != 0     ? Cat(trial, ": it crashed, with signal ", child.signal)
                                : Cat(trial, ": it ended the program"));
  }
  return verdict;
}

std::string Indented(const std::vector<std::string>& lines, std::string_view before) {
  std::string text;
  for (std::size_t i = 0; i < std::min(lines.size(), kMostShown); ++i)
    text += Cat("    ", before, lines[i], "\n");
  return lines.size() > kMostShown ? Cat(text, "    and ", lines.size() - kMostShown, " more\n")
                                   : text;
}

}  // namespace

absl::Status CheckFilter(const Registry& registry, std::string_view filter) {
  std::vector<std::string> broken;
  for (const testing::Rule& rule : testing::Rules()) {
    FGRAPH_ASSIGN_OR_RETURN(const testing::Verdict verdict, ExamineApart(registry, filter, rule));
    const bool kept = verdict.violations.empty();
    if (!kept) broken.emplace_back(rule.name);
    FGRAPH_RETURN_IF_ERROR(
        Print(Cat(absl::StrFormat("%-12s %-7s", std::string(rule.name), kept ? "ok" : "BROKEN"),
                  kept ? Cat(verdict.trials, " trials") : Cat(rule.statement), "\n",
                  Indented(verdict.violations, ""), Indented(verdict.refusals, "refused "))));
  }
  if (broken.empty()) return absl::OkStatus();
  return Failed("'", filter, "' breaks ", broken.size() == 1 ? "the rule " : "the rules ",
                absl::StrJoin(broken, ", "));
}

}  // namespace fgraph::command
