#include "video/kernels/denoise.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/kernels/denoise.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/blocks-inl.h"

// A tile is done in bands of rows. The pass along the rows cannot share a row among the lanes of a
// vector, so it transposes squares of the band and gives each lane a row. Its results stay in the
// cache for the other two passes, which go row by row.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using Levels = hn::ScalableTag<Level>;
using Words = hn::ScalableTag<std::uint16_t>;
using Vector = hn::Vec<Levels>;

constexpr int kSide = kBlockBytes / sizeof(Level);  // Of a square.
constexpr int kSquares = kBlocks<Levels>;
// How many vectors of rows go along at once.
constexpr int kChains = 3;
constexpr int kBandRows = DenoiseTile::kBandRows;
static_assert(kBandRows % (kChains * kLanes<Levels>) == 0);

// The two ways to find a Falloff's share.

class ComputedShare {
 public:
  HWY_INLINE explicit ComputedShare(const Falloff& falloff)
      : reach_(hn::Set(Words(), falloff.reach)),
        scale_(hn::Set(Words(), falloff.scale)),
        shift_(falloff.shift) {}

  HWY_INLINE Vector operator()(hn::Vec<Words> distance) const {
    const auto within = hn::ShiftLeftSame(hn::SaturatedSub(reach_, distance), shift_);
    Vector share = hn::BitCast(Levels(), hn::MulHigh(within, scale_));
    for (int i = 0; i < 3; ++i) share = hn::MulFixedPoint15(share, share);
    return share;
  }

 private:
  hn::Vec<Words> reach_;
  hn::Vec<Words> scale_;
  int shift_;
};

class TabulatedShare {
 public:
  explicit TabulatedShare(const Falloff& falloff) : table_(falloff.table.data()) {}

  HWY_INLINE Vector operator()(hn::Vec<Words> distance) const {
    const hn::RepartitionToWide<Levels> d;
    const auto bins = hn::BitCast(d, hn::ShiftRight<Falloff::kBinBits>(distance));
    const auto even = hn::GatherIndex(d, table_, hn::And(bins, hn::Set(d, 0xFFFF)));
    const auto odd = hn::GatherIndex(d, table_, hn::ShiftRight<16>(bins));
    return hn::BitCast(Levels(), hn::Or(even, hn::ShiftLeft<16>(odd)));
  }

 private:
  const std::int32_t* table_;
};

// One step of a pass.
template <class Share>
class LowPass {
 public:
  // Below 16 bits, ffmpeg moves a difference to the middle of its bin. That decides where a slow
  // decay comes to rest, and so how whole flat areas are rounded.
  HWY_INLINE LowPass(const Falloff& falloff, int depth)
      : share_(falloff),
        bin_(hn::Set(Levels(), depth < 16 ? -(1 << Falloff::kBinBits) : -1)),
        middle_(hn::Set(Levels(), depth < 16 ? 1 << (Falloff::kBinBits - 1) : 0)) {}

  HWY_INLINE Vector operator()(Vector last, Vector value) const {
    const Vector difference = hn::OrAnd(middle_, hn::SaturatedSub(last, value), bin_);
    const Vector share = share_(hn::BitCast(Words(), hn::Abs(difference)));
    return hn::SaturatedAdd(value, hn::MulFixedPoint15(difference, share));
  }

 private:
  Share share_;
  Vector bin_;
  Vector middle_;
};

Level ToLevel(const std::uint8_t* row, int x, int depth) {
  const int sample = depth == 8 ? row[x] : reinterpret_cast<const std::uint16_t*>(row)[x];
  return static_cast<Level>(static_cast<std::uint16_t>(sample << (16 - depth)) >> 1);
}

// Some rows of a tile, and their results from the first pass.
struct Band {
  // Block b of vector i of a square belongs to row i * kSquares + b. The scratch keeps such vectors
  // whole, so there each group of kSquares rows is interleaved, a block at a time.
  Level* At(int row, int x) const {
    return scratch + (row / kSquares * pitch) + (x * kSquares) + (row % kSquares * kSide);
  }
  // Transposing puts that row in this lane, counting on through the vectors.
  static int Lane(int row) {
    const int within = row % kLanes<Levels>;
    return row - within + (within % kSquares * kSide) + (within / kSquares);
  }

  int top = 0;
  int height = 0;
  Level* scratch = nullptr;
  std::ptrdiff_t pitch = 0;
};

