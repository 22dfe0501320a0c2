#include "fgraph/option_types.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "base/c_locale.h"
#include "base/libav.h"
#include "base/suggest.h"
#include "fgraph/format.h"
#include "fgraph/limits.h"

extern "C" {
#include <libavutil/parseutils.h>
#include <libavutil/pixdesc.h>
}

namespace fgraph {
namespace {

using internal::Quote;

template <class T>
std::optional<T> WholeNumber(std::string_view text, int base = 10) {
  T number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

template <class T>
absl::Status ParseInteger(std::string_view text, T* value) {
  if (const std::optional<T> exact = WholeNumber<T>(text)) {
    *value = *exact;
    return absl::OkStatus();
  }
  double number = 0;
  FGRAPH_RETURN_IF_ERROR(ParseValue(text, &number));
  number = std::nearbyint(number);
  constexpr auto kLowest = static_cast<double>(std::numeric_limits<T>::min());
  if (std::isnan(number) || number < kLowest || number >= -kLowest) {
    return Invalid(Quote(text), " is too large, or is not a number");
  }
  *value = static_cast<T>(number);
  return absl::OkStatus();
}

// "1/3" and "16:9" are kept exact. Anything else is an expression, approximated within `max`.
absl::Status ParseRatio(std::string_view text, int max, Rational* value) {
  const std::size_t bar = text.find_first_of(":/");
  if (bar != std::string_view::npos) {
    const std::optional<int> num = WholeNumber<int>(text.substr(0, bar));
    const std::optional<int> den = WholeNumber<int>(text.substr(bar + 1));
    if (num && den && *den != 0) {
      *value = Rational::Reduce(*num, *den);
      return absl::OkStatus();
    }
  }
  double number = 0;
  FGRAPH_RETURN_IF_ERROR(ParseValue(text, &number));
  if (!std::isfinite(number)) return Invalid(Quote(text), " is not a finite ratio");
  *value = Rational::Approximate(number, max);
  return absl::OkStatus();
}

// What `name(0)`, `name(1)`... give, up to the first null.
template <class Name>
std::vector<std::string> Names(Name name) {
  std::vector<std::string> names;
  while (const char* next = name(static_cast<int>(names.size()))) names.emplace_back(next);
  return names;
}

// libavutil would complain in its global log, so a colour is vetted before it is handed over.
absl::Status VetColor(std::string_view text) {
  const std::size_t at = text.find('@');
  std::string name = absl::AsciiStrToLower(std::string(text.substr(0, at)));
  if (at != std::string_view::npos) {
    const std::string_view alpha = text.substr(at + 1);
    double fraction = -1;
    const char* end = std::from_chars(alpha.data(), alpha.data() + alpha.size(), fraction).ptr;
    const bool decimal = end == alpha.data() + alpha.size() && fraction >= 0 && fraction <= 1;
    if (!decimal && !(alpha.starts_with("0x") && WholeNumber<std::uint8_t>(alpha.substr(2), 16))) {
      return Invalid("the opacity ", Quote(alpha), " is not from 0 to 1, or 0x00 to 0xff");
    }
  }
  const std::size_t prefix = name.starts_with("0x") ? 2 : static_cast<int>(name.starts_with('#'));
  const std::string_view digits = std::string_view(name).substr(prefix);
  if ((digits.size() == 6 || digits.size() == 8) && WholeNumber<std::uint32_t>(digits, 16)) {
    return absl::OkStatus();
  }
  std::vector<std::string> known = Names([](int i) { return av_get_known_color_name(i, nullptr); });
  known.emplace_back("random");
  for (std::string& each : known) absl::AsciiStrToLower(&each);
  if (std::ranges::find(known, name) != known.end()) return absl::OkStatus();
  const std::string hint = DidYouMean(name, known);
  return Invalid(Quote(text), " is not a colour",
                 hint.empty() ? "; write a name or #RRGGBB, and @opacity if wanted" : hint);
}

}  // namespace

std::vector<std::string_view> SplitList(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> items;
  while (!text.empty()) {
    std::string_view item = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(std::min(item.size() + 1, text.size()));
    while (!item.empty() && absl::ascii_isspace(item.front())) item.remove_prefix(1);
    while (!item.empty() && absl::ascii_isspace(item.back())) item.remove_suffix(1);
    if (!item.empty()) items.push_back(item);
  }
  return items;
}

absl::Status ParseValue(std::string_view text, int* value) { return ParseInteger(text, value); }

absl::Status ParseValue(std::string_view text, std::int64_t* value) {
  return ParseInteger(text, value);
}

absl::Status ParseValue(std::string_view text, double* value) {
  const Scope nothing({});
  Expression expression(nothing, "0");
  if (!expression.Parse(text).ok()) return Invalid(Quote(text), " is not a number");
  *value = expression.Eval();
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, bool* value) {
  const std::string word = absl::AsciiStrToLower(std::string(text));
  const auto among = [&](std::string_view words) {
    return std::ranges::count(SplitList(words), word) > 0;
  };
  const bool yes = among("1|true|y|yes|enable|enabled|on");
  if (!yes && !among("0|false|n|no|disable|disabled|off")) {
    return Invalid(Quote(text), " is neither true (1) nor false (0)");
  }
  *value = yes;
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, std::string* value) {
  *value = text;
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, Rational* value) {
  return ParseRatio(text, 1 << 24, value);
}

absl::Status ParseValue(std::string_view text, FrameRate* value) {
  static constexpr std::array<std::pair<std::string_view, Rational>, 8> kNamed = {{
      {"ntsc", {30000, 1001}},
      {"qntsc", {30000, 1001}},
      {"sntsc", {30000, 1001}},
      {"pal", {25, 1}},
      {"qpal", {25, 1}},
      {"spal", {25, 1}},
      {"film", {24, 1}},
      {"ntsc-film", {24000, 1001}},
  }};
  for (const auto& [name, rate] : kNamed) {
    if (name != text) continue;
    *value = {rate};
    return absl::OkStatus();
  }
  if (!ParseRatio(text, 1'001'000, value).ok() || !value->known()) {
    return Invalid(Quote(text), " is not a frame rate; write it as 25, 30000/1001 or ntsc");
  }
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, Duration* value) {
  if (av_parse_time(&value->microseconds, std::string(text).c_str(), 1) < 0) {
    return Invalid(Quote(text), " is not a duration; write it as 1.5, 200ms or HH:MM:SS.mmm");
  }
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, Size* value) {
  if (av_parse_video_size(&value->width, &value->height, std::string(text).c_str()) < 0) {
    return Invalid(Quote(text), " is not a size; write it as 640x480 or hd720");
  }
  return CheckPictureSize(value->width, value->height);
}

absl::Status ParseValue(std::string_view text, Rgba* value) {
  FGRAPH_RETURN_IF_ERROR(VetColor(text));
  std::array<std::uint8_t, 4> rgba = {};
  const internal::CLocale locale;
  if (av_parse_color(rgba.data(), std::string(text).c_str(), -1, nullptr) < 0) {
    return Invalid(Quote(text), " is not a colour");
  }
  *value = {rgba[0], rgba[1], rgba[2], rgba[3]};
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, ChannelLayout* value) {
  AVChannelLayout layout = {};
  if (av_channel_layout_from_string(&layout, std::string(text).c_str()) < 0) {
    return Invalid(Quote(text), " is not a channel layout",
                   "; write it as mono, stereo, 5.1, FL+FR+LFE or 3c");
  }
  const bool custom =
      layout.order != AV_CHANNEL_ORDER_NATIVE && layout.order != AV_CHANNEL_ORDER_UNSPEC;
  *value = internal::FromAV(layout);
  av_channel_layout_uninit(&layout);
  if (custom) return Invalid("the channels of ", Quote(text), " are not in the standard order");
  if (value->channels > kMaxChannels) {
    return Invalid(Quote(text), " is over the limit of ", kMaxChannels, " channels");
  }
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, AVPixelFormat* value) {
  const std::optional<std::uint8_t> number = WholeNumber<std::uint8_t>(text);
  *value = number ? static_cast<AVPixelFormat>(*number) : av_get_pix_fmt(std::string(text).c_str());
  if (PixelLayout::Of(*value).plane_count > 0) return absl::OkStatus();
  if (av_pix_fmt_desc_get(*value) != nullptr) {
    return Invalid(Quote(text), " is a hardware format, and fgraph works in main memory");
  }
  const auto name = [](int i) { return av_get_pix_fmt_name(static_cast<AVPixelFormat>(i)); };
  return Invalid(Quote(text), " is not a pixel format", DidYouMean(text, Names(name)));
}

absl::Status ParseValue(std::string_view text, AVSampleFormat* value) {
  const std::vector<std::string> names =
      Names([](int i) { return av_get_sample_fmt_name(static_cast<AVSampleFormat>(i)); });
  const std::size_t index =
      WholeNumber<std::size_t>(text).value_or(std::ranges::find(names, text) - names.begin());
  if (index >= names.size()) {
    return Invalid(Quote(text), " is not a sample format; they are ", internal::Enumerate(names));
  }
  *value = static_cast<AVSampleFormat>(index);
  return absl::OkStatus();
}

absl::Status ParseValue(std::string_view text, Expression* value) { return value->Parse(text); }

}  // namespace fgraph
