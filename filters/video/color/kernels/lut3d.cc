#include "video/color/kernels/lut3d.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/lut3d.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/blocks-inl.h"
#include "video/kernels/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr FloatTag kFloats;
constexpr hn::RebindToSigned<FloatTag> kInts;
using Ints = hn::Vec<decltype(kInts)>;
constexpr int kStep = kLanes<FloatTag>;

// Where pixels lie along one axis of the table. A point is known by its offset in bytes.
struct Axis {
  Floats fraction;  // Of the way through the cell.
  Ints stride;      // From a point to the next along this axis; 0 from the last.
};

// The points that a vector of pixels is made from.
struct Recipe {
  HWY_INLINE void Add(Ints point, Floats weight) {
    hn::Store(point, kInts, points[count]);
    hn::Store(weight, kFloats, weights[count++]);
  }

  HWY_ALIGN std::int32_t points[8][kStep];
  HWY_ALIGN float weights[8][kStep];
  int count = 0;
};

// Swaps the axes in the lanes of `mask`.
HWY_INLINE void SwapWhere(hn::Mask<FloatTag> mask, Axis& a, Axis& b) {
  const Axis was = a;
  const auto same = hn::RebindMask(kInts, mask);
  a = {hn::IfThenElse(mask, b.fraction, a.fraction), hn::IfThenElse(same, b.stride, a.stride)};
  b = {hn::IfThenElse(mask, was.fraction, b.fraction), hn::IfThenElse(same, was.stride, b.stride)};
}

HWY_INLINE void LargerFirst(Axis& a, Axis& b) { SwapWhere(a.fraction < b.fraction, a, b); }

// Shares `weight` between `point` and the next along `axis`.
HWY_INLINE void AddEdge(Recipe& recipe, Ints point, Floats weight, const Axis& axis) {
  const Floats further = weight * axis.fraction;
  recipe.Add(point, weight - further);
  recipe.Add(point + axis.stride, further);
}

// `first` is the first corner of each pixel's cell.
HWY_INLINE void Choose(Interpolation how, Ints first, Axis a, Axis b, Axis c, Recipe& recipe) {
  const Floats one = hn::Set(kFloats, 1);
  const Ints last = first + a.stride + b.stride + c.stride;
  switch (how) {
    case Interpolation::kNearest:
      for (const Axis* axis : {&a, &b, &c}) {
        const auto nearer = hn::RebindMask(kInts, axis->fraction < hn::Set(kFloats, 0.5F));
        first += hn::IfThenZeroElse(nearer, axis->stride);
      }
      return recipe.Add(first, one);
    case Interpolation::kTrilinear:
      AddEdge(recipe, first, (one - b.fraction) * (one - c.fraction), a);
      AddEdge(recipe, first + b.stride, b.fraction * (one - c.fraction), a);
      AddEdge(recipe, first + c.stride, (one - b.fraction) * c.fraction, a);
      return AddEdge(recipe, first + b.stride + c.stride, b.fraction * c.fraction, a);
    case Interpolation::kTetrahedral:  // A walk to the last corner, along the longest way first.
      LargerFirst(a, b);
      LargerFirst(b, c);
      LargerFirst(a, b);
      recipe.Add(first, one - a.fraction);
      recipe.Add(first + a.stride, a.fraction - b.fraction);
      recipe.Add(last - c.stride, b.fraction - c.fraction);
      return recipe.Add(last, c.fraction);
    case Interpolation::kPyramid: {  // Its base lies across the shortest way, which becomes `c`.
      const auto a_shortest = a.fraction < hn::Min(b.fraction, c.fraction);
      SwapWhere(b.fraction < hn::Min(a.fraction, c.fraction), b, c);
      SwapWhere(a_shortest, a, c);
      AddEdge(recipe, first, one - b.fraction, a);
      recipe.Add(first + b.stride, (one - a.fraction) * b.fraction);
      recipe.Add(last - c.stride, (a.fraction * b.fraction) - c.fraction);
      return recipe.Add(last, c.fraction);
    }
    case Interpolation::kPrism:  // A triangle in red and blue, drawn out along green.
      LargerFirst(a, c);
      AddEdge(recipe, first, one - a.fraction, b);
      AddEdge(recipe, first + a.stride, a.fraction - c.fraction, b);
      return AddEdge(recipe, last - b.stride, c.fraction, b);
  }
}

