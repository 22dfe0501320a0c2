// The fgraph command: ffmpeg's command line in front of fgraph::Job.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <string>
#include <vector>

#include "command/arguments.h"
#include "command/console.h"
#include "command/help.h"
#include "command/signals.h"
#include "fgraph/builtin.h"
#include "fgraph/job.h"
#include "fgraph/ofx.h"

extern "C" {
#include <libavutil/avutil.h>
}

namespace fgraph::command {
namespace {

constexpr int kJobFailed = 1;
constexpr int kCommandIsWrong = 2;

absl::Status Print(const absl::StatusOr<std::string>& text) {
  if (text.ok()) std::fputs(text->c_str(), stdout);
  return text.status();
}

// Plugins print as they please. An output keeps the real standard output, and they get the error's.
void ProtectStandardOutput(JobSpec& job) {
  for (FileSpec& output : job.outputs) {
    if (output.url != "-" && output.url != "pipe:" && output.url != "pipe:1") continue;
    static const int kept = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (kept >= 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0) output.url = Cat("pipe:", kept);
  }
}

absl::Status RunJob(Arguments& arguments) {
  ProtectStandardOutput(arguments.job);
  const auto log = [](LogLevel level, std::string_view text) { Console::Get().Log(level, text); };
  arguments.graph.logger = log;
  FGRAPH_ASSIGN_OR_RETURN(Job job, Job::Open(BuiltinFilters(), arguments.job, arguments.graph));
  Console::Get().Release();
  const SignalWatch watch([&] { job.Stop(); });
  absl::Status status = job.Run();
  if (watch.signalled())
    status.Update(absl::CancelledError("interrupted; what was read is written"));
  for (const LinkInfo& link : job.links()) {
    log(LogLevel::kVerbose,
        Cat(link.from, " -> ", link.to, ": ", link.format, "; frames ", link.frames, ", fused ",
            link.fused, ", copies ", link.copies, ", longest queue ", link.peak_queue));
  }
  return status;
}

absl::Status Run(const std::vector<std::string>& words) {
  if (words.empty()) return Invalid("nothing to do; fgraph -h shows how to use it");
  Arguments arguments;
  const absl::Status parsed = ParseArguments(words, arguments);
  Console::Get().SetVerbosity(arguments.verbosity);
  FGRAPH_RETURN_IF_ERROR(parsed);
  switch (arguments.action) {
    case Arguments::Action::kHelp:
      return Print(Help(BuiltinFilters(), arguments.help_topic));
    case Arguments::Action::kListFilters:
      return Print(FilterList(BuiltinFilters()));
    case Arguments::Action::kListPlugins:
      return Print(ListOfxPlugins());
    case Arguments::Action::kVersion:
      return Print(Cat("fgraph " FGRAPH_VERSION ", on the libraries of FFmpeg ", av_version_info(),
                       " (", avutil_license(), ")\n"));
    case Arguments::Action::kRun:
      break;
  }
  return RunJob(arguments);
}

}  // namespace
}  // namespace fgraph::command

int main(int argc, char** argv) {
  // A closed pipe is then an error to report, like a full disk.
  std::signal(SIGPIPE, SIG_IGN);
  const absl::Status status = fgraph::command::Run({argv + 1, argv + argc});
  if (status.ok()) return 0;
  fgraph::command::Console::Get().ReportError(status);
  if (absl::IsCancelled(status)) return fgraph::command::kInterrupted;
  return absl::IsInvalidArgument(status) ? fgraph::command::kCommandIsWrong
                                         : fgraph::command::kJobFailed;
}