// Goes along kChains vectors of rows, for the samples that one block of each row holds.
template <class Sample, class Share>
HWY_INLINE void SmoothBlock(const std::uint8_t* const* rows, std::ptrdiff_t offset, int depth,
                            const LowPass<Share>& step, Vector (&last)[kChains], Level* to,
                            std::ptrdiff_t pitch) {
  constexpr int kPerWord = 2 / sizeof(Sample);
  const Words words;
  hn::Vec<Words> columns[kChains][kSide];
  for (int c = 0; c < kChains; ++c) {
#pragma GCC unroll 8
    for (int i = 0; i < kSide; ++i) {
      const std::uint8_t* const* group = rows + (c * kLanes<Levels>)+(i * kSquares);
      columns[c][i] = hn::BitCast(words, LoadBlocks(hn::ScalableTag<std::uint8_t>(),
                                                    [&](int b) { return group[b] + offset; }));
    }
    TransposeSquares(words, columns[c]);
  }

  Vector results[kPerWord][kChains][kSide];
  for (int i = 0; i < kSide; ++i) {
#pragma GCC unroll 2
    for (int part = 0; part < kPerWord; ++part) {
      const int x = (i * kPerWord) + part;
#pragma GCC unroll 8
      for (int c = 0; c < kChains; ++c) {
        auto high = columns[c][i];
        if (part == 0) high = hn::ShiftLeftSame(high, 16 - depth);
        if (part == 1) high = hn::And(high, hn::Set(words, 0xFF00));
        last[c] = step(last[c], hn::BitCast(Levels(), hn::ShiftRight<1>(high)));
        results[x / kSide][c][x % kSide] = last[c];
      }
    }
  }

  for (int part = 0; part < kPerWord; ++part) {
    for (int c = 0; c < kChains; ++c) {
      Vector square[kSide];
      std::copy_n(results[part][c], kSide, square);
      TransposeSquares(Levels(), square);
#pragma GCC unroll 8
      for (int i = 0; i < kSide; ++i) {
        hn::StoreU(square[i], Levels(), to + (((c * kSide) + i) * pitch) + (part * kLanes<Levels>));
      }
    }
  }
}

// The first pass, for the band's rows from `first` on.
template <class Sample, class Share>
HWY_NOINLINE void SmoothRows(const DenoiseTile& tile, const Band& band, int first) {
  constexpr int kRows = kChains * kLanes<Levels>;
  const int count = std::min(kRows, band.height - first);
  Level* left = tile.left + band.top + first;
  std::array<const std::uint8_t*, kRows> rows;
  std::array<Level, kRows> lanes = {};
  for (int r = 0; r < kRows; ++r) {
    rows[r] =
        tile.in.row(band.top + first + std::min(r, count - 1)) + (tile.area.x * sizeof(Sample));
    if (r < count)
      lanes[Band::Lane(r)] = tile.area.x > 0 ? left[r] : ToLevel(rows[r], 0, tile.depth);
  }
  Vector last[kChains];
  for (int c = 0; c < kChains; ++c) last[c] = hn::LoadU(Levels(), &lanes[c * kLanes<Levels>]);

  const int depth = sizeof(Sample) == 1 ? 8 : tile.depth;
  const LowPass<Share> step(*tile.spatial, depth);
  const int bytes = tile.area.width * static_cast<int>(sizeof(Sample));
  std::array<std::array<std::uint8_t, kBlockBytes>, kRows> ends;
  for (int byte = 0; byte < bytes; byte += kBlockBytes) {
    const bool ragged = bytes - byte < kBlockBytes;
    for (int r = 0; ragged && r < kRows; ++r) {
      ends[r] = {};
      std::memcpy(ends[r].data(), rows[r] + byte, bytes - byte);
      rows[r] = ends[r].data();
    }
    SmoothBlock<Sample>(rows.data(), ragged ? 0 : byte, depth, step, last,
                        band.At(first, byte / sizeof(Sample)), band.pitch);
  }

  for (int c = 0; c < kChains; ++c) hn::StoreU(last[c], Levels(), &lanes[c * kLanes<Levels>]);
  for (int r = 0; r < count; ++r) left[r] = lanes[Band::Lane(r)];
}

// Rounds to the nearest sample, and halves down.
template <class Sample>
HWY_INLINE void StoreSamples(Vector levels, int depth, Sample* to) {
  const Levels d;
  if constexpr (sizeof(Sample) == 1) {
    constexpr int kShift = kLevelBits - 8;
    StoreAs(hn::ShiftRight<kShift>(hn::Add(levels, hn::Set(d, (1 << (kShift - 1)) - 1))), d, to);
  } else {
    const auto full = hn::ShiftLeft<1>(hn::BitCast(Words(), hn::Max(levels, hn::Zero(d))));
    const auto half = hn::Set(Words(), (0xFFFF >> depth) / 2);
    hn::StoreU(hn::ShiftRightSame(hn::SaturatedAdd(full, half), 16 - depth), Words(), to);
  }
}