// How many cells from the first point `level` lies, along the axis of component `c`.
HWY_INLINE Floats Place(Floats level, const FloatGrid& grid, int c) {
  const Floats unit = level * hn::Set(kFloats, 1 / grid.full_scale);
  const Floats place = (unit - hn::Set(kFloats, grid.low[c])) * hn::Set(kFloats, grid.density[c]);
  // Unlike Max(), this turns NaN into 0 on every processor.
  return hn::Min(hn::IfThenElseZero(place > hn::Zero(kFloats), place),
                 hn::Set(kFloats, static_cast<float>(grid.size - 1)));
}

HWY_INLINE void Locate(const Floats (&places)[3], int size, Interpolation how, Recipe& recipe) {
  Ints first = hn::Zero(kInts);
  const auto along = [&](Floats place, int points) HWY_ATTR {
    const Ints stride = hn::Set(kInts, points * static_cast<int>(sizeof(FloatGrid::Point)));
    const Ints cell = Truncate(place);
    first += cell * stride;
    return Axis{place - hn::ConvertTo(kFloats, cell),
                hn::IfThenElseZero(cell < hn::Set(kInts, size - 1), stride)};
  };
  const Axis red = along(places[0], 1);
  const Axis green = along(places[1], size);
  const Axis blue = along(places[2], size * size);
  recipe.count = 0;
  Choose(how, first, red, green, blue, recipe);
}

// Each pixel is summed in a block of its own: that of lane `i` of its block goes to `colors[i]`.
HWY_INLINE void Combine(const Recipe& recipe, const std::uint8_t* table, Floats (&colors)[4]) {
  Floats sums[4] = {hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats)};
  for (int i = 0; i < recipe.count; ++i) {
    const Floats all = hn::Load(kFloats, recipe.weights[i]);
    const Floats weights[4] = {hn::Broadcast<0>(all), hn::Broadcast<1>(all), hn::Broadcast<2>(all),
                               hn::Broadcast<3>(all)};
    for (int lane = 0; lane < 4; ++lane) {
      const auto point = [&](int block) { return table + recipe.points[i][(4 * block) + lane]; };
      sums[lane] += weights[lane] * LoadBlocks(kFloats, point);
    }
  }
  for (int lane = 0; lane < 4; ++lane) colors[lane] = sums[lane];
}

// One chain from sample to sample is too long for a processor to overlap with the next, so each
// stage goes over a short run of pixels by itself.
void MapColors(const Pixels& pixels, int depth, const FloatGrid& grid, Interpolation how) {
  constexpr int kVectors = kPaddedPixels / kStep;
  const auto* table = reinterpret_cast<const std::uint8_t*>(grid.points.data());
  const Floats full_scale = hn::Set(kFloats, grid.full_scale);
  Floats places[kVectors][3];
  Recipe recipes[kVectors];
  Floats colors[kVectors][4];
  for (int x = 0; x < pixels.width; x += kPaddedPixels) {
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < kVectors; ++i) {
        places[i][c] = Place(LoadLevels(pixels.in[c], x + (i * kStep), depth), grid, c);
      }
    }
    for (int i = 0; i < kVectors; ++i) Locate(places[i], grid.size, how, recipes[i]);
    for (int i = 0; i < kVectors; ++i) Combine(recipes[i], table, colors[i]);
    for (int i = 0; i < kVectors; ++i) {
      TransposeWithinBlocks(kFloats, colors[i]);
      for (int c = 0; c < 3; ++c) {
        StoreLevels(colors[i][c] * full_scale, pixels.out[c], x + (i * kStep), depth);
      }
    }
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MapColors);
void MapColors(const Pixels& pixels, int depth, const FloatGrid& grid, Interpolation how) {
  HWY_DYNAMIC_DISPATCH(MapColors)(pixels, depth, grid, how);
}

}  // namespace fgraph::kernels
#endif
