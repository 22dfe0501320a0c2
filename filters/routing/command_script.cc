#include "routing/command_script.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <new>
#include <string_view>

#include "fgraph/option_types.h"

extern "C" {
#include <libavutil/avstring.h>
#include <libavutil/mem.h>
}

namespace fgraph {
namespace {

constexpr const char* kSpaces = " \f\t\n\r";
constexpr const char* kWordEnds = " \f\t\n\r,;";

class Parser {
 public:
  explicit Parser(const std::string& text) : next_(text.c_str()) {}

  absl::StatusOr<std::vector<ScriptInterval>> ReadAll() {
    std::vector<ScriptInterval> intervals;
    for (SkipComments(); *next_ != '\0'; SkipComments()) {
      ScriptInterval& interval = intervals.emplace_back();
      FGRAPH_RETURN_IF_ERROR(ReadTimes(interval));
      do {
        FGRAPH_RETURN_IF_ERROR(ReadCommand(interval.commands.emplace_back()));
        SkipComments();
      } while (Take(',') && *next_ != '\0');
      if (Take(';') || *next_ == '\0') continue;
      line_ = interval.commands.back().line;
      const std::string stray(next_, std::strcspn(next_ + 1, kWordEnds) + 1);
      return Fault("a ',' or ';' is missing before '", stray,
                   "'; a value with spaces goes in quotes");
    }
    return intervals;
  }

 private:
  template <class... Parts>
  absl::Status Fault(const Parts&... parts) const {
    return Invalid("line ", line_, ": ", parts...);
  }

  void Advance(std::size_t count) {
    line_ += static_cast<int>(std::count(next_, next_ + count, '\n'));
    next_ += count;
  }

  bool Take(char letter) {
    if (*next_ != letter) return false;
    Advance(1);
    return true;
  }

  void SkipComments() {
    for (Advance(std::strspn(next_, kSpaces)); *next_ == '#';
         Advance(std::strspn(next_, kSpaces))) {
      Advance(std::strcspn(next_, "\n"));
    }
  }

  // Quotes and backslashes work as in a description.
  std::string ReadWord() {
    Advance(std::strspn(next_, kSpaces));
    // av_get_token() takes memory for all that it is given, so it is given this word alone.
    const char* end = next_;
    for (bool quoted = false; *end != '\0' && (quoted || std::strchr(kWordEnds, *end) == nullptr);
         ++end) {
      if (*end == '\'') quoted = !quoted;
      if (*end == '\\' && !quoted && end[1] != '\0') ++end;
    }
    const std::string written(next_, end);
    Advance(written.size());
    const char* cursor = written.c_str();
    const std::unique_ptr<char, decltype(&av_free)> word(av_get_token(&cursor, ""), av_free);
    if (word == nullptr) throw std::bad_alloc();
    return word.get();
  }

  absl::Status ReadTimes(ScriptInterval& interval) {
    const std::string word = ReadWord();
    const std::size_t dash = word.find('-');
    if (!ParseValue(word.substr(0, dash), &interval.start).ok() ||
        (dash < word.size() - 1 && !ParseValue(word.substr(dash + 1), &interval.end).ok())) {
      return Fault("'", word, "' is not a time or an interval, such as 1.5 or 10-01:30");
    }
    if (interval.end && interval.end->microseconds < interval.start.microseconds) {
      return Fault("the interval ", word, " ends before it starts");
    }
    return absl::OkStatus();
  }

  absl::Status ReadFlags(ScriptCommand& command) {
    const std::string_view flags(next_, std::strcspn(next_, "],;\n"));
    Advance(flags.size());
    const std::vector<std::string_view> names = SplitList(flags, "+|");
    if (!Take(']') || names.empty()) return Fault("write flags as [enter], or [enter+leave]");
    for (const std::string_view name : names) {
      if (name == "enter") {
        command.on_entering = true;
      } else if (name == "leave") {
        command.on_leaving = true;
      } else if (name == "expr") {
        command.computed = true;
      } else {
        return Fault("'", name, "' is not a flag; they are enter, leave and expr");
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadCommand(ScriptCommand& command) {
    SkipComments();
    command.line = line_;
    if (Take('[')) {
      FGRAPH_RETURN_IF_ERROR(ReadFlags(command));
    } else {
      command.on_entering = true;
    }
    command.target = ReadWord();
    command.option = ReadWord();
    command.value = ReadWord();
    if (!command.target.empty() && !command.option.empty()) return absl::OkStatus();
    line_ = command.line;
    return Fault("a command is a filter, an option and a value, such as 'hue s 0'");
  }

  const char* next_;
  int line_ = 1;
};

}  // namespace

absl::StatusOr<std::vector<ScriptInterval>> ParseCommandScript(const std::string& text) {
  FGRAPH_ASSIGN_OR_RETURN(std::vector<ScriptInterval> intervals, Parser(text).ReadAll());
  std::ranges::stable_sort(intervals, {},
                           [](const ScriptInterval& each) { return each.start.microseconds; });
  return intervals;
}

}  // namespace fgraph
