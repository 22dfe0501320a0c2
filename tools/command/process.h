// Running other programs. No shell reads their arguments.
#pragma once

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "fgraph/status.h"

namespace fgraph::command {

// The first word is a path, or is looked for on PATH.
using CommandLine = std::vector<std::string>;

// The path of this program.
absl::StatusOr<std::string> OwnPath();

// Runs a program that reads `input`, which is short, and gives what it prints.
absl::StatusOr<std::string> Capture(const CommandLine& line, const std::string& input);

struct Forked {
  std::string said;
  int signal = 0;  // That ended it, if one did.
};
// Runs `work` in a copy of this process, which must have one thread, and gives it a descriptor to
// write to.
absl::StatusOr<Forked> Fork(absl::FunctionRef<void(int)> work);

// Runs them in order, `at_once` at a time, and tells `ended` how each went. They do not outlive
// this process.
absl::Status RunAll(const std::vector<CommandLine>& lines, int at_once,
                    absl::FunctionRef<void(std::size_t, const absl::Status&)> ended);

}  // namespace fgraph::command
