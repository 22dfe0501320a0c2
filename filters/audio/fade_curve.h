// What afade and acrossfade share: the curves, and applying their gains.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "fgraph/frame.h"
#include "fgraph/negotiation.h"
#include "fgraph/options.h"

namespace fgraph {

// The numbers are ffmpeg's, which its options accept too.
enum class FadeCurve : std::int8_t {
  kNone = -1,
  kLinear,
  kQuarterSine,
  kExponentialSine,
  kHalfSine,
  kLogarithmic,
  kInvertedParabola,
  kQuadratic,
  kCubic,
  kSquareRoot,
  kCubeRoot,
  kParabola,
  kExponential,
  kInvertedQuarterSine,
  kInvertedHalfSine,
  kSeat,
  kSigmoid,
  kLogistic,
  kSinc,
  kInvertedSinc,
  kQuartic,
  kFourthRoot,
  kQuarterSineSquared,
  kHalfSineSquared,
};

Option& AddCurveOption(Options& options, std::string_view names, FadeCurve* curve,
                       std::string_view help);

// The formats that the functions below take.
SampleFormats FadeFormats();

// A run of samples within a fade, which is silent at position 0 and done at position `length`.
struct FadeRun {
  FadeCurve curve = FadeCurve::kLinear;
  double length = 1;
  double position = 0;  // Of the first sample. It may lie outside the fade.
  int direction = 1;    // -1 to fade out.
};

// Sets the gain of each sample of the run, from 0 to 1.
void FillGains(const FadeRun& run, std::span<double> gains);

// Multiplies each sample, in every channel, by its gain.
void ApplyGains(std::span<const double> gains, WritableFrame& frame);
// The same, and adds `other`, which has the same shape, at its own gains.
void MixAtGains(std::span<const double> gains, WritableFrame& frame,
                std::span<const double> other_gains, const Frame& other);

}  // namespace fgraph
