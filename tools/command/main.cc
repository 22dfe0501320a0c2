// The fgraph command: ffmpeg's command line in front of fgraph::Job.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <new>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "command/arguments.h"
#include "command/check_filter.h"
#include "command/console.h"
#include "command/explain.h"
#include "command/farm.h"
#include "command/graph_file.h"
#include "command/help.h"
#include "command/monitor.h"
#include "command/report.h"
#include "command/set_up.h"
#include "command/signals.h"
#include "fgraph/job.h"
#include "fgraph/ofx.h"
#include "fgraph/version.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

namespace fgraph::command {
namespace {

constexpr int kJobFailed = 1;
constexpr int kCommandIsWrong = 2;

std::string Version() {
  const auto line = [](std::string_view library, unsigned version) {
    return Cat(library, " ", AV_VERSION_MAJOR(version), ".", AV_VERSION_MINOR(version), ".",
               AV_VERSION_MICRO(version), "\n");
  };
  return Cat("fgraph version " FGRAPH_VERSION ", on the libraries of FFmpeg ", av_version_info(),
             " (", avutil_license(), ")\n", line("libavutil", avutil_version()),
             line("libavcodec", avcodec_version()), line("libavformat", avformat_version()));
}

// Plugins print as they please. `url` keeps the real standard output, and they get the error's.
void ProtectStandardOutput(std::string& url) {
  if (!IsStandardOutput(url)) return;
  static const int kept = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  if (kept >= 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0) url = Cat("pipe:", kept);
}

absl::StatusOr<Job> OpenJob(const Registry& filters, Arguments& arguments) {
  for (FileSpec& output : arguments.job.outputs) {
    // After `-f null -`, the standard output is free for a filter's report.
    if (IsWritten(output)) ProtectStandardOutput(output.url);
  }
  for (std::optional<std::string>* url : {&arguments.graph_url, &arguments.progress_url}) {
    if (!*url) continue;
    // With -explain, nothing else goes to the standard output.
    const bool alone = arguments.explain && IsStandardOutput(**url);
    ProtectStandardOutput(**url);
    if (!alone) arguments.job.also_written.push_back(**url);
  }
  FGRAPH_ASSIGN_OR_RETURN(Job job, Job::Open(filters, arguments.job, arguments.graph));
  Console::Get().Release();
  if (const std::optional<std::string>& url = arguments.graph_url) {
    const auto render = absl::EndsWithIgnoreCase(*url, ".json") ? GraphAsJson : GraphAsDot;
    FGRAPH_RETURN_IF_ERROR(WriteReport(*url, render(job.nodes(), job.links())));
  }
  return job;
}

absl::Status ExplainJob(const Registry& filters, Arguments& arguments) {
  // No output is opened, so one that exists is safe.
  arguments.job.overwrite = true;
  arguments.progress_url.reset();
  const bool graph_instead = arguments.graph_url && IsStandardOutput(*arguments.graph_url);
  std::string url = "-";
  ProtectStandardOutput(url);
  FGRAPH_ASSIGN_OR_RETURN(const Job job, OpenJob(filters, arguments));
  return graph_instead ? absl::OkStatus() : WriteReport(url, Explain(job.nodes(), job.links()));
}

absl::Status RunJob(const Registry& filters, Arguments& arguments) {
  const StatsStyle style = ChooseStatsStyle(arguments);
  FGRAPH_ASSIGN_OR_RETURN(Job job, OpenJob(filters, arguments));
  std::optional<Report> progress;
  if (arguments.progress_url) {
    FGRAPH_ASSIGN_OR_RETURN(progress, Report::Open(*arguments.progress_url));
  }
  const SignalWatch watch([&] { job.Stop(); });
  Monitor monitor(job, style, arguments.stats_period, std::move(progress));
  absl::Status status = job.Run();
  if (watch.signalled())
    status.Update(absl::CancelledError("interrupted; what was read is written"));
  status.Update(monitor.Finish(status));
  for (const LinkInfo& link : job.links()) {
    Console::Get().Log(
        LogLevel::kVerbose,
        Cat(link.from, " -> ", link.to, ": ", link.format, "; frames ", link.frames, ", fused ",
            link.pending_frames, ", copies ", link.copies, ", longest queue ", link.peak_queue));
  }
  if (arguments.profile) Console::Get().Show(Profile(job.nodes(), job.links()));
  return status;
}

absl::Status Run(const std::vector<std::string>& words) {
  if (words.empty()) return Invalid("nothing to do; fgraph -h shows how to use it");
  if (words[0] == "farm") return RunFarm(std::span(words).subspan(1));
  Arguments arguments;
  FGRAPH_RETURN_IF_ERROR(SetUp(words, arguments));
  if (arguments.chunks || arguments.jobs)
    return Invalid(arguments.chunks ? "-chunks" : "-jobs", " is for a farm; see fgraph -h farm");
  FGRAPH_ASSIGN_OR_RETURN(const Registry filters, Filters(arguments));
  switch (arguments.action) {
    case Arguments::Action::kCheck:
      return CheckFilter(filters, arguments.subject);
    case Arguments::Action::kHelp:
      return Print(Help(filters, arguments.subject));
    case Arguments::Action::kListFilters:
      return Print(FilterList(filters));
    case Arguments::Action::kListPlugins:
      return Print(ListOfxPlugins());
    case Arguments::Action::kVersion:
      return Print(Version());
    case Arguments::Action::kRun:
      break;
  }
  return arguments.explain ? ExplainJob(filters, arguments) : RunJob(filters, arguments);
}

}  // namespace
}  // namespace fgraph::command

int main(int argc, char** argv) try {
  // A closed pipe, or a file at the size limit, is then an error to report, like a full disk.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const absl::Status status = fgraph::command::Run({argv + 1, argv + argc});
  if (status.ok()) return 0;
  fgraph::command::Console::Get().ReportError(status);
  if (absl::IsCancelled(status)) return fgraph::command::kInterrupted;
  return absl::IsInvalidArgument(status) ? fgraph::command::kCommandIsWrong
                                         : fgraph::command::kJobFailed;
} catch (const std::exception& exception) {
  // The library throws only where it makes a value, and the system may refuse us a thread.
  const bool memory = dynamic_cast<const std::bad_alloc*>(&exception) != nullptr;
  std::fprintf(stderr, "fgraph: error: %s\n", memory ? "out of memory" : exception.what());
  return fgraph::command::kJobFailed;
}
