#include "command/console.h"

#include <array>
#include <cstdio>

extern "C" {
#include <libavutil/log.h>
}

namespace fgraph::command {
namespace {

constexpr std::string_view kEraseToEnd = "\x1b[K";

// By Verbosity.
constexpr std::array kTags = {"", "[error] ", "[warning] ", "[info] ", "[verbose] ", "[debug] "};

// What libav calls information, such as an encoder's statistics, is detail here.
Verbosity FromLibav(int level) {
  if (level <= AV_LOG_ERROR) return Verbosity::kError;
  if (level <= AV_LOG_WARNING) return Verbosity::kWarning;
  return level <= AV_LOG_INFO ? Verbosity::kVerbose : Verbosity::kDebug;
}

}  // namespace

Console& Console::Get() {
  static Console& console = *new Console;
  return console;
}

void Console::Configure(const LogSettings& settings) {
  settings_ = settings;
  const Verbosity verbosity = settings.verbosity;
  av_log_set_level(verbosity == Verbosity::kDebug     ? AV_LOG_DEBUG
                   : verbosity == Verbosity::kVerbose ? AV_LOG_INFO
                                                      : AV_LOG_WARNING);
  av_log_set_callback(LogFromLibav);
}

void Console::LogFromLibav(void* object, int level, const char* format, std::va_list values) try {
  level &= 0xFF;  // The rest is a colour.
  if (level > av_log_get_level()) return;
  std::array<char, 1024> text = {};
  std::vsnprintf(text.data(), text.size(), format, values);

  Console& console = Get();
  const std::lock_guard lock(console.mutex_);
  std::string& line = console.libav_line_;
  const AVClass* origin = object != nullptr ? *static_cast<const AVClass**>(object) : nullptr;
  if (line.empty() && origin != nullptr && origin->item_name != nullptr)
    line = Cat(origin->item_name(object), ": ");
  line += text.data();
  if (!line.ends_with('\n')) return;
  line.pop_back();
  if (console.holding_ && level <= AV_LOG_ERROR) console.libav_reason_ = line;
  console.Write(FromLibav(level), std::exchange(line, ""));
} catch (const std::bad_alloc&) {
  return;  // The caller is C. The message is lost.
}

void Console::Log(LogLevel level, std::string_view message) {
  const std::lock_guard lock(mutex_);
  if (level == LogLevel::kWarning) {
    Write(Verbosity::kWarning, Cat("warning: ", message));
  } else if (level == LogLevel::kReport) {
    if (settings_.verbosity >= Verbosity::kInfo)
      Print(Cat(settings_.tagged ? "[info] " : "", message, "\n"));
  } else {
    Write(level == LogLevel::kInfo ? Verbosity::kInfo : Verbosity::kVerbose, message);
  }
}

void Console::Write(Verbosity level, std::string_view message) {
  if (level > settings_.verbosity || (message == last_message_ && !settings_.repeat)) return;
  last_message_ = message;
  const std::string line =
      Cat(settings_.tagged ? kTags[static_cast<int>(level)] : "", "fgraph: ", message, "\n");
  if (holding_ && settings_.verbosity < Verbosity::kVerbose) {
    held_ += line;
  } else {
    Print(line);
  }
}

// In one write, so that nothing flickers.
void Console::Print(std::string_view lines) {
  const std::string text = footer_.empty() ? Cat(lines) : Cat("\r", kEraseToEnd, lines, footer_);
  std::fputs(text.c_str(), stderr);
}

void Console::Show(std::string_view lines) {
  const std::lock_guard lock(mutex_);
  Print(lines);
}

void Console::SetFooter(std::string line) {
  const std::lock_guard lock(mutex_);
  if (line.empty() && footer_.empty()) return;
  footer_ = std::move(line);
  std::fputs(Cat("\r", footer_, kEraseToEnd).c_str(), stderr);
}

void Console::Release() {
  const std::lock_guard lock(mutex_);
  holding_ = false;
  libav_reason_.clear();
  std::fputs(std::exchange(held_, "").c_str(), stderr);
}

void Console::ReportError(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  holding_ = false;
  std::string message(status.message());
  if (!libav_reason_.empty()) {
    message.insert(std::min(message.find('\n'), message.size()), Cat(" (", libav_reason_, ")"));
  }
  Write(Verbosity::kError, Cat("error: ", message));
}

}  // namespace fgraph::command
