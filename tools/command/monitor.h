// How far a running job is: as a bar or as lines for people, and by -progress for programs.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <thread>

#include "command/arguments.h"
#include "command/report.h"

namespace fgraph::command {

enum class StatsStyle : std::uint8_t { kNone, kLines, kBar };

// It looks at the standard output, so call it before that is redirected.
StatsStyle ChooseStatsStyle(const Arguments& arguments);

// Watches a job from a thread of its own.
class Monitor {
 public:
  Monitor(const Job& job, StatsStyle style, std::optional<Duration> period,
          std::optional<Report> report);
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor() { Stop(); }

  // Gives the last figures of a job that ended with `outcome`. Fails if the report was not written.
  absl::Status Finish(const absl::Status& outcome);

 private:
  using Clock = std::chrono::steady_clock;

  void Watch(std::optional<Duration> period);
  void Stop();
  void ShowStats(const Progress& progress, bool last) const;
  void WriteProgress(const Progress& progress, bool last);
  double elapsed_seconds() const;

  const Job* job_;
  StatsStyle style_;
  std::optional<Report> report_;
  absl::Status report_status_;
  bool has_video_;
  Clock::time_point start_ = Clock::now();

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread watcher_;
};

}  // namespace fgraph::command
