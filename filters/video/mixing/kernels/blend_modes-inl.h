// The formulas of blend's modes. It is compiled once for each target, hence the guard.
#if defined(FGRAPH_BLEND_MODES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FGRAPH_BLEND_MODES_INL_H_
#undef FGRAPH_BLEND_MODES_INL_H_
#else
#define FGRAPH_BLEND_MODES_INL_H_
#endif

#include <cstdint>
#include <numbers>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {

// How samples lie in lanes.
enum class Numbers : std::uint8_t {
  kBytes,     // From 0 to 255, in 16 bits. These cannot be divided by one another.
  kIntegers,  // In floats, which makes every formula exact up to 10 bits.
  kReals,     // Nominally from 0 to 1. They are neither rounded nor clipped.
};

// In every mode, `a` is the top picture's sample and `b` the bottom one's.
template <Numbers kNumbers>
class Modes {
 public:
  static constexpr bool kBytes = kNumbers == Numbers::kBytes;
  static constexpr bool kReals = kNumbers == Numbers::kReals;
  using Lane = std::conditional_t<kBytes, std::int16_t, float>;
  using D = hn::ScalableTag<Lane>;
  using V = hn::Vec<D>;

  explicit Modes(int max)
      : max_(Constant(max)),
        half_(Constant(kReals ? 0.5 : (max + 1) / 2.0)),
        unit_(1 / static_cast<float>(max)) {}

  V Addition(V a, V b) const { return hn::Min(a + b, max_); }
  V And(V a, V b) const { return FromBits(hn::And(Bits(a), Bits(b))); }
  V Average(V a, V b) const { return Halve(a + b); }
  V Bleach(V a, V b) const { return max_ - a - b; }
  V Darken(V a, V b) const { return hn::Min(a, b); }
  V Difference(V a, V b) const { return hn::Abs(a - b); }
  V Exclusion(V a, V b) const { return a + b - MultiplyTwice(a, b); }
  V Extremity(V a, V b) const { return hn::Abs(max_ - a - b); }
  V GrainExtract(V a, V b) const { return Clip(a - b + half_); }
  V GrainMerge(V a, V b) const { return Clip(a + b - half_); }
  V HardLight(V a, V b) const { return Overlay(b, a); }
  V HardMix(V a, V b) const { return hn::IfThenZeroElse(a < max_ - b, max_); }
  V Lighten(V a, V b) const { return hn::Max(a, b); }
  V LinearLight(V a, V b) const {
    return Clip(b + Twice(a) - hn::IfThenElse(b < half_, max_, Twice(half_)));
  }
  V Multiply(V a, V b) const { return OverMax(a * b); }
  V Negation(V a, V b) const { return max_ - Extremity(a, b); }
  V Or(V a, V b) const { return FromBits(hn::Or(Bits(a), Bits(b))); }
  V Overlay(V a, V b) const {
    return hn::IfThenElse(a < half_, Twice(Multiply(a, b)),
                          max_ - Twice(Multiply(max_ - a, max_ - b)));
  }
  V Phoenix(V a, V b) const { return max_ - Difference(a, b); }
  V PinLight(V a, V b) const {
    return hn::IfThenElse(b < half_, hn::Min(a, Twice(b)), hn::Max(a, Twice(b - half_)));
  }
  V Screen(V a, V b) const { return max_ - Multiply(max_ - a, max_ - b); }
  V SoftLight(V a, V b) const {
    return Clip(Multiply(a, a) + Twice(Multiply(b, Multiply(a, max_ - a))));
  }
  V Stain(V a, V b) const { return Twice(max_) - a - b; }
  V Subtract(V a, V b) const { return hn::Max(a - b, Constant(0)); }
  V Xor(V a, V b) const { return FromBits(hn::Xor(Bits(a), Bits(b))); }

  // The rest are not for kBytes.

