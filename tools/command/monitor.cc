#include "command/monitor.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "command/console.h"

namespace fgraph::command {
namespace {

using absl::StrFormat;

constexpr Duration kBarPeriod = {200'000};
constexpr Duration kReportPeriod = {500'000};
constexpr Duration kLinePeriod = {5'000'000};
// Adding any more to a clock might overflow it.
constexpr std::chrono::microseconds kLongestPeriod = std::chrono::years(1);

// A job's progress, and what follows from how long that took.
struct Figures {
  Progress progress;
  double elapsed = 0;  // In seconds, like the rest.
  bool video = false;

  double time() const { return Seconds(progress.time.microseconds, kMicroseconds); }
  double fps() const { return static_cast<double>(progress.frames) / elapsed; }
  double fraction() const { return std::clamp(progress.fraction.value_or(0), 0.0, 1.0); }
  int percent() const { return static_cast<int>(100 * fraction()); }

  std::optional<double> left() const {
    constexpr double kLeastToGoBy = 1e-4;
    if (fraction() < kLeastToGoBy || fraction() == 1) return std::nullopt;
    return elapsed * (1 - fraction()) / fraction();
  }
  std::string speed() const {
    const double speed = time() / elapsed;
    return StrFormat("%.*fx", speed < 10 ? 2 : static_cast<int>(speed < 100), speed);
  }
  std::string bitrate() const {
    if (progress.bytes == 0 || time() <= 0) return "N/A";
    return StrFormat("%.1fkbits/s", static_cast<double>(progress.bytes) * 8 / 1000 / time());
  }
};

// "4:05" or "1:04:05".
std::string BriefTime(double seconds) {
  const auto whole = static_cast<std::int64_t>(seconds);
  if (whole < 3600) return StrFormat("%d:%02d", whole / 60, whole % 60);
  return StrFormat("%d:%02d:%02d", whole / 3600, whole / 60 % 60, whole % 60);
}

// "01:04:05.250000", cut to so many decimals.
std::string FullTime(Duration time, int decimals) {
  const std::int64_t whole = time.microseconds / 1'000'000;
  return StrFormat("%02d:%02d:%02d.%.*s", whole / 3600, whole / 60 % 60, whole % 60, decimals,
                   StrFormat("%06d", time.microseconds % 1'000'000));
}

std::string BriefSize(std::int64_t bytes) {
  const double kib = static_cast<double>(bytes) / 1024;
  if (kib < 1000) return StrFormat("%.0f KiB", kib);
  return kib < 1000 * 1024 ? StrFormat("%.1f MiB", kib / 1024)
                           : StrFormat("%.2f GiB", kib / 1024 / 1024);
}

// At most `width` columns. What matters least is last, and is the first to go.
std::string Bar(const Figures& now, int width) {
  constexpr int kShortestBar = 8;
  std::string text;
  std::vector<std::string> parts;
  if (now.progress.fraction) text = StrFormat("%3d%%", now.percent());
  if (const std::optional<double> left = now.left())
    parts.push_back(BriefTime(*left + 0.5) + " left");
  parts.push_back(now.speed());
  parts.insert(now.progress.fraction ? parts.end() : parts.begin(), "at " + BriefTime(now.time()));
  if (now.video) parts.push_back(StrFormat("%.0f fps", now.fps()));
  if (now.progress.bytes > 0) parts.push_back(BriefSize(now.progress.bytes));

  // The bar's length depends on the terminal alone, so that it holds still as the figures change.
  const int cells = now.progress.fraction ? (width / 3) - 2 : 0;
  if (cells >= kShortestBar) {
    const int done = static_cast<int>(cells * now.fraction());
    text += Cat(" [", std::string(done, '#'), std::string(cells - done, '.'), "]");
  }
  for (const std::string& part : parts) {
    const std::string longer = Cat(text, text.empty() ? "" : "  ", part);
    if (std::ssize(longer) > width) break;
    text = longer;
  }
  return text.substr(0, width);
}

// The keys that it has in common with ffmpeg's line are spelt the same, for programs that read it.
std::string Line(const Figures& now) {
  const Progress& progress = now.progress;
  std::string text = now.video ? StrFormat("frame=%d fps=%.0f ", progress.frames, now.fps()) : "";
  text += Cat("size=", progress.bytes > 0 ? Cat(progress.bytes / 1024, "kB") : "N/A",
              " time=", FullTime(progress.time, 2), " bitrate=", now.bitrate());
  if (progress.repeated > 0 || progress.dropped > 0)
    text += Cat(" dup=", progress.repeated, " drop=", progress.dropped);
  text += Cat(" speed=", now.speed());
  if (const std::optional<double> left = now.left())
    text += Cat(" done=", now.percent(), "% left=", BriefTime(*left + 0.5));
  return text;
}

// ffmpeg's keys in ffmpeg's order. Its out_time_ms is in microseconds, and -1 is an unknown q.
std::string KeysAndValues(const Figures& now, bool last) {
  const Progress& progress = now.progress;
  const std::int64_t time = progress.time.microseconds;
  return Cat(
      now.video ? StrFormat("frame=%d\nfps=%.2f\nstream_0_0_q=-1.0\n", progress.frames, now.fps())
                : "",
      "bitrate=", now.bitrate(), "\ntotal_size=", progress.bytes > 0 ? Cat(progress.bytes) : "N/A",
      "\nout_time_us=", time, "\nout_time_ms=", time, "\nout_time=", FullTime(progress.time, 6),
      "\ndup_frames=", progress.repeated, "\ndrop_frames=", progress.dropped,
      "\nspeed=", now.speed(), "\nprogress=", last ? "end" : "continue", "\n");
}

// It leaves room for the "^C" that a terminal echoes, which would otherwise wrap the line.
int BarWidth() {
  constexpr int kUsualColumns = 80;
  winsize size = {};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return std::max((known ? size.ws_col : kUsualColumns) - 3, 1);
}

}  // namespace

StatsStyle ChooseStatsStyle(const Arguments& arguments) {
  if (!arguments.stats.value_or(arguments.log.verbosity >= Verbosity::kInfo))
    return StatsStyle::kNone;
  const auto on_terminal = [](std::string_view url) {
    return url == "pipe:2" || (IsStandardOutput(url) && isatty(STDOUT_FILENO) != 0);
  };
  // Text that does not come through the console would run into a bar.
  const bool shared = on_terminal(arguments.progress_url.value_or("")) ||
                      std::ranges::any_of(arguments.job.outputs, [&](const FileSpec& output) {
                        return IsWritten(output) && on_terminal(output.url);
                      });
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has started.
  const char* terminal = std::getenv("TERM");
  const bool dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  return isatty(STDERR_FILENO) != 0 && !dumb && !shared ? StatsStyle::kBar : StatsStyle::kLines;
}

Monitor::Monitor(const Job& job, StatsStyle style, std::optional<Duration> period,
                 std::optional<Report> report)
    : job_(&job),
      style_(style),
      report_(std::move(report)),
      has_video_(std::ranges::any_of(job.links(), [](const LinkInfo& link) {
        return link.format.type() == MediaType::kVideo;
      })) {
  if (style_ != StatsStyle::kNone || report_) watcher_ = std::thread(&Monitor::Watch, this, period);
}

void Monitor::Watch(std::optional<Duration> period) {
  const auto after = [&](Duration usual) {
    return Clock::now() +
           std::min(std::chrono::microseconds(period.value_or(usual).microseconds), kLongestPeriod);
  };
  const Duration stats_period = style_ == StatsStyle::kBar ? kBarPeriod : kLinePeriod;
  Clock::time_point stats_due = after(stats_period);
  Clock::time_point report_due = after(kReportPeriod);
  for (;;) {
    if (std::unique_lock lock(mutex_);
        wake_.wait_until(lock, std::min(stats_due, report_due), [&] { return stopping_; })) {
      return;
    }
    const Clock::time_point now = Clock::now();
    const Progress progress = job_->progress();
    if (now >= stats_due) {
      ShowStats(progress, /*last=*/false);
      stats_due = after(stats_period);
    }
    if (now >= report_due) {
      WriteProgress(progress, /*last=*/false);
      report_due = after(kReportPeriod);
    }
  }
}

void Monitor::Stop() {
  if (!watcher_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  watcher_.join();
  Console::Get().SetFooter("");
}

absl::Status Monitor::Finish(const absl::Status& outcome) {
  Stop();
  Progress progress = job_->progress();
  if (outcome.ok() && progress.fraction) progress.fraction = 1;
  // A job that was cut short has no time left.
  if (!outcome.ok()) progress.fraction.reset();
  if (outcome.ok() || absl::IsCancelled(outcome)) ShowStats(progress, /*last=*/true);
  WriteProgress(progress, /*last=*/true);
  return report_status_;
}

double Monitor::elapsed_seconds() const {
  return std::max(std::chrono::duration<double>(Clock::now() - start_).count(), 1e-6);
}

void Monitor::ShowStats(const Progress& progress, bool last) const {
  const Figures now = {progress, elapsed_seconds(), has_video_ || progress.frames > 0};
  if (style_ == StatsStyle::kLines) Console::Get().Show(Line(now) + "\n");
  if (style_ != StatsStyle::kBar) return;
  if (last) {
    Console::Get().Show(Bar(now, BarWidth()) + "\n");
  } else {
    Console::Get().SetFooter(Bar(now, BarWidth()));
  }
}

// A reader that goes away does not cost the job: the error waits until the outputs are whole.
void Monitor::WriteProgress(const Progress& progress, bool last) {
  if (!report_ || !report_status_.ok()) return;
  const Figures now = {progress, elapsed_seconds(), has_video_ || progress.frames > 0};
  report_status_ = report_->Write(KeysAndValues(now, last));
}

}  // namespace fgraph::command
