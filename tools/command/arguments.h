// ffmpeg's command line, read into a JobSpec.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "fgraph/job.h"

namespace fgraph::command {

enum class Verbosity : std::uint8_t { kQuiet, kError, kWarning, kInfo, kVerbose, kDebug };

struct LogSettings {
  Verbosity verbosity = Verbosity::kInfo;
  bool repeat = false;  // Whether a message is shown again straight after itself.
  bool tagged = false;  // Whether each starts with its level, as in "[info]".
};

struct Arguments {
  enum class Action : std::uint8_t { kRun, kHelp, kListFilters, kListPlugins, kVersion, kCheck };

  Action action = Action::kRun;
  std::string subject;  // Of help, or of the check.
  LogSettings log;
  std::optional<bool> stats;
  std::optional<Duration> stats_period;
  std::optional<std::string> progress_url;
  std::optional<std::string> graph_url;
  bool explain = false;
  bool profile = false;
  std::vector<std::string> cpu_flags;  // Each -cpuflags, to be applied in turn.
  std::vector<std::string> modules;
  std::optional<int> chunks;
  std::optional<int> jobs;
  bool needs_output = true;  // Set it before parsing.
  GraphOptions graph;
  JobSpec job;
  std::vector<FileOption> for_every_output;
};

// An option of the whole command.
struct GlobalOption {
  std::string_view names;     // With '|' between them.
  std::string_view argument;  // For help; empty if it takes no value.
  std::string_view help;
  absl::Status (*apply)(const std::string& value, Arguments& arguments);
};
std::span<const GlobalOption> GlobalOptions();

// `words` does not include the program's name. On failure, `arguments` has what was read so far.
// It changes nothing else, and opens nothing: `read` gives the text of a file, for -/name FILE.
using TextReader = absl::FunctionRef<absl::StatusOr<std::string>(const std::string& path)>;
absl::Status ParseArguments(std::span<const std::string> words, TextReader read,
                            Arguments& arguments);

}  // namespace fgraph::command
