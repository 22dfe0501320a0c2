#include "fgraph/values.h"

#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_format.h"
#include "base/libav.h"
#include "fgraph/text.h"

extern "C" {
#include <libavutil/mathematics.h>
#include <libavutil/pixdesc.h>
}

namespace fgraph {

using internal::FromAV;
using internal::ToAV;

Rational Rational::Reduce(std::int64_t num, std::int64_t den, int max) {
  Rational result;
  av_reduce(&result.num, &result.den, num, den, max);
  return result;
}

Rational Rational::Approximate(double value, int max) { return FromAV(av_d2q(value, max)); }

std::int64_t Rescale(std::int64_t ticks, Rational from, Rational to, Rounding rounding) {
  if (ticks == kNoTime || (from.num == to.num && from.den == to.den)) return ticks;
  return av_rescale_q_rnd(ticks, ToAV(from), ToAV(to), static_cast<AVRounding>(rounding));
}

double Seconds(std::int64_t ticks, Rational time_base) {
  return ticks == kNoTime ? NAN : static_cast<double>(ticks) * time_base.value();
}

ChannelLayout ChannelLayout::Default(int channels) {
  AVChannelLayout layout = {};
  av_channel_layout_default(&layout, channels);
  return FromAV(layout);
}

std::string ToString(double value) {
  std::array<char, 32> text = {};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string ToString(Rational value) { return Cat(value.num, "/", value.den); }

std::string ToString(Duration value) {
  // Not as a double, which may have an exponent.
  const std::int64_t whole = value.microseconds / 1'000'000;
  const std::int64_t part = value.microseconds % 1'000'000;
  std::string text = Cat(value.microseconds < 0 ? "-" : "", std::abs(whole), ".",
                         ToString(1'000'000 + std::abs(part)).substr(1));
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string ToString(Size value) { return Cat(value.width, "x", value.height); }

std::string ToString(Rgba value) {
  return absl::StrFormat("#%02x%02x%02x%02x", value.red, value.green, value.blue, value.alpha);
}

std::string ToString(ChannelLayout value) {
  std::array<char, 512> text = {};
  const AVChannelLayout layout = ToAV(value);
  av_channel_layout_describe(&layout, text.data(), text.size());
  return text.data();
}

std::string ToString(AVPixelFormat value) {
  const char* name = av_get_pix_fmt_name(value);
  return name != nullptr ? name : "none";
}

std::string ToString(AVSampleFormat value) {
  const char* name = av_get_sample_fmt_name(value);
  return name != nullptr ? name : "none";
}

}  // namespace fgraph
