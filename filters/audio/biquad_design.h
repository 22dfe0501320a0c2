// The coefficients of second-order filters. Most are from Robert Bristow-Johnson's "Audio EQ
// Cookbook": an analogue prototype, taken through the bilinear transform.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph {

// The filter a[0] y[n] + a[1] y[n-1] + a[2] y[n-2] = b[0] x[n] + b[1] x[n-1] + b[2] x[n-2].
struct Biquad {
  std::array<double, 3> b = {1, 0, 0};
  std::array<double, 3> a = {1, 0, 0};
};

enum class Response : std::uint8_t {
  kLowPass,
  kHighPass,
  kBandPass,
  kBandReject,
  kAllPass,
  kPeak,
  kLowShelf,
  kHighShelf,
  kTilt,
};

// The numbers are those of ffmpeg's option.
enum class WidthUnit : std::uint8_t { kHertz = 1, kOctaves, kQ, kSlope, kKilohertz };

struct BiquadSpec {
  Response response = Response::kPeak;
  double hertz = 0;
  double width = 1;
  WidthUnit width_unit = WidthUnit::kQ;
  double decibels = 0;  // Of a peak or a shelf.
  int poles = 2;        // A filter with one has no width.
  // A band-pass filter's gain is Q at its centre, rather than 1.
  bool constant_skirt = false;
  // Multiplies the Q that the width gives.
  double sharpness = 1;
};

// The frequency must be positive and at most half the rate, and the width positive. A slope that is
// too steep for the gain gives coefficients that are NaN.
Biquad Design(const BiquadSpec& spec, int sample_rate);

// The same filter with a[0] = 1. With `unity_at_dc` it is also scaled to pass a constant unchanged,
// unless it blocks one.
Biquad Normalized(Biquad biquad, bool unity_at_dc = false);

}  // namespace fgraph
