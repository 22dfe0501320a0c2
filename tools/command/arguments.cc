#include "command/arguments.h"

#include <algorithm>
#include <array>
#include <utility>

#include "command/byte_size.h"
#include "fgraph/limits.h"

namespace fgraph::command {
namespace {

using Action = Arguments::Action;

absl::Status SetVerbosity(std::string_view value, LogSettings& log) {
  struct Level {
    std::string_view name;
    int number;
    Verbosity verbosity;
  };
  static constexpr std::array<Level, 9> kLevels = {{
      {"quiet", -8, Verbosity::kQuiet},
      {"panic", 0, Verbosity::kQuiet},
      {"fatal", 8, Verbosity::kError},
      {"error", 16, Verbosity::kError},
      {"warning", 24, Verbosity::kWarning},
      {"info", 32, Verbosity::kInfo},
      {"verbose", 40, Verbosity::kVerbose},
      {"debug", 48, Verbosity::kDebug},
      {"trace", 56, Verbosity::kDebug},
  }};
  int number = 0;
  const bool numeric = ParseValue(value, &number).ok();
  for (const Level& level : kLevels) {
    if (level.name != value && !(numeric && number < level.number + 8)) continue;
    log.verbosity = level.verbosity;
    return absl::OkStatus();
  }
  return Invalid("'", value, "' is not one of quiet, error, warning, info, verbose, debug");
}

// Flags, each with an optional sign, and then a level: "repeat+level+verbose", "-repeat", "-8".
absl::Status SetLogging(const std::string& value, Arguments& arguments) {
  std::string_view rest = value;
  const auto take = [&](std::string_view name, bool& flag) {
    const bool off = rest.starts_with('-');
    const std::string_view word = rest.substr(off || rest.starts_with('+') ? 1 : 0);
    if (!word.starts_with(name)) return false;
    flag = !off;
    rest = word.substr(name.size());
    return true;
  };
  while (take("repeat", arguments.log.repeat) || take("level", arguments.log.tagged)) {
    if (rest.empty()) return absl::OkStatus();
  }
  return SetVerbosity(rest.substr(rest.starts_with('+') ? 1 : 0), arguments.log);
}

absl::Status SetStatsPeriod(const std::string& value, Arguments& arguments) {
  Duration period;
  FGRAPH_RETURN_IF_ERROR(ParseValue(value, &period));
  if (period.microseconds <= 0) return Invalid("it must be more than 0; -nostats shows none");
  arguments.stats_period = period;
  return absl::OkStatus();
}

template <std::optional<std::string> Arguments::* kUrl>
absl::Status SetUrl(const std::string& value, Arguments& arguments) {
  if (value.empty()) return Invalid("name a file, or - for the standard output");
  arguments.*kUrl = value;
  return absl::OkStatus();
}

template <auto kFlag, bool kValue = true>
absl::Status SetFlag(const std::string& /*value*/, Arguments& arguments) {
  arguments.*kFlag = kValue;
  return absl::OkStatus();
}

absl::Status SetThreads(const std::string& value, Arguments& arguments) {
  FGRAPH_RETURN_IF_ERROR(ParseValue(value, &arguments.graph.threads));
  if (arguments.graph.threads >= 0 && arguments.graph.threads <= kMaxThreads)
    return absl::OkStatus();
  return Invalid(value, " is outside the range of 0 to ", kMaxThreads);
}

absl::Status SetMaxMemory(const std::string& value, Arguments& arguments) {
  // Less is surely a number that lacks its unit.
  constexpr std::int64_t kLeast = 1'000'000;
  FGRAPH_ASSIGN_OR_RETURN(arguments.graph.max_memory, ParseByteSize(value));
  if (arguments.graph.max_memory >= kLeast) return absl::OkStatus();
  return Invalid(arguments.graph.max_memory,
                 " bytes is too little; give 1M or more, with a unit as in 256M");
}

absl::Status SetFusion(const std::string& value, Arguments& arguments) {
  return ParseValue(value, &arguments.graph.fusion);
}

absl::Status SetCpuFlags(const std::string& value, Arguments& arguments) {
  arguments.cpu_flags.push_back(value);
  return absl::OkStatus();
}

template <std::optional<int> Arguments::* kCount>
absl::Status SetCount(const std::string& value, Arguments& arguments) {
  FGRAPH_RETURN_IF_ERROR(ParseValue(value, &(arguments.*kCount)));
  return arguments.*kCount > 0 ? absl::OkStatus() : Invalid("it must be 1 or more");
}

absl::Status SetSafe(const std::string& /*value*/, Arguments& arguments) {
  arguments.graph.safe = true;
  return absl::OkStatus();
}

absl::Status AddModule(const std::string& value, Arguments& arguments) {
  arguments.modules.push_back(value);
  return absl::OkStatus();
}

absl::Status AddGraph(const std::string& value, Arguments& arguments) {
  arguments.job.graphs.push_back(value);
  return absl::OkStatus();
}

template <bool JobSpec::* kFlag, bool kValue = true>
absl::Status SetJobFlag(const std::string& /*value*/, Arguments& arguments) {
  arguments.job.*kFlag = kValue;
  return absl::OkStatus();
}

absl::Status SetSync(const std::string& value, Arguments& arguments) {
  arguments.for_every_output.push_back({"vsync", value});
  return absl::OkStatus();
}

template <Action kAction>
absl::Status SetAction(const std::string& value, Arguments& arguments) {
  arguments.action = kAction;
  arguments.subject = value;
  return absl::OkStatus();
}

absl::Status AlreadySo(const std::string& /*value*/, Arguments& /*arguments*/) {
  return absl::OkStatus();
}

constexpr auto kGlobalOptions = std::to_array<GlobalOption>({
    {"filter_complex|lavfi", "GRAPH", "A graph over any inputs; -map takes its labels.", AddGraph},
    {"filter_complex_script", "FILE", "The same, from a file.", AddGraph},
    {"load", "FILE", "Add the filters of a module, beside those on FGRAPH_MODULE_PATH.", AddModule},
    {"safe_graph", "", "Forbid graphs to open files or load plugins.", SetSafe},
    {"filter_threads|filter_complex_threads", "COUNT", "Threads to use; 0 for every core.",
     SetThreads},
    {"filter_fusion", "BOOLEAN", "0 runs each filter over whole frames; the result is the same.",
     SetFusion},
    {"max_memory", "SIZE", "Frames that wait go to a temporary file past this, as in 512M.",
     SetMaxMemory},
    {"cpuflags", "FLAGS", "Leave out instruction sets, as in -avx512 or -avx2.", SetCpuFlags},
    {"y", "", "Replace output files that exist.", SetJobFlag<&JobSpec::overwrite>},
    {"n", "", "Refuse to, which is the default.", SetJobFlag<&JobSpec::overwrite, false>},
    {"xerror", "", "Stop at damage in an input.", SetJobFlag<&JobSpec::stop_on_damage>},
    {"copyts", "", "Keep the inputs' timestamps.", SetJobFlag<&JobSpec::copy_timestamps>},
    {"start_at_zero", "", "With -copyts, count from the start of each file.",
     SetJobFlag<&JobSpec::start_at_zero>},
    {"vsync", "MODE", "The -fps_mode of every output.", SetSync},
    {"v|loglevel", "LEVEL",
     "quiet, error, warning, info, verbose or debug. Before it, repeat+ shows repeated messages "
     "and level+ tags each with its level.",
     SetLogging},
    {"stats", "", "Show how far the job is, at any -loglevel.", SetFlag<&Arguments::stats>},
    {"nostats", "", "Do not show it.", SetFlag<&Arguments::stats, false>},
    {"stats_period", "TIME", "How often to show it, and to write -progress.", SetStatsPeriod},
    {"progress", "URL", "Write key=value lines on the job's progress, for programs.",
     SetUrl<&Arguments::progress_url>},
    {"explain", "", "Show formats, conversions, fusion and copies, and run nothing.",
     SetFlag<&Arguments::explain>},
    {"graph_out", "FILE", "Write the same for Graphviz, or as JSON if the name ends in .json.",
     SetUrl<&Arguments::graph_url>},
    {"profile_filters", "", "End with each filter's time, frames, copies and peak queue.",
     SetFlag<&Arguments::profile>},
    {"chunks", "COUNT", "For farm plan: how many pieces to cut the job into.",
     SetCount<&Arguments::chunks>},
    {"jobs", "COUNT", "For farm local and farm submit: how many chunks to render at once.",
     SetCount<&Arguments::jobs>},
    {"nostdin|hide_banner", "", "Always so: there are no questions and no banner.", AlreadySo},
    {"filters", "", "List the filters.", SetAction<Action::kListFilters>},
    {"check_filter", "NAME[=OPTIONS]", "Try a filter against the rules that all must keep.",
     SetAction<Action::kCheck>},
    {"ofx_plugins", "", "List the OpenFX plugins, and those that cannot be loaded.",
     SetAction<Action::kListPlugins>},
    {"h|help|-help|?", "[TOPIC]",
     "Show help: on filter=NAME or ofx=PLUGIN; options, for a bare list; reference, for all the "
     "filters in Markdown; or man, for the manual page's source.",
     SetAction<Action::kHelp>},
    {"version|-version", "", "Show the version.", SetAction<Action::kVersion>},
});

const GlobalOption* FindGlobal(std::string_view name) {
  const auto* found = std::ranges::find_if(kGlobalOptions, [&](const GlobalOption& option) {
    return std::ranges::count(SplitList(option.names), name) > 0;
  });
  return found != kGlobalOptions.end() ? found : nullptr;
}

// Whether the file option takes a value.
absl::StatusOr<bool> CheckFileOption(const std::string& name) {
  absl::StatusOr<bool> takes_value = FileOptionTakesValue(name);
  if (!absl::IsNotFound(takes_value.status())) return takes_value;
  std::vector<std::string> globals;
  for (const GlobalOption& option : kGlobalOptions) {
    for (const std::string_view each : SplitList(option.names)) globals.emplace_back(each);
  }
  const std::string hint = DidYouMean(name, globals);
  return hint.empty() ? Invalid(std::string(takes_value.status().message()))
                      : Invalid("unknown option '", name, "'", hint);
}

class Parser {
 public:
  Parser(std::span<const std::string> words, TextReader read, Arguments& arguments)
      : words_(words), read_(read), arguments_(&arguments) {}

