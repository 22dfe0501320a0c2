// The rules that every filter must keep, and a way to hold one to them. `fgraph -check_filter`
// does.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/registry.h"

namespace fgraph::testing {

struct Rule {
  std::string_view name;
  std::string_view statement;
};
FGRAPH_EXPORT std::span<const Rule> Rules();

struct Verdict {
  int trials = 0;
  // Each says what was tried, and what went wrong.
  std::vector<std::string> violations;
  // Trials that the filter turned down with an Invalid() error. That breaks no rule.
  std::vector<std::string> refusals;
};

struct CheckOptions {
  // Fewer and smaller trials, for a slow build.
  bool quick = false;
  // Told of each trial before it is run, in case the filter should crash.
  std::function<void(std::string_view trial)> on_trial = nullptr;
};

// `filter` is a name, and any options: "relief=4". It is run in the checked mode, in this process.
// It is an error if the filter is unknown, or refuses even the plainest trial.
FGRAPH_EXPORT absl::StatusOr<Verdict> Check(const Registry& registry, std::string_view filter,
                                            const Rule& rule, const CheckOptions& options = {});

}  // namespace fgraph::testing