  V Burn(V a, V b) const {
    return hn::IfThenElse(a > Constant(0), max_ - Ratio((max_ - b) * Twice(half_), a), a);
  }
  V Divide(V a, V b) const { return Clip(Quotient(max_ * a, b, max_)); }
  V Dodge(V a, V b) const { return hn::IfThenElse(a < max_, Ratio(b * Twice(half_), max_ - a), a); }
  V Freeze(V a, V b) const { return max_ - Ratio(Square(max_ - a), b); }
  V Geometric(V a, V b) const {
    return Nearest(hn::Sqrt(hn::ZeroIfNegative(a) * hn::ZeroIfNegative(b)));
  }
  V Glow(V a, V b) const { return Reflect(b, a); }
  V HardOverlay(V a, V b) const {
    return hn::IfThenElse(a > half_, Ratio(max_ * b, Twice(max_ - a)),
                          hn::Min(MultiplyTwice(a, b), max_));
  }
  V Harmonic(V a, V b) const { return Quotient(Twice(a) * b, a + b, Constant(0)); }
  V Heat(V a, V b) const { return Freeze(b, a); }
  V Interpolate(V a, V b) const {
    return Nearest(max_ * (Constant(2) - Cosine(a) - Cosine(b)) * Constant(0.25));
  }
  V Multiply128(V a, V b) const {
    return Clip(Down(((a - half_) * b * (Constant(4) / half_)) + half_));
  }
  V Reflect(V a, V b) const { return Ratio(Square(a), max_ - b); }
  V SoftDifference(V a, V b) const {
    return Clip(Quotient(Difference(a, b) * max_, hn::IfThenElse(a > b, max_ - b, b), Constant(0)));
  }
  V VividLight(V a, V b) const {
    return hn::IfThenElse(a < half_, Burn(Twice(a), b), Dodge(Twice(a - half_), b));
  }

 private:
  static V Constant(double value) { return hn::Set(D(), static_cast<Lane>(value)); }
  static V Twice(V v) { return v + v; }
  static V Square(V v) { return v * v; }
  static V Down(V v) { return kReals ? v : hn::Floor(v); }
  static V Nearest(V v) { return kReals ? v : hn::Round(v); }
  V Clip(V v) const { return kReals ? v : hn::Clamp(v, Constant(0), max_); }

  static V Quotient(V over, V under, V if_undefined) {
    return hn::IfThenElse(under == Constant(0), if_undefined, Down(over / under));
  }
  // A quotient that stops at the largest sample.
  V Ratio(V over, V under) const { return hn::Min(Quotient(over, under, max_), max_); }

  static V Halve(V v) {
    if constexpr (kBytes) {
      return hn::ShiftRight<1>(v);
    } else {
      return Down(v * Constant(0.5));
    }
  }

  V OverMax(V product) const {
    if constexpr (kBytes) {
      const hn::RebindToUnsigned<D> du;
      return hn::BitCast(D(),
                         hn::MulHigh(hn::BitCast(du, product + Constant(1)), hn::Set(du, 257)));
    } else {
      // The half keeps a whole quotient from falling just short.
      return kReals ? product : hn::Floor((product + Constant(0.5)) * Constant(unit_));
    }
  }

  // 2ab / max, rounded only once.
  V MultiplyTwice(V a, V b) const {
    if constexpr (kBytes) {
      const V quotient = Multiply(a, b);
      return Twice(quotient) + hn::ShiftRight<7>((a * b) - (quotient * max_));
    } else {
      return OverMax(Twice(a) * b);
    }
  }

  // cos(pi * v / max), by the sine's series. Highway's own differs from one target to another.
  V Cosine(V v) const {
    const V half_turns = v * Constant(unit_);
    const V folded = hn::Abs(half_turns - Twice(hn::Round(half_turns * Constant(0.5))));
    const V angle = (Constant(0.5) - folded) * Constant(std::numbers::pi);
    V sum = Constant(1);
    for (int n = 10; n > 0; n -= 2) {
      sum = Constant(1) - (Square(angle) * Constant(1.0 / (n * (n + 1))) * sum);
    }
    return angle * sum;
  }

  static auto Bits(V v) {
    if constexpr (kNumbers == Numbers::kIntegers) {
      return hn::NearestInt(v);
    } else {
      return v;
    }
  }
  template <class Pattern>
  static V FromBits(Pattern bits) {
    if constexpr (kNumbers == Numbers::kIntegers) {
      return hn::ConvertTo(D(), bits);
    } else {
      return bits;
    }
  }

  V max_;
  V half_;
  float unit_;  // 1 / max.
};

}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