  absl::Status Run() {
    while (!words_.empty() && arguments_->action == Action::kRun) {
      const std::string& word = Take();
      if (word == "--" && !words_.empty()) {
        arguments_->job.outputs.push_back({Take(), std::exchange(pending_, {})});
      } else if (word.size() < 2 || word[0] != '-') {
        arguments_->job.outputs.push_back({word, std::exchange(pending_, {})});
      } else {
        FGRAPH_RETURN_IF_ERROR(ReadOption(word));
      }
    }
    if (arguments_->action != Action::kRun) return ReadModules();
    if (arguments_->job.outputs.empty() && arguments_->needs_output) {
      return Invalid("there is no output file; to discard the result, end with: -f null -");
    }
    if (arguments_->explain && arguments_->profile) {
      return Invalid("-profile_filters measures a run, and -explain runs nothing; drop one");
    }
    for (FileSpec& output : arguments_->job.outputs) {
      const std::vector<FileOption>& defaults = arguments_->for_every_output;
      output.options.insert(output.options.begin(), defaults.begin(), defaults.end());
    }
    if (pending_.empty()) return absl::OkStatus();
    if (!arguments_->needs_output)
      return Invalid("-", pending_[0].name, " belongs to a job, and goes with farm plan");
    return Invalid("-", pending_[0].name,
                   " comes after the last file; an option goes before the file that it is for");
  }

