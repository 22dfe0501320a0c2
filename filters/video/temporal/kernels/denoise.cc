#include "video/temporal/kernels/denoise.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/temporal/kernels/denoise.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/blocks-inl.h"
#include "video/temporal/kernels/low_pass-inl.h"

// A tile is done in bands of rows. The pass along the rows cannot share a row among the lanes of a
// vector, so it transposes squares of the band and gives each lane a row. Its results stay in the
// cache for the other two passes, which go row by row.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr int kCacheLineBytes = 64;
constexpr int kSide = kBlockBytes / sizeof(Level);  // Of a square.
constexpr int kSquares = kBlocks<Levels>;
// How many vectors of rows go along at once.
constexpr int kChains = 3;
// The other passes take this many vectors of a row at once.
constexpr int kSpan = kPaddedPixels / kLanes<Levels>;
constexpr int kBandRows = DenoiseTile::kBandRows;
static_assert(kBandRows % (kChains * kLanes<Levels>) == 0);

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
  // Bytes are transposed in pairs, as words, and parted afterwards.
  constexpr int kPerWord = 2 / sizeof(Sample);
  const Words words;
  hn::Vec<Words> columns[kChains][kSide];
  for (int c = 0; c < kChains; ++c) {
#pragma GCC unroll 8
    for (int i = 0; i < kSide; ++i) {
      const std::uint8_t* const* group = rows + (i * kSquares) + (c * kLanes<Levels>);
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
      Vector values[kChains];
      for (int c = 0; c < kChains; ++c) {
        const auto high = part == 0 ? hn::ShiftLeftSame(columns[c][i], 16 - depth)
                                    : hn::And(columns[c][i], hn::Set(words, 0xFF00));
        values[c] = hn::BitCast(Levels(), hn::ShiftRight<1>(high));
      }
      step(last, values);
      for (int c = 0; c < kChains; ++c) results[x / kSide][c][x % kSide] = last[c];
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
HWY_NOINLINE HWY_FLATTEN void SmoothRows(const DenoiseTile& tile, const Band& band, int first) {
  constexpr int kRows = kChains * kLanes<Levels>;
  const int count = std::min(kRows, band.height - first);
  Level* left = tile.left + band.top + first;
  std::array<const std::uint8_t*, kRows> rows;
  std::array<Level, kRows> lanes = {};
  for (int r = 0; r < kRows; ++r) {
    rows[r] =
        tile.in.row(band.top + first + std::min(r, count - 1)) + (tile.area.x * sizeof(Sample));
  }
  for (int r = 0; r < count; ++r) {
    lanes[Band::Lane(r)] = tile.area.x > 0 ? left[r] : ToLevel(rows[r], 0, tile.depth);
  }
  Vector last[kChains];
  for (int c = 0; c < kChains; ++c) last[c] = hn::LoadU(Levels(), &lanes[c * kLanes<Levels>]);

  const int depth = sizeof(Sample) == 1 ? 8 : tile.depth;
  const LowPass<Share> step(*tile.spatial, depth);
  const int bytes = tile.area.width * static_cast<int>(sizeof(Sample));
  std::array<std::array<std::uint8_t, kBlockBytes>, kRows> ends;
  for (int byte = 0; byte < bytes; byte += kBlockBytes) {
    // The rows are not padded, so a last block that is not whole is read from a copy.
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
HWY_INLINE Vector ToSamples(Vector levels, int depth) {
  const Levels d;
  constexpr int kGrey = 1 << (kLevelBits - 1);
  const int half = (0xFFFF >> depth) / 4;
  // Round grey, the levels that wrapped are in order again.
  const Vector centred = hn::Add(levels, hn::Set(d, static_cast<Level>(half - kGrey)));
  if (depth == 8) return hn::Add(hn::ShiftRight<kLevelBits - 8>(centred), hn::Set(d, 128));
  const Vector limited =
      hn::Add(hn::Clamp(centred, hn::Set(d, -kGrey), hn::Set(d, kGrey - 1)), hn::Set(d, kGrey));
  return hn::BitCast(
      d, hn::ShiftRightSame(hn::ShiftLeft<1>(hn::BitCast(Words(), limited)), 16 - depth));
}

HWY_INLINE void LoadSpan(const Level* from, Vector (&span)[kSpan]) {
  for (int i = 0; i < kSpan; ++i) span[i] = hn::LoadU(Levels(), from + (i * kLanes<Levels>));
}

template <class T>
HWY_INLINE void StoreSpan(const Vector (&span)[kSpan], T* to) {
  for (int i = 0; i < kSpan; ++i) StoreAs(span[i], Levels(), to + (i * kLanes<Levels>));
}

template <int kLocality = 3, class T>
HWY_INLINE void PrefetchSpan(const T* from) {
  for (int i = 0; i < kPaddedPixels; i += kCacheLineBytes / sizeof(T)) {
    __builtin_prefetch(from + i, /*rw=*/0, kLocality);
  }
}

// The second pass, for row number `r` of the band. It leaves its results in `above`.
template <class Share>
HWY_INLINE void SmoothDown(const DenoiseTile& tile, const Band& band, int r,
                           const LowPass<Share>& step) {
  const Level* smoothed = band.At(r, 0);
  Level* above = tile.above + tile.area.x;
  const bool top = band.top + r == 0;
  for (int x = 0, width = tile.area.width; x < width; x += kPaddedPixels) {
    Vector values[kSpan];
    Vector last[kSpan];
    for (int i = 0; i < kSpan; ++i) {
      const Level* from = smoothed + ((x + (i * kLanes<Levels>)) * kSquares);
      values[i] = LoadBlocks(Levels(), [&](int b) { return from + (b * kLanes<Levels>); });
    }
    if (HWY_UNLIKELY(top)) {
      StoreSpan(values, above + x);
      continue;
    }
    LoadSpan(above + x, last);
    step(last, values);
    StoreSpan(last, above + x);
  }
}

// The third pass, from `above` to row `y` of the output.
template <class Sample, class Share>
HWY_INLINE void SmoothOnward(const DenoiseTile& tile, int y, int depth,
                             const LowPass<Share>& step) {
  const Rect area = tile.area;
  const Level* smoothed = tile.above + area.x;
  Level* history = tile.history.row<Level>(y) + area.x;
  Sample* out = tile.out.row<Sample>(y) + area.x;
  // The next band's input, and the next row of all else.
  const auto ahead = [&](int rows) { return std::min(y + rows, tile.in.height - 1); };
  const Sample* next_in = tile.in.row<Sample>(ahead(kBandRows)) + area.x;
  const Level* next_history = tile.history.row<Level>(ahead(1)) + area.x;
  const Sample* next_out = tile.out.row<Sample>(ahead(1)) + area.x;
  for (int x = 0; x < area.width; x += kPaddedPixels) {
    PrefetchSpan</*kLocality=*/2>(next_in + x);
    PrefetchSpan(next_history + x);
    PrefetchSpan(next_out + x);
    Vector values[kSpan];
    Vector last[kSpan];
    LoadSpan(smoothed + x, values);
    LoadSpan(history + x, last);
    step(last, values);
    StoreSpan(last, history + x);
    for (Vector& v : last) v = ToSamples(v, depth);
    if (HWY_LIKELY(x + kPaddedPixels <= area.width)) {
      StoreSpan(last, out + x);
    } else {
      std::array<Sample, kPaddedPixels> end;
      StoreSpan(last, end.data());
      std::copy_n(end.begin(), area.width - x, out + x);
    }
  }
}

// In one loop, the two passes would make a chain too long for a processor to overlap with the next.
template <class Sample, class Spatial, class Temporal>
HWY_NOINLINE HWY_FLATTEN void SmoothColumns(const DenoiseTile& tile, const Band& band) {
  const int depth = sizeof(Sample) == 1 ? 8 : tile.depth;
  const LowPass<Spatial> down(*tile.spatial, depth);
  const LowPass<Temporal> onward(*tile.temporal, depth);
  for (int r = 0; r < band.height; ++r) {
    SmoothDown(tile, band, r, down);
    SmoothOnward<Sample>(tile, band.top + r, depth, onward);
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
