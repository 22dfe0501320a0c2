// What the command says on the standard error, libav's own messages included.
#pragma once

#include <cstdarg>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "command/arguments.h"

namespace fgraph::command {

// libav's log is global, so there is one of these, for as long as the program runs.
//
// Messages are held until Release(). If the job cannot start, the user then gets one error, with
// libav's reason in it, and not all that led up to it.
class Console {
 public:
  static Console& Get();

  void Configure(const LogSettings& settings);
  void Log(LogLevel level, std::string_view message);
  void Release();
  void ReportError(const absl::Status& status);

  // Prints lines that were asked for by name, at any verbosity.
  void Show(std::string_view lines);
  // Keeps `line` at the foot of the terminal, below any messages; "" removes it. It must fit.
  void SetFooter(std::string line);

 private:
  Console() = default;

  static void LogFromLibav(void* object, int level, const char* format, std::va_list values);
  void Write(Verbosity level, std::string_view message);
  void Print(std::string_view lines);

  std::mutex mutex_;
  LogSettings settings_;
  std::string footer_;
  bool holding_ = true;
  std::string held_;
  std::string libav_line_;    // It may come in parts.
  std::string libav_reason_;  // Its latest error, while holding.
  std::string last_message_;
};

}  // namespace fgraph::command
