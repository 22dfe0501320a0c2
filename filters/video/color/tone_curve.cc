#include "video/color/tone_curve.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <memory>
#include <numeric>
#include <span>
#include <system_error>

#include "fgraph/option_types.h"

namespace fgraph {
namespace {

using Point = ToneCurve::Point;

absl::Status Append(Point point, ToneCurve& curve) {
  const auto valid = [](double level) { return level >= 0 && level <= 1; };
  if (!valid(point.in) || !valid(point.out)) {
    return Invalid("the point ", point.in, "/", point.out, " is outside the curve's range, 0 to 1");
  }
  if (!curve.points.empty() && point.in <= curve.points.back().in) {
    return Invalid("the point at ", point.in, " follows that at ", curve.points.back().in,
                   "; list them from left to right");
  }
  curve.points.push_back(point);
  return absl::OkStatus();
}

double Chord(Point from, Point to) { return (to.out - from.out) / (to.in - from.in); }

// The spline's second derivative at each point. It is 0 at both ends; between them, matching the
// slopes on either side of each point gives a tridiagonal system, solved by Thomas's algorithm.
std::vector<double> Bends(std::span<const Point> points) {
  const int last = static_cast<int>(points.size()) - 1;
  std::vector<double> bends(points.size());
  std::vector<double> coupling(points.size());  // Of each bend to the next.
  for (int i = 1; i < last; ++i) {
    const double before = points[i].in - points[i - 1].in;
    const double after = points[i + 1].in - points[i].in;
    const double kink = Chord(points[i], points[i + 1]) - Chord(points[i - 1], points[i]);
    const double pivot = (2 * (before + after)) - (before * coupling[i - 1]);
    coupling[i] = after / pivot;
    bends[i] = ((6 * kink) - (before * bends[i - 1])) / pivot;
  }
  for (int i = last - 1; i > 0; --i) bends[i] -= coupling[i] * bends[i + 1];
  return bends;
}

}  // namespace

// As in ffmpeg, each piece starts at the sample at or below its point, and results round down.
std::vector<std::uint16_t> ToneCurve::Table(int max) const {
  std::vector<std::uint16_t> table(max + 1);
  if (points.empty()) {
    std::iota(table.begin(), table.end(), 0);
    return table;
  }
  const auto sample = [max](double level) {
    return static_cast<std::uint16_t>(std::fmin(std::fmax(level, 0), 1) * max);
  };
  std::ranges::fill(table, sample(points.front().out));
  const std::vector<double> bends = Bends(points);
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    const Point from = points[i];
    const Point to = points[i + 1];
    const double width = to.in - from.in;
    const double slope = Chord(from, to) - (width * ((2 * bends[i]) + bends[i + 1]) / 6);
    const double cubic = (bends[i + 1] - bends[i]) / (6 * width);
    const int begin = sample(from.in);
    const int end = sample(to.in);
    for (int value = begin; value < end; ++value) {
      const double x = static_cast<double>(value - begin) / max;
      table[value] = sample(from.out + (x * (slope + (x * ((bends[i] / 2) + (x * cubic))))));
    }
  }
  std::fill(table.begin() + sample(points.back().in), table.end(), sample(points.back().out));
  return table;
}

absl::Status ParseValue(std::string_view text, ToneCurve* curve) {
  const std::vector<std::string_view> numbers = SplitList(text, "/ \t\n,;|");
  if (numbers.size() % 2 != 0) {
    return Invalid("'", text, "' is not a list of points; write them as in '0/0 0.5/0.58 1/1'");
  }
  curve->points.clear();
  for (std::size_t i = 0; i < numbers.size(); i += 2) {
    Point point;
    FGRAPH_RETURN_IF_ERROR(ParseValue(numbers[i], &point.in));
    FGRAPH_RETURN_IF_ERROR(ParseValue(numbers[i + 1], &point.out));
    FGRAPH_RETURN_IF_ERROR(Append(point, *curve));
  }
  return absl::OkStatus();
}

std::string ToString(const ToneCurve& curve) {
  std::string text;
  for (const Point point : curve.points) {
    text += Cat(text.empty() ? "" : " ", point.in, "/", point.out);
  }
  return text;
}

// The file is big-endian 16-bit numbers: a version, a count of curves, and for each curve a count
// of points, then the output and input of each, from 0 to 255.
std::optional<std::array<ToneCurve, 4>> ParsePhotoshopCurves(std::string_view bytes) {
  bool sound = true;
  const auto number = [&] {
    sound = sound && bytes.size() >= 2;
    if (!sound) return 0;
    const int value =
        (static_cast<std::uint8_t>(bytes[0]) << 8) | static_cast<std::uint8_t>(bytes[1]);
    bytes.remove_prefix(2);
    return value;
  };
  // ffmpeg keeps six decimals, which decides the sample that a point falls on.
  const auto level = [&] { return std::round(number() * 1e6 / 255) / 1e6; };

  std::array<ToneCurve, 4> curves;
  number();
  for (ToneCurve& curve : std::span(curves).first(std::min(number(), 4))) {
    for (int left = number(); left > 0 && sound; --left) {
      const double out = level();
      const double in = level();
      sound = sound && Append({in, out}, curve).ok();
    }
  }
  return sound ? std::optional(std::move(curves)) : std::nullopt;
}

absl::StatusOr<std::array<ToneCurve, 4>> ReadPhotoshopCurves(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  // Four curves with a point at every level.
  std::array<char, 4 + (4 * (2 + (4 * 256)))> bytes = {};
  const std::size_t size =
      file != nullptr ? std::fread(bytes.data(), 1, bytes.size(), file.get()) : 0;
  if (file == nullptr || std::ferror(file.get()) != 0) {
    return Failed("cannot read '", path, "': ", std::generic_category().message(errno));
  }
  if (auto curves = ParsePhotoshopCurves({bytes.data(), size})) return *std::move(curves);
  return Invalid("'", path, "' is cut short or is not a Photoshop curves file; give an .acv file");
}

}  // namespace fgraph