// The other two passes.
template <class Sample, class Spatial, class Temporal>
HWY_NOINLINE void SmoothColumns(const DenoiseTile& tile, const Band& band) {
  const Levels d;
  const int depth = sizeof(Sample) == 1 ? 8 : tile.depth;
  const LowPass<Spatial> down(*tile.spatial, depth);
  const LowPass<Temporal> onward(*tile.temporal, depth);
  const Rect area = tile.area;
  Level* above = tile.above + area.x;
  for (int r = 0; r < band.height; ++r) {
    const int y = band.top + r;
    const Level* smoothed = band.At(r, 0);
    Level* history = tile.history.row<Level>(y) + area.x;
    Sample* out = tile.out.row<Sample>(y) + area.x;
    // The next band's input, and the next row of all else.
    const int next = std::min(y + 1, tile.in.height - 1);
    const Sample* next_in =
        tile.in.row<Sample>(std::min(y + kBandRows, tile.in.height - 1)) + area.x;
    const Level* next_history = tile.history.row<Level>(next) + area.x;
    const Sample* next_out = tile.out.row<Sample>(next) + area.x;
    for (int x = 0; x < area.width; x += kLanes<Levels>) {
      __builtin_prefetch(next_in + x, /*rw=*/0, /*locality=*/2);
      __builtin_prefetch(next_history + x);
      __builtin_prefetch(next_out + x);
      Vector v =
          LoadBlocks(d, [&](int b) { return smoothed + (x * kSquares) + (b * kLanes<Levels>); });
      if (y > 0) v = down(hn::LoadU(d, above + x), v);
      hn::StoreU(v, d, above + x);
      v = onward(hn::LoadU(d, history + x), v);
      hn::StoreU(v, d, history + x);
      if (HWY_LIKELY(x + kLanes<Levels> <= area.width)) {
        StoreSamples(v, depth, out + x);
      } else {
        std::array<Sample, kLanes<Levels>> end;
        StoreSamples(v, depth, end.data());
        std::copy_n(end.begin(), area.width - x, out + x);
      }
    }
  }
}

void SeedHistory(const DenoiseTile& tile) {
  const Rect area = tile.area;
  const int depth = tile.depth;
  for (int y = area.y; y < area.y + area.height; ++y) {
    const std::uint8_t* in = tile.in.row(y);
    Level* history = tile.history.row<Level>(y);
    for (int x = area.x; x < area.x + area.width; ++x) history[x] = ToLevel(in, x, depth);
  }
}

template <class Sample, class Spatial, class Temporal>
void DenoiseBands(const DenoiseTile& tile) {
  const int bottom = tile.area.y + tile.area.height;
  for (int top = tile.area.y; top < bottom; top += kBandRows) {
    const Band band = {.top = top,
                       .height = std::min(kBandRows, bottom - top),
                       .scratch = tile.scratch.row<Level>(0),
                       .pitch = tile.scratch.width * kSquares};
    for (int first = 0; first < band.height; first += kChains * kLanes<Levels>) {
      SmoothRows<Sample, Spatial>(tile, band, first);
    }
    SmoothColumns<Sample, Spatial, Temporal>(tile, band);
  }
}

template <class Sample>
void DenoiseSamples(const DenoiseTile& tile) {
  using Computed = ComputedShare;
  using Tabulated = TabulatedShare;
  const bool computed_in_time = tile.temporal->table.empty();
  if (tile.spatial->table.empty()) {
    computed_in_time ? DenoiseBands<Sample, Computed, Computed>(tile)
                     : DenoiseBands<Sample, Computed, Tabulated>(tile);
  } else {
    computed_in_time ? DenoiseBands<Sample, Tabulated, Computed>(tile)
                     : DenoiseBands<Sample, Tabulated, Tabulated>(tile);
  }
}

void Denoise(const DenoiseTile& tile) {
  if (tile.first) SeedHistory(tile);
  tile.depth == 8 ? DenoiseSamples<std::uint8_t>(tile) : DenoiseSamples<std::uint16_t>(tile);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

Falloff Falloff::Computed(int reach) {
  const auto limited = static_cast<std::uint16_t>(std::clamp(reach, 1, 0xFFFF));
  const int shift = std::countl_zero(limited);
  return {limited, shift, static_cast<std::uint16_t>((32767 << 16) / (limited << shift))};
}

HWY_EXPORT(Denoise);
void Denoise(const DenoiseTile& tile) { HWY_DYNAMIC_DISPATCH(Denoise)(tile); }

}  // namespace fgraph::kernels
#endif
