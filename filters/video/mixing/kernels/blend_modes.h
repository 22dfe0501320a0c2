// The arithmetic of blend's modes.
#pragma once

#include <cstdint>

namespace fgraph::kernels {

// The numbers are ffmpeg's.
enum class BlendMode : std::int8_t {
  kUnset = -1,
  kNormal,
  kAddition,
  kAnd,
  kAverage,
  kBurn,
  kDarken,
  kDifference,
  kGrainExtract,
  kDivide,
  kDodge,
  kExclusion,
  kHardLight,
  kLighten,
  kMultiply,
  kNegation,
  kOr,
  kOverlay,
  kPhoenix,
  kPinLight,
  kReflect,
  kScreen,
  kSoftLight,
  kSubtract,
  kVividLight,
  kXor,
  kHardMix,
  kLinearLight,
  kGlow,
  kGrainMerge,
  kMultiply128,
  kHeat,
  kFreeze,
  kExtremity,
  kSoftDifference,
  kGeometric,
  kHarmonic,
  kBleach,
  kStain,
  kInterpolate,
  kHardOverlay,
};

struct Blending {
  BlendMode mode = BlendMode::kNormal;
  float opacity = 1;
};

// out = top + (mode(top, bottom) - top) * opacity, except that kNormal goes from `bottom` to `top`
// as the opacity rises. The rows are a kernel's, and `out` may be `top`.
//
// `depth` is 8 to 16 for integers, which are rounded down and wrap round, or 32 for floats.
void BlendRow(Blending how, const std::uint8_t* top, const std::uint8_t* bottom, std::uint8_t* out,
              int width, int depth);

}  // namespace fgraph::kernels
