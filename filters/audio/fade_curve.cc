#include "audio/fade_curve.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "audio/samples.h"
#include "audio/saturate.h"

namespace fgraph {
namespace {

using std::numbers::pi;

double Square(double x) { return x * x; }
double Cube(double x) { return x * x * x; }
double HalfSine(double x) { return (1 - std::cos(pi * x)) / 2; }
double Sinc(double x) { return x > 0 ? std::sin(pi * x) / (pi * x) : 1; }

// `half` up to the middle, and the same turned about it from there on.
double Mirrored(double x, double (*half)(double)) {
  return x <= 0.5 ? half(2 * x) / 2 : 1 - (half(2 * (1 - x)) / 2);
}

// The logistic function, scaled to run from 0 to 1.
double Logistic(double x) {
  constexpr double kSteepness = 0.787 / (1 - 0.787);
  const auto raw = [](double at) { return 1 / (1 + std::exp(kSteepness * (1 - (2 * at)))); };
  return (raw(x) - raw(0)) / (raw(1) - raw(0));
}

// Replaces each share of the way through a fade by the curve's gain there.
void Bend(FadeCurve curve, std::span<double> values) {
  const auto with = [values](auto gain) { std::ranges::transform(values, values.begin(), gain); };
  // The logarithmic and exponential curves span 100 dB, which is five powers of ten.
  constexpr double kDecades = 5;
  using enum FadeCurve;
  switch (curve) {
    case kNone:
      return with([](double) { return 1.0; });
    case kLinear:
      return;
    case kQuarterSine:
      return with([](double x) { return std::sin(x * pi / 2); });
    case kExponentialSine:
      return with([](double x) { return 1 - std::cos(pi / 4 * (Cube((2 * x) - 1) + 1)); });
    case kHalfSine:
    case kQuarterSineSquared:
      return with(HalfSine);
    case kLogarithmic:
      return with([](double x) { return std::max(1 + (std::log10(x) / kDecades), 0.0); });
    case kInvertedParabola:
      return with([](double x) { return 1 - Square(1 - x); });
    case kQuadratic:
      return with([](double x) { return Square(x); });
    case kCubic:
      return with([](double x) { return Cube(x); });
    case kSquareRoot:
      return with([](double x) { return std::sqrt(x); });
    case kCubeRoot:
      return with([](double x) { return std::cbrt(x); });
    case kParabola:
      return with([](double x) { return 1 - std::sqrt(1 - x); });
    case kExponential:
      return with([](double x) { return std::exp(kDecades * std::numbers::ln10 * (x - 1)); });
    case kInvertedQuarterSine:
      return with([](double x) { return std::asin(x) / (pi / 2); });
    case kInvertedHalfSine:
      return with([](double x) { return std::acos(1 - (2 * x)) / pi; });
    case kSeat:
      return with([](double x) { return Mirrored(x, std::cbrt); });
    case kSigmoid:
      return with([](double x) { return Mirrored(x, Cube); });
    case kLogistic:
      return with(Logistic);
    case kSinc:
      return with([](double x) { return Sinc(1 - x); });
    case kInvertedSinc:
      return with([](double x) { return 1 - Sinc(x); });
    case kQuartic:
      return with([](double x) { return Square(Square(x)); });
    case kFourthRoot:
      return with([](double x) { return std::sqrt(std::sqrt(x)); });
    case kHalfSineSquared:
      return with([](double x) { return Square(HalfSine(x)); });
  }
}

// Calls `body(instant, index)` for every sample of a plane of `frame`. The common cases have loops
// that the compiler can vectorise.
template <class Body>
void ForEachSample(const Frame& frame, Body body) {
  const std::ptrdiff_t count = frame.sample_count();
  const auto loop = [&](auto step) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      for (int c = 0; c < step; ++c) body(i, (i * step) + c);
    }
  };
  const int step = frame.channels() / frame.plane_count();
  if (step == 1) return loop(std::integral_constant<int, 1>());
  if (step == 2) return loop(std::integral_constant<int, 2>());
  loop(step);
}

}  // namespace

Option& AddCurveOption(Options& options, std::string_view names, FadeCurve* curve,
                       std::string_view help) {
  using enum FadeCurve;
  return options.AddChoice(
      names, curve,
      {{"nofade", kNone, "Full volume throughout the fade."},
       {"tri", kLinear, "A straight line."},
       {"qsin", kQuarterSine, "A quarter of a sine wave; two of these cross at constant power."},
       {"esin", kExponentialSine, "It lingers at a third of the volume in the middle."},
       {"hsin", kHalfSine, "Half a sine wave, which is gentle at both ends."},
       {"log", kLogarithmic, "A logarithm, which is loud almost at once."},
       {"ipar", kInvertedParabola, "A parabola that levels off at full volume."},
       {"qua", kQuadratic, "The square of the line."},
       {"cub", kCubic, "The cube of the line."},
       {"squ", kSquareRoot, "The square root of the line."},
       {"cbr", kCubeRoot, "The cube root of the line."},
       {"par", kParabola, "A parabola on its side, which is steep at full volume."},
       {"exp", kExponential, "Even steps of decibels, from -100 dB."},
       {"iqsin", kInvertedQuarterSine, "The inverse of qsin."},
       {"ihsin", kInvertedHalfSine, "The inverse of hsin."},
       {"dese", kSeat, "Two cube roots: steep at the ends and slow in the middle."},
       {"desi", kSigmoid, "Two cubes: slow at the ends and steep in the middle."},
       {"losi", kLogistic, "The S of the logistic function."},
       {"sinc", kSinc, "The main lobe of sin(x)/x."},
       {"isinc", kInvertedSinc, "One minus that lobe."},
       {"quat", kQuartic, "The fourth power of the line."},
       {"quatr", kFourthRoot, "The fourth root of the line."},
       {"qsin2", kQuarterSineSquared, "The square of qsin, which equals hsin."},
       {"hsin2", kHalfSineSquared, "The square of hsin."}},
      help);
}

SampleFormats FadeFormats() {
  return {AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_S32, AV_SAMPLE_FMT_S32P,
          AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_DBLP};
}

void FillGains(const FadeRun& run, std::span<double> gains) {
  const auto [curve, length, position, direction] = run;
  const int count = static_cast<int>(gains.size());
  for (int i = 0; i < count; ++i) gains[i] = (position + (i * direction)) / length;
  for (double& share : gains) share = std::clamp(share, 0.0, 1.0);
  Bend(curve, gains);
}

void ApplyGains(std::span<const double> gains, WritableFrame& frame) {
  VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
    for (int p = 0; p < frame.plane_count(); ++p) {
      ForEachSample(frame, [gains, own = frame.mutable_samples<Sample>(p)](auto instant, auto i) {
        own[i] = static_cast<Sample>(static_cast<double>(own[i]) * gains[instant]);
      });
    }
  });
}

void MixAtGains(std::span<const double> gains, WritableFrame& frame,
                std::span<const double> other_gains, const Frame& other) {
  VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
    for (int p = 0; p < frame.plane_count(); ++p) {
      const std::span<Sample> own = frame.mutable_samples<Sample>(p);
      const std::span<const Sample> added = other.samples<Sample>(p);
      ForEachSample(frame, [=](auto instant, auto i) {
        own[i] = Saturate<Sample>((static_cast<double>(own[i]) * gains[instant]) +
                                  (static_cast<double>(added[i]) * other_gains[instant]));
      });
    }
  });
}

}  // namespace fgraph
