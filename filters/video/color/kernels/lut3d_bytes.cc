#include <algorithm>
#include <cstddef>

#include "fgraph/simd.h"
#include "video/color/kernels/lut3d.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/color/kernels/lut3d_bytes.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/blocks-inl.h"

// An 8-bit sample lies a whole number of 255ths of the way through its cell, so the weights of
// the corners are bytes, and a pixel is a few products of bytes with its one ByteCell.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<std::uint16_t> kWords;
constexpr hn::ScalableTag<std::int16_t> kShorts;
constexpr hn::ScalableTag<std::int32_t> kInts;
using Words = hn::Vec<decltype(kWords)>;
using Shorts = hn::Vec<decltype(kShorts)>;
using Ints = hn::Vec<decltype(kInts)>;
constexpr int kStep = kLanes<decltype(kWords)>;

// Cells are counted in units that an address can be scaled by for free.
constexpr int kUnitBytes = 8;
constexpr int kCellUnits = sizeof(ByteCell) / kUnitBytes;
static_assert(kCellUnits * ByteGrid::kMaxSize * ByteGrid::kMaxSize <= INT16_MAX);
static_assert(offsetof(ByteCell, far) == kBlockBytes);

// In each 16-bit lane, the two unsigned bytes of `weights` times the two signed ones of `values`.
HWY_INLINE Shorts DotBytePairs(Ints weights, Ints values) {
#if HWY_TARGET == HWY_AVX3_DL
  return Shorts{_mm512_maddubs_epi16(weights.raw, values.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Shorts{_mm256_maddubs_epi16(weights.raw, values.raw)};
#else
  const Words w = hn::BitCast(kWords, weights);
  const Shorts v = hn::BitCast(kShorts, values);
  const Shorts low = hn::BitCast(kShorts, hn::ShiftLeft<8>(hn::BitCast(kWords, values)));
  return (hn::BitCast(kShorts, w & hn::Set(kWords, 0xFF)) * hn::ShiftRight<8>(low)) +
         (hn::BitCast(kShorts, hn::ShiftRight<8>(w)) * hn::ShiftRight<8>(v));
#endif
}

// Rounds down. It is exact below 65535.
HWY_INLINE Words Over255(Words v) {
  return hn::MulHigh(v + hn::Set(kWords, 1), hn::Set(kWords, 257));
}

// The lanes of `low` and `high` side by side, for the first or the second half of every block.
HWY_INLINE Ints Pairs(int half, Words low, Words high) {
  return hn::BitCast(kInts, half == 0 ? hn::InterleaveLower(kWords, low, high)
                                      : hn::InterleaveUpper(kWords, low, high));
}

// The weight of each corner; bits 0, 1 and 2 of its number stand for red, green and blue.
template <Interpolation kHow>
HWY_INLINE void Weigh(const Words (&fractions)[3], Words (&weights)[8]) {
  const Words whole = hn::Set(kWords, 255);
  if constexpr (kHow == Interpolation::kTetrahedral) {
    // A corner's weight is how far all its own axes lead all the others, if they do.
    const auto& [r, g, b] = fractions;
    weights[0] = whole - hn::Max(r, hn::Max(g, b));
    weights[1] = hn::SaturatedSub(r, hn::Max(g, b));
    weights[2] = hn::SaturatedSub(g, hn::Max(r, b));
    weights[3] = hn::SaturatedSub(hn::Min(r, g), b);
    weights[4] = hn::SaturatedSub(b, hn::Max(r, g));
    weights[5] = hn::SaturatedSub(hn::Min(r, b), g);
    weights[6] = hn::SaturatedSub(hn::Min(g, b), r);
    weights[7] = hn::Min(r, hn::Min(g, b));
  } else {
    weights[0] = whole;
    for (int axis = 0; axis < 3; ++axis) {
      for (int corner = 0; corner < 1 << axis; ++corner) {
        const Words further = Over255((weights[corner] * fractions[axis]) + hn::Set(kWords, 127));
        weights[corner + (1 << axis)] = further;
        weights[corner] -= further;
      }
    }
  }
}

// What a vector of 32-bit lanes needs to know of its pixels.
struct Places {
  HWY_ALIGN std::uint32_t cells[kStep / 2];
  HWY_ALIGN std::int32_t near_weights[kStep / 2];
  HWY_ALIGN std::int32_t far_weights[kStep / 2];
};

template <Interpolation kHow>
HWY_INLINE void Locate(const Pixels& pixels, int x, int size, Places (&places)[2]) {
  Words cell[3];
  Words fractions[3];
  for (int c = 0; c < 3; ++c) {
    const Words place = LoadAs(kWords, pixels.in[c] + x) * hn::Set(kWords, size - 1);
    cell[c] = Over255(place);
    fractions[c] = (place + cell[c]) & hn::Set(kWords, 0xFF);
  }
  Words weights[8];
  Weigh<kHow>(fractions, weights);
  Words edges[4];
  for (int i = 0; i < 4; ++i) edges[i] = weights[2 * i] | hn::ShiftLeft<8>(weights[(2 * i) + 1]);

  const Words within_layer = cell[0] + (cell[1] * hn::Set(kWords, size));
  const auto strides = hn::BitCast(kShorts, hn::Set(kInts, kCellUnits * (1 + (size * size << 16))));
  for (int half = 0; half < 2; ++half) {
    const auto position = hn::BitCast(kShorts, Pairs(half, within_layer, cell[2]));
    StoreAs(PairwiseDot(kInts, position, strides), kInts, places[half].cells);
    hn::Store(Pairs(half, edges[0], edges[1]), kInts, places[half].near_weights);
    hn::Store(Pairs(half, edges[2], edges[3]), kInts, places[half].far_weights);
  }
}

HWY_INLINE void Interpolate(const Places& places, const std::uint8_t* table, Ints (&colors)[3]) {
  Ints near[4];
  Ints far[4];
  for (int lane = 0; lane < 4; ++lane) {
    const auto cell = [&](int block) {
      return table + (std::size_t{places.cells[(4 * block) + lane]} * kUnitBytes);
    };
    near[lane] = LoadBlocks(kInts, cell);
    far[lane] = LoadBlocks(kInts, [&](int block) { return cell(block) + kBlockBytes; });
  }
  TransposeWithinBlocks(kInts, near);
  TransposeWithinBlocks(kInts, far);

  const Ints near_weights = hn::Load(kInts, places.near_weights);
  const Ints far_weights = hn::Load(kInts, places.far_weights);
  const Ints high = hn::Set(kInts, ~0xFFFF);
  const Ints bases[3] = {hn::ShiftLeft<16>(near[3]), near[3] & high, far[3] & high};
  const auto gain = hn::BitCast(kShorts, hn::ShiftLeft<16>(far[3]) | hn::AndNot(high, far[3]));
  for (int c = 0; c < 3; ++c) {
    const Shorts sums = DotBytePairs(near_weights, near[c]) + DotBytePairs(far_weights, far[c]);
    colors[c] = hn::ShiftRight<ByteCell::kSumBits>(bases[c] + PairwiseDot(kInts, sums, gain));
  }
}

// Two passes over a run, so that loads from the table need not wait for their addresses.
template <Interpolation kHow>
HWY_FLATTEN void MapRuns(Pixels pixels, const ByteGrid& grid) {
  constexpr int kRunPixels = 256;
  const auto* table = reinterpret_cast<const std::uint8_t*>(grid.cells.data());
  const int size = grid.size;
  Places places[kRunPixels / kStep][2];
  for (int start = 0; start < pixels.width; start += kRunPixels) {
    const int vectors = (std::min(kRunPixels, pixels.width - start) + kStep - 1) / kStep;
    for (int i = 0; i < vectors; ++i) Locate<kHow>(pixels, start + (i * kStep), size, places[i]);
    for (int i = 0; i < vectors; ++i) {
      Ints first[3];
      Ints second[3];
      Interpolate(places[i][0], table, first);
      Interpolate(places[i][1], table, second);
      for (int c = 0; c < 3; ++c) {
        // This undoes the order that Pairs() made.
        StoreAs(hn::ReorderDemote2To(kShorts, first[c], second[c]), kShorts,
                pixels.out[c] + start + (i * kStep));
      }
    }
  }
}

void MapBytes(const Pixels& pixels, const ByteGrid& grid, Interpolation how) {
  if (how == Interpolation::kTrilinear) return MapRuns<Interpolation::kTrilinear>(pixels, grid);
  MapRuns<Interpolation::kTetrahedral>(pixels, grid);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(MapBytes);
void MapBytes(const Pixels& pixels, const ByteGrid& grid, Interpolation how) {
  HWY_DYNAMIC_DISPATCH(MapBytes)(pixels, grid, how);
}

}  // namespace fgraph::kernels
#endif
