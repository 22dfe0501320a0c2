#include "video/text/text_template.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <memory>
#include <new>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "fgraph/option_types.h"

extern "C" {
#include <libavutil/avstring.h>
#include <libavutil/mem.h>
#include <libavutil/time.h>
}

namespace fgraph {
namespace {

using Moment = TextTemplate::Moment;
using Part = TextTemplate::Part;

constexpr const char* kDateAndTime = "%Y-%m-%d %H:%M:%S";
// Of seconds that still count in microseconds.
constexpr double kLongest = 9e12;

// A function as it is written: its name, then its arguments.
struct Call {
  std::vector<std::string> words;
  const Scope* scope = nullptr;

  std::string word(std::size_t index, const char* otherwise) const {
    return index < words.size() ? words[index] : otherwise;
  }
};

Part Literal(std::string text) {
  return [text = std::move(text)](const Moment&) { return text; };
}

// Fills in %N, the milliseconds, and %1N to %6N, so many decimals, which strftime() lacks.
std::string WithFractions(std::string_view format, std::int64_t microseconds) {
  const std::string decimals = absl::StrFormat("%06d", microseconds);
  std::string filled;
  while (!format.empty()) {
    std::size_t length = format.starts_with("%%") ? 2 : 1;
    if (format.starts_with("%N")) {
      filled += decimals.substr(0, 3);
      length = 2;
    } else if (format.size() > 2 && format[0] == '%' && absl::ascii_isdigit(format[1]) &&
               format[2] == 'N') {
      filled += decimals.substr(0, std::max(format[1] - '0', 1));
      length = 3;
    } else {
      filled += format.substr(0, length);
    }
    format.remove_prefix(length);
  }
  return filled;
}

std::string Date(double seconds_since_1970, bool local, const std::string& format) {
  if (!(std::fabs(seconds_since_1970) < kLongest)) return "?";
  const double whole = std::floor(seconds_since_1970);
  const auto seconds = static_cast<std::time_t>(whole);
  std::tm date = {};
  if ((local ? localtime_r : gmtime_r)(&seconds, &date) == nullptr) return "?";
  const std::string filled = WithFractions(
      format, std::min<std::int64_t>(std::llround((seconds_since_1970 - whole) * 1e6), 999'999));
  // No conversion is longer than this for each of its characters, unless it asks for padding.
  std::string text((filled.size() * 16) + 256, '\0');
  text.resize(std::strftime(text.data(), text.size(), filled.c_str(), &date));
  return text;
}

double Now() { return Seconds(av_gettime(), kMicroseconds); }

std::string Hms(double seconds, bool wrap_at_midnight) {
  if (!(std::fabs(seconds) < kLongest)) return " ??:??:??.???";
  const std::int64_t signed_ms = std::llrint(seconds * 1000);
  std::int64_t ms = std::abs(signed_ms);
  if (wrap_at_midnight) ms %= 24 * 3'600'000;
  return absl::StrFormat("%c%02d:%02d:%02d.%03d", signed_ms < 0 ? '-' : ' ', ms / 3'600'000,
                         ms / 60'000 % 60, ms / 1000 % 60, ms % 1000);
}

absl::StatusOr<Part> Pts(const Call& call) {
  Duration offset;
  FGRAPH_RETURN_IF_ERROR(ParseValue(call.word(2, "0"), &offset));
  const double start = Seconds(offset.microseconds, kMicroseconds);
  const std::string form = call.word(1, "flt");
  if (form == "flt") {
    return [start](const Moment& at) { return absl::StrFormat("%.6f", start + at.time); };
  }
  if (form == "hms") {
    if (call.word(3, "24HH") != "24HH") return Invalid("only 24HH may follow the offset of hms");
    return [start, wrap = call.words.size() > 3](const Moment& at) {
      return Hms(start + at.time, wrap);
    };
  }
  if (form == "gmtime" || form == "localtime") {
    return [start, local = form == "localtime", format = call.word(3, kDateAndTime)](
               const Moment& at) { return Date(start + at.time, local, format); };
  }
  return Invalid("'", form, "' is not one of flt, hms, gmtime and localtime");
}

absl::StatusOr<Part> Clock(const Call& call) {
  return [local = call.words[0] == "localtime", format = call.word(1, kDateAndTime)](
             const Moment&) { return Date(Now(), local, format); };
}

absl::StatusOr<Part> Number(const Call& call) {
  Expression expression(*call.scope, "0");
  FGRAPH_RETURN_IF_ERROR(expression.Parse(call.words[1]));
  return [expression](const Moment&) { return absl::StrFormat("%f", expression.Eval()); };
}

absl::StatusOr<Part> Integer(const Call& call) {
  constexpr int kMostDigits = 1000;
  Expression expression(*call.scope, "0");
  FGRAPH_RETURN_IF_ERROR(expression.Parse(call.words[1]));
  const char form = call.words[2][0];
  if (form != 'd' && form != 'u' && form != 'x' && form != 'X') {
    return Invalid("'", call.words[2], "' is not one of d, u, x and X");
  }
  int digits = 0;
  FGRAPH_RETURN_IF_ERROR(ParseValue(call.word(3, "0"), &digits));
  if (digits < 0 || digits > kMostDigits) return Invalid("it takes 0 to ", kMostDigits, " digits");
  return [expression, form, digits](const Moment&) {
    const double value = expression.Eval();
    if (!(std::fabs(value) < 9e18)) return absl::StrFormat("%.0f", value);
    auto whole = static_cast<std::int64_t>(value);
    if (form != 'd' && whole < 0) whole = static_cast<std::uint32_t>(whole);
    if (form == 'x') return absl::StrFormat("%0*x", digits, whole);
    if (form == 'X') return absl::StrFormat("%0*X", digits, whole);
    return absl::StrFormat("%0*d", digits, whole);
  };
}

absl::StatusOr<Part> Metadata(const Call& call) {
  return
      [key = absl::AsciiStrToLower(call.words[1]), otherwise = call.word(2, "")](const Moment& at) {
        for (const auto& [name, value] : at.info->metadata) {
          if (absl::AsciiStrToLower(name) == key) return value;
        }
        return otherwise;
      };
}

absl::StatusOr<Part> FrameNumber(const Call& /*call*/) {
  return [](const Moment& at) { return ToString(at.number); };
}

absl::StatusOr<Part> PictureType(const Call& /*call*/) {
  return [](const Moment& at) { return ToString(at.info->picture_type); };
}

struct Function {
  std::string_view name;
  int least_arguments;
  int most_arguments;
  absl::StatusOr<Part> (*make)(const Call&);
};
constexpr std::array<Function, 11> kFunctions = {{
    {"pts", 0, 3, Pts},
    {"n", 0, 0, FrameNumber},
    {"frame_num", 0, 0, FrameNumber},
    {"e", 1, 1, Number},
    {"expr", 1, 1, Number},
    {"eif", 2, 3, Integer},
    {"expr_int_format", 2, 3, Integer},
    {"metadata", 1, 2, Metadata},
    {"pict_type", 0, 0, PictureType},
    {"gmtime", 0, 1, Clock},
    {"localtime", 0, 1, Clock},
}};

absl::StatusOr<Function> FunctionOf(const Call& call) {
  const auto* found = std::ranges::find(kFunctions, call.words[0], &Function::name);
  if (found == kFunctions.end()) {
    std::vector<std::string> names;
    names.reserve(kFunctions.size());
    for (const Function& function : kFunctions) names.emplace_back(function.name);
    return Invalid("%{", call.words[0], "} is not a function", DidYouMean(call.words[0], names));
  }
  const auto count = std::ssize(call.words) - 1;
  if (count < found->least_arguments || count > found->most_arguments) {
    return Invalid("%{", found->name, "} takes ", found->least_arguments, " to ",
                   found->most_arguments, " arguments, not ", count,
                   "; a ':' within one needs a backslash of its own");
  }
  return *found;
}

// Reads from the '{' at `next` to past its '}'.
absl::StatusOr<std::vector<std::string>> ReadWords(const char*& next) {
  std::vector<std::string> words;
  while (*next++ != '}') {
    words.push_back(NextToken(next, ":}"));
    if (*next == '\0') {
      return Invalid("%{", words[0], " lacks its '}'; in a graph, write each ':' within it as ",
                     "'\\:' and put the text in '...'");
    }
  }
  return words;
}

}  // namespace

std::string NextToken(const char*& next, const char* ends) {
  const std::unique_ptr<char, void (*)(void*)> token(av_get_token(&next, ends), av_free);
  if (token == nullptr) throw std::bad_alloc();
  return token.get();
}

absl::StatusOr<TextTemplate> TextTemplate::Parse(const std::string& text, Expansion expansion,
                                                 const Scope& scope,
                                                 std::optional<std::int64_t> base_time) {
  TextTemplate result;
  if (expansion == Expansion::kNormal) {
    FGRAPH_RETURN_IF_ERROR(result.ParseFunctions(text, scope));
  } else if (expansion == Expansion::kStrftime) {
    result.reads_clock_ = !base_time;
    result.parts_.emplace_back([text, base_time](const Moment& at) {
      return Date(base_time ? Seconds(*base_time, kMicroseconds) + at.time : Now(), true, text);
    });
  } else {
    result.parts_.push_back(Literal(text));
  }
  return result;
}

absl::Status TextTemplate::ParseFunctions(const std::string& text, const Scope& scope) {
  std::string literal;
  for (const char* next = text.c_str(); *next != '\0';) {
    if (*next != '%') {
      if (*next == '\\' && next[1] != '\0') ++next;
      literal += *next++;
      continue;
    }
    if (*++next != '{') {
      return Invalid("a '%' starts a function such as %{pts}; to show the sign itself, give ",
                     "expansion=none, or write it in a graph as '\\\\%'");
    }
    Call call = {.words = {}, .scope = &scope};
    FGRAPH_ASSIGN_OR_RETURN(call.words, ReadWords(next));
    FGRAPH_ASSIGN_OR_RETURN(const Function function, FunctionOf(call));
    absl::StatusOr<Part> part = function.make(call);
    if (!part.ok())
      return Invalid("%{", function.name, "}: ", std::string(part.status().message()));
    reads_clock_ = reads_clock_ || function.make == Clock;
    parts_.push_back(Literal(std::exchange(literal, {})));
    parts_.push_back(*std::move(part));
  }
  parts_.push_back(Literal(std::move(literal)));
  return absl::OkStatus();
}

std::string TextTemplate::Expand(const Moment& moment) const {
  std::string text;
  for (const Part& part : parts_) text += part(moment);
  return text;
}

}  // namespace fgraph
