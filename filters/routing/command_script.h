// The text that sendcmd reads:
//
//   # A comment.
//   START[-END] [FLAGS] TARGET OPTION VALUE, [FLAGS] TARGET OPTION VALUE...;
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fgraph/status.h"

namespace fgraph {

struct ScriptCommand {
  int line = 0;
  bool on_entering = false;
  bool on_leaving = false;
  // The value is an expression, and is also sent with every frame in the interval.
  bool computed = false;
  std::string target;
  std::string option;
  std::string value;
};

struct ScriptInterval {
  Duration start;
  std::optional<Duration> end;
  std::vector<ScriptCommand> commands;
};

// In the order of their starts, and otherwise as written. An error begins "line N: ".
absl::StatusOr<std::vector<ScriptInterval>> ParseCommandScript(const std::string& text);

}  // namespace fgraph
