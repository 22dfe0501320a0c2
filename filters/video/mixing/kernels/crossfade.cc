#include "video/mixing/kernels/crossfade.h"

#include <algorithm>
#include <type_traits>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/mixing/kernels/crossfade.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using Ints = hn::RebindToSigned<FloatTag>;
constexpr int kStep = kLanes<FloatTag>;

HWY_INLINE Floats Constant(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Floats Mix(Floats a, Floats b, Floats weight) {
  return (a * weight) + (b * (Constant(1) - weight));
}

// Rows of one type of sample. These loops are too short to choose it for each vector.
template <class Sample>
struct Samples {
  static HWY_INLINE const Sample* Of(const std::uint8_t* row) {
    return reinterpret_cast<const Sample*>(row);
  }
  static HWY_INLINE Floats Load(const std::uint8_t* row, int x) {
    return LoadAs(FloatTag(), Of(row) + x);
  }
  static HWY_INLINE void Store(Floats v, std::uint8_t* row, int x) {
    if constexpr (std::is_floating_point_v<Sample>) {
      hn::StoreU(v, FloatTag(), reinterpret_cast<Sample*>(row) + x);
    } else {
      StoreAs(Truncate(v), Ints(), reinterpret_cast<Sample*>(row) + x);
    }
  }
};

// Calls `body` with the Samples of an integer depth.
template <class Body>
HWY_INLINE void AtDepth(int depth, Body body) {
  depth == 8 ? body(Samples<std::uint8_t>()) : body(Samples<std::uint16_t>());
}

void Crossfade(RowPair rows, float weight) {
  const auto body = [=](auto samples) HWY_ATTR {
    const RowPair r = rows;
    const Floats w = Constant(weight);
    for (int x = 0; x < r.width; x += kStep) {
      samples.Store(Mix(samples.Load(r.a, x), samples.Load(r.b, x), w), r.out, x);
    }
  };
  rows.depth == kFloatDepth ? body(Samples<float>()) : AtDepth(rows.depth, body);
}

void CrossfadeEach(RowPair rows, const float* weights) {
  AtDepth(rows.depth, [=](auto samples) HWY_ATTR {
    for (int x = 0; x < rows.width; x += kStep) {
      const Floats weight = hn::LoadU(FloatTag(), weights + x);
      samples.Store(Mix(samples.Load(rows.a, x), samples.Load(rows.b, x), weight), rows.out, x);
    }
  });
}

void CrossfadeByDifference(RowPair rows, const float* table) {
  AtDepth(rows.depth, [=](auto samples) HWY_ATTR {
    const Floats max = Constant(static_cast<float>((1 << rows.depth) - 1));
    for (int x = 0; x < rows.width; x += kStep) {
      const Floats a = samples.Load(rows.a, x);
      const Floats b = samples.Load(rows.b, x);
      const auto index = Truncate(hn::Min(hn::Abs(a - b), max));
      samples.Store(Mix(a, b, hn::GatherIndex(FloatTag(), table, index)), rows.out, x);
    }
  });
}

void CrossfadeThrough(RowPair rows, Detour from_a, Detour to_b, float weight) {
  AtDepth(rows.depth, [=](auto samples) HWY_ATTR {
    for (int x = 0; x < rows.width; x += kStep) {
      const Floats a =
          Mix(samples.Load(rows.a, x), samples.Load(from_a.row, x), Constant(from_a.weight));
      const Floats b =
          Mix(samples.Load(to_b.row, x), samples.Load(rows.b, x), Constant(to_b.weight));
      samples.Store(Mix(a, b, Constant(weight)), rows.out, x);
    }
  });
}

// sums[x] = values[x] + values[x + 1] + ..., modulo 2^32, for `count` values that are followed by
// two vectors of zeros. The values are overwritten.
void SumOnward(std::uint32_t* values, std::uint32_t* sums, int count) {
  const hn::ScalableTag<std::uint32_t> d;
  for (int x = 0; x < count; x += kStep) {
    const auto four = hn::LoadU(d, values + x) + hn::LoadU(d, values + x + 1) +
                      hn::LoadU(d, values + x + 2) + hn::LoadU(d, values + x + 3);
    hn::StoreU(four, d, values + x);
  }
  auto sum = hn::Zero(d);
  for (int x = count - kStep; x >= 0; x -= kStep) {
    for (int i = 0; i < kStep; i += 4) sum += hn::LoadU(d, values + x + i);
    hn::StoreU(sum, d, sums + x);
  }
}

// Mixing first leaves one row to blur. It is kept to 16 bits, so that a window's sum fits in 31.
void CrossfadeBlurred(RowPair rows, int window, float weight, std::uint32_t* scratch) {
  const int padded = PaddedWidth(rows.width);
  std::uint32_t* mixed = scratch;
  std::uint32_t* sums = mixed + padded + kPaddedPixels;
  AtDepth(rows.depth, [=](auto samples) HWY_ATTR {
    const Floats scale = Constant(static_cast<float>(1 << (16 - rows.depth)));
    for (int x = 0; x < rows.width; x += kStep) {
      const Floats mean = Mix(samples.Load(rows.a, x), samples.Load(rows.b, x), Constant(weight));
      StoreAs(Truncate((mean * scale) + Constant(0.5F)), Ints(), mixed + x);
    }
    std::fill(mixed + rows.width, sums, 0);
    std::fill_n(sums + padded, window, 0);
    SumOnward(mixed, sums, padded);

    Floats left = Constant(static_cast<float>(rows.width)) - hn::Iota(FloatTag(), 0);
    for (int x = 0; x < rows.width; x += kStep, left -= Constant(kStep)) {
      const Floats count = hn::Clamp(left, Constant(1), Constant(static_cast<float>(window)));
      const auto sum = LoadAs(Ints(), sums + x) - LoadAs(Ints(), sums + x + window);
      samples.Store(hn::ConvertTo(FloatTag(), sum) / (count * scale), rows.out, x);
    }
  });
}

void MeanOfThree(const std::uint8_t* first, const std::uint8_t* second, const std::uint8_t* third,
                 std::uint8_t* out, int width, int depth) {
  AtDepth(depth, [=](auto samples) HWY_ATTR {
    for (int x = 0; x < width; x += kStep) {
      const Floats sum = samples.Load(first, x) + samples.Load(second, x) + samples.Load(third, x);
      samples.Store((sum + Constant(0.5F)) * Constant(1.0F / 3), out, x);
    }
  });
}

void WeighRamp(Ramp ramp, Edge edge, float* weights, int width) {
  for (int x = 0; x < width; x += kStep) {
    const Floats level =
        (hn::LoadU(FloatTag(), ramp.values + x) * Constant(ramp.gain)) + Constant(ramp.bias);
    const Floats t = hn::Clamp(level, Constant(0), Constant(1));
    hn::StoreU(edge == Edge::kHard ? hn::Floor(t) : t * t * (Constant(3) - (t + t)), FloatTag(),
               weights + x);
  }
}

void WeighDistance(std::span<const RowPair> planes, float limit, float* weights) {
  AtDepth(planes[0].depth, [=](auto samples) HWY_ATTR {
    const Floats max = Constant(static_cast<float>((1 << planes[0].depth) - 1));
    for (int x = 0; x < planes[0].width; x += kStep) {
      Floats sum = Constant(0);
      for (const RowPair& rows : planes) {
        // A pixel at the limit changes picture with the last bit, so these round as ffmpeg's do.
        const Floats difference = (samples.Load(rows.a, x) / max) - (samples.Load(rows.b, x) / max);
        sum += difference * difference;
      }
      hn::StoreU(hn::IfThenZeroElse(hn::Sqrt(sum) > Constant(limit), Constant(limit)), FloatTag(),
                 weights + x);
    }
  });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(Crossfade);
void Crossfade(RowPair rows, float weight) { HWY_DYNAMIC_DISPATCH(Crossfade)(rows, weight); }

HWY_EXPORT(CrossfadeEach);
void CrossfadeEach(RowPair rows, const float* weights) {
  HWY_DYNAMIC_DISPATCH(CrossfadeEach)(rows, weights);
}

HWY_EXPORT(CrossfadeByDifference);
void CrossfadeByDifference(RowPair rows, const float* table) {
  HWY_DYNAMIC_DISPATCH(CrossfadeByDifference)(rows, table);
}

HWY_EXPORT(CrossfadeThrough);
void CrossfadeThrough(RowPair rows, Detour from_a, Detour to_b, float weight) {
  HWY_DYNAMIC_DISPATCH(CrossfadeThrough)(rows, from_a, to_b, weight);
}

HWY_EXPORT(CrossfadeBlurred);
void CrossfadeBlurred(RowPair rows, int window, float weight, std::uint32_t* scratch) {
  HWY_DYNAMIC_DISPATCH(CrossfadeBlurred)(rows, window, weight, scratch);
}

HWY_EXPORT(MeanOfThree);
void MeanOfThree(const std::uint8_t* first, const std::uint8_t* second, const std::uint8_t* third,
                 std::uint8_t* out, int width, int depth) {
  HWY_DYNAMIC_DISPATCH(MeanOfThree)(first, second, third, out, width, depth);
}

HWY_EXPORT(WeighRamp);
void WeighRamp(Ramp ramp, Edge edge, float* weights, int width) {
  HWY_DYNAMIC_DISPATCH(WeighRamp)(ramp, edge, weights, width);
}

HWY_EXPORT(WeighDistance);
void WeighDistance(std::span<const RowPair> planes, float limit, float* weights) {
  HWY_DYNAMIC_DISPATCH(WeighDistance)(planes, limit, weights);
}

}  // namespace fgraph::kernels
#endif
