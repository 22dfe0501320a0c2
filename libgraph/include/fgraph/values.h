// Small value types: fractions, times, sizes, colours and the names of formats.
#pragma once

#include <cstdint>
#include <limits>
#include <string>

#include "fgraph/export.h"

extern "C" {
#include <libavutil/pixfmt.h>
#include <libavutil/samplefmt.h>
}

namespace fgraph {

// A fraction. It is kept as given; Reduce() gives lowest terms.
struct FGRAPH_EXPORT Rational {
  int num = 0;
  int den = 1;

  // The closest fraction whose terms do not exceed `max`.
  static Rational Reduce(std::int64_t num, std::int64_t den,
                         int max = std::numeric_limits<int>::max());
  static Rational Approximate(double value, int max = std::numeric_limits<int>::max());

  // Whether it is a positive number. Unknown rates and aspect ratios are 0/1.
  bool known() const { return num > 0 && den > 0; }
  double value() const { return static_cast<double>(num) / den; }
  Rational inverse() const { return {den, num}; }

  friend Rational operator*(Rational a, Rational b) {
    return Reduce(std::int64_t{a.num} * b.num, std::int64_t{a.den} * b.den);
  }
  friend bool operator==(Rational a, Rational b) {
    return std::int64_t{a.num} * b.den == std::int64_t{b.num} * a.den;
  }
};

// A timestamp counts ticks of its link's time base, or is kNoTime.
inline constexpr std::int64_t kNoTime = std::numeric_limits<std::int64_t>::min();
inline constexpr Rational kMicroseconds = {1, 1'000'000};

// The numbers are libavutil's, which ffmpeg's options also accept.
enum class Rounding : std::uint8_t {
  kTowardZero = 0,
  kAwayFromZero = 1,
  kDown = 2,
  kUp = 3,
  kNearest = 5,
};

// `ticks` of `from` as ticks of `to`. kNoTime stays kNoTime, and so does what would overflow.
FGRAPH_EXPORT std::int64_t Rescale(std::int64_t ticks, Rational from, Rational to,
                                   Rounding rounding = Rounding::kNearest);

// `ticks` in seconds; NaN for kNoTime, as expressions expect.
FGRAPH_EXPORT double Seconds(std::int64_t ticks, Rational time_base);

// A span of time, written "1.5", "200ms" or "01:02:03.4".
struct Duration {
  std::int64_t microseconds = 0;

  std::int64_t ticks(Rational time_base, Rounding rounding = Rounding::kNearest) const {
    return Rescale(microseconds, kMicroseconds, time_base, rounding);
  }
  friend bool operator==(Duration, Duration) = default;
};

// Frames a second, written "25", "30000/1001" or "ntsc".
struct FrameRate : Rational {};

// A picture size in pixels, written "640x480" or "hd720".
struct Size {
  int width = 0;
  int height = 0;

  friend bool operator==(Size, Size) = default;
};

// A part of a picture, in pixels from its top left corner.
struct Rect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  friend bool operator==(Rect, Rect) = default;
};

// A colour with straight alpha, written "red", "#ff0000" or "red@0.5".
struct Rgba {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
  std::uint8_t alpha = 255;

  friend bool operator==(Rgba, Rgba) = default;
};

// Which speakers the channels feed, written "stereo", "5.1", "FL+FR" or "3c".
struct FGRAPH_EXPORT ChannelLayout {
  int channels = 0;
  // libavutil's AV_CH_* bits, or 0 where only the number of channels is known.
  std::uint64_t mask = 0;

  // The customary layout with that many channels.
  static ChannelLayout Default(int channels);

  friend bool operator==(ChannelLayout, ChannelLayout) = default;
};

FGRAPH_EXPORT std::string ToString(Rational value);
FGRAPH_EXPORT std::string ToString(Duration value);
FGRAPH_EXPORT std::string ToString(Size value);
FGRAPH_EXPORT std::string ToString(Rgba value);
FGRAPH_EXPORT std::string ToString(ChannelLayout value);
FGRAPH_EXPORT std::string ToString(AVPixelFormat value);
FGRAPH_EXPORT std::string ToString(AVSampleFormat value);

}  // namespace fgraph