 private:
  const std::string& Take() {
    const std::string& word = words_.front();
    words_ = words_.subspan(1);
    return word;
  }

  // Help comes at once, whatever else is there. But it may be about a module that is named later.
  absl::Status ReadModules() {
    while (!words_.empty()) {
      if (const std::string& word = Take(); word == "-load")
        FGRAPH_RETURN_IF_ERROR(ReadOption(word));
    }
    return absl::OkStatus();
  }

  absl::Status ReadOption(const std::string& word) {
    // In "-/name path", the value is the file's text.
    int reads = word[1] == '/' ? 1 : 0;
    std::string name = word.substr(1 + reads);
    if (name == "filter_complex_script") ++reads;
    if (constexpr std::string_view kScript = "filter_script";
        name.substr(0, name.find(':')) == kScript) {
      name.replace(0, kScript.size(), "filter");
      ++reads;
    }
    const GlobalOption* global = FindGlobal(name);
    bool has_value = true;
    if (global != nullptr) {
      has_value =
          !global->argument.empty() && !(global->argument.starts_with('[') && words_.empty());
    } else if (name != "i") {
      FGRAPH_ASSIGN_OR_RETURN(has_value, CheckFileOption(name));
    }
    if (!has_value && reads > 0) return Invalid("-", name, " takes no value to read from a file");
    if (has_value && words_.empty()) return Invalid(word, " needs a value");
    std::string value = has_value ? Take() : "";
    for (; reads > 0; --reads) {
      arguments_->job.also_read.push_back(value);
      FGRAPH_ASSIGN_OR_RETURN(value, read_(value));
      while (value.ends_with('\n')) value.pop_back();
    }

    if (global != nullptr) {
      const absl::Status status = global->apply(value, *arguments_);
      if (!status.ok()) return {status.code(), Cat(word, ": ", std::string(status.message()))};
    } else if (name == "i") {
      arguments_->job.inputs.push_back({std::move(value), std::exchange(pending_, {})});
    } else {
      pending_.push_back({name, std::move(value)});
    }
    return absl::OkStatus();
  }

  std::span<const std::string> words_;
  TextReader read_;
  Arguments* arguments_;
  std::vector<FileOption> pending_;  // For the next file.
};

}  // namespace

std::span<const GlobalOption> GlobalOptions() { return kGlobalOptions; }

absl::Status ParseArguments(std::span<const std::string> words, TextReader read,
                            Arguments& arguments) {
  return Parser(words, read, arguments).Run();
}

}  // namespace fgraph::command
