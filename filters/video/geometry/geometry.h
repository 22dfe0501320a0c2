// What the filters that work out sizes and positions from expressions have in common.
#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

#include "fgraph/expression.h"
#include "fgraph/format.h"
#include "fgraph/limits.h"
#include "fgraph/options.h"

namespace fgraph {

// The values of the variables that describe a picture.
struct PictureVariables {
  double width = NAN;
  double height = NAN;
  double aspect = NAN;
  double sar = NAN;
  double dar = NAN;
  double hsub = NAN;
  double vsub = NAN;

  // A picture of that stream, at `size`. An unknown sample aspect ratio counts as 1.
  static PictureVariables Of(const StreamFormat& format, Size size) {
    const PixelLayout& layout = PixelLayout::Of(format.pixel_format);
    const double aspect = static_cast<double>(size.width) / size.height;
    const double sar = format.sample_aspect.known() ? format.sample_aspect.value() : 1;
    return {.width = static_cast<double>(size.width),
            .height = static_cast<double>(size.height),
            .aspect = aspect,
            .sar = sar,
            .dar = aspect * sar,
            .hsub = static_cast<double>(1 << layout.chroma_shift_x),
            .vsub = static_cast<double>(1 << layout.chroma_shift_y)};
  }
};

// The whole part of `value`, which `expression` gave for the length `option`. It is small enough
// to be multiplied by the side of a picture.
inline absl::StatusOr<std::int64_t> WholePixels(std::string_view option,
                                                const Expression& expression, double value) {
  if (std::isnan(value)) {
    return InvalidOption(
        option,
        Cat("'", expression.text(), "' is not a number; does it depend on itself, or on a frame?"));
  }
  if (std::fabs(value) > 1e12) {
    return InvalidOption(option, Cat(value, " is over the limit of ", kMaxPictureSide, " a side"));
  }
  return static_cast<std::int64_t>(value);
}

// The shape of pixel that shows a picture of `size` in the shape that those of `in` have. It is
// unknown if theirs is.
inline Rational AspectToKeepShape(const StreamFormat& in, Size size) {
  if (!in.sample_aspect.known()) return in.sample_aspect;
  return in.sample_aspect * Rational::Reduce(std::int64_t{size.height} * in.width,
                                             std::int64_t{size.width} * in.height);
}

// A position, which is not negative, moved back to the start of its chroma sample.
inline int OnChroma(int position, int chroma_shift) {
  return position >> chroma_shift << chroma_shift;
}

// `size` cut down to whole chroma samples. A side shorter than one of them stays as it is.
inline Size InWholeChroma(Size size, const PixelLayout& layout) {
  const int width = OnChroma(size.width, layout.chroma_shift_x);
  const int height = OnChroma(size.height, layout.chroma_shift_y);
  return {width > 0 ? width : size.width, height > 0 ? height : size.height};
}

}  // namespace fgraph
