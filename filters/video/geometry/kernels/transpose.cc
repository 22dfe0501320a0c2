#include "video/geometry/kernels/transpose.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/geometry/kernels/transpose.cc"
#include <hwy/foreach_target.h>

#include "video/kernels/blocks-inl.h"

// Shuffles are cheap within the 16-byte blocks of a vector, so each block transposes a square of
// its own. The squares come from one above another in the input and so lie side by side in the
// output, where every store is a whole vector. Pixels of 3 and 6 bytes are padded to 4 and 8 on
// the way.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

struct Planes {
  const std::uint8_t* in;
  std::ptrdiff_t in_stride;
  std::uint8_t* out;
  std::ptrdiff_t out_stride;

  // The same planes from pixel (x, y) of the output on.
  Planes From(int x, int y, int step) const {
    return {in + (x * in_stride) + (y * step), in_stride, out + (y * out_stride) + (x * step),
            out_stride};
  }
};

// Writes rows [begin, end).
HWY_INLINE void TransposePixels(Planes planes, int width, int begin, int end, int step) {
  for (int y = begin; y < end; ++y) {
    for (int x = 0; x < width; ++x) {
      const Planes pixel = planes.From(x, y, step);
      std::memcpy(pixel.out, pixel.in, step);
    }
  }
}

#if HWY_TARGET != HWY_SCALAR

constexpr int kCacheLineBytes = 64;

// Into the second-level cache: hwy::Prefetch() aims at the first, which halves the speed on Zen.
HWY_INLINE void PrefetchLine(const std::uint8_t* byte) {
  __builtin_prefetch(byte, /*rw=*/0, /*locality=*/2);
}

// A vector whose blocks lie `stride` bytes apart in memory.
template <class D>
HWY_INLINE hn::Vec<D> LoadBlocks(D d, const std::uint8_t* from, std::ptrdiff_t stride) {
  if constexpr (kLanes<D> == kBlockBytes) {
    return hn::LoadU(d, from);
  } else {
    const hn::Half<D> half;
    const std::uint8_t* upper = from + (stride * (kLanes<D> / kBlockBytes / 2));
    return hn::Combine(d, LoadBlocks(half, upper, stride), LoadBlocks(half, from, stride));
  }
}

// Changes the pixels at the start of each block from `kFrom` bytes apart to `kTo`.
template <int kFrom, int kTo, class D>
HWY_INLINE hn::Vec<D> Respace(D d, hn::Vec<D> v) {
  alignas(kBlockBytes) static constexpr auto kSources = [] {
    std::array<std::uint8_t, kBlockBytes> sources = {};
    for (int i = 0; i < kBlockBytes; ++i) sources[i] = (i / kTo * kFrom + i % kTo) % kBlockBytes;
    return sources;
  }();
  return hn::TableLookupBytes(v, hn::LoadDup128(d, kSources.data()));
}

// Stores the first 12 bytes of each block, end to end.
template <class D>
HWY_INLINE void StoreThreeQuarters(D d, hn::Vec<D> v, std::uint8_t* to) {
  static constexpr std::array<std::int32_t, 16> kWords = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14};
  if constexpr (kLanes<D> > kBlockBytes) {
    const hn::Repartition<std::uint32_t, D> words;
    const auto order = hn::LoadU(hn::Repartition<std::int32_t, D>(), kWords.data());
    const auto within = hn::And(hn::BitCast(words, order), hn::Set(words, (kLanes<D> / 4) - 1));
    v = hn::BitCast(d,
                    hn::TableLookupLanes(hn::BitCast(words, v), hn::IndicesFromVec(words, within)));
  }
  const hn::Half<D> half;
  const hn::Half<hn::Half<D>> quarter;
  hn::StoreU(hn::LowerHalf(half, v), half, to);
  hn::StoreU(hn::LowerHalf(quarter, hn::UpperHalf(half, v)), quarter, to + (kLanes<D> / 2));
}

// As much of the output as is transposed in registers at once.
template <int kStep, class D>
struct Tile {
  static constexpr int kPaddedStep = std::bit_ceil<unsigned>(kStep);
  static constexpr int kHeight = kBlockBytes / kPaddedStep;
  static constexpr int kWidth = kLanes<D> / kPaddedStep;
  // How many pixels of each input row past its own a tile reads.
  static constexpr int kOverread = ((kBlockBytes + kStep - 1) / kStep) - kHeight;

  // Processors cannot follow so many rows at once by themselves. Tiles one above another read the
  // same cache lines, so they take turns at asking for them.
  static HWY_INLINE void Prefetch(Planes planes, int turn) {
    constexpr int kTurns = std::min(kCacheLineBytes / kBlockBytes, kWidth);
    constexpr int kShare = kWidth / kTurns;
    for (int i = 0; i < kShare; ++i)
      PrefetchLine(planes.From((turn % kTurns * kShare) + i, 0, kStep).in);
    for (int i = 0; i < kHeight; ++i) PrefetchLine(planes.From(kWidth - 1, i, kStep).out);
  }

  static HWY_INLINE void Transpose(Planes planes) {
    const D d;
    const hn::Repartition<hwy::UnsignedFromSize<kPaddedStep>, D> pixels;

    hn::Vec<decltype(pixels)> rows[kHeight];
#pragma GCC unroll 16
    for (int i = 0; i < kHeight; ++i) {
      auto row = LoadBlocks(d, planes.in + (i * planes.in_stride), kHeight * planes.in_stride);
      if constexpr (kStep != kPaddedStep) row = Respace<kStep, kPaddedStep>(d, row);
      rows[i] = hn::BitCast(pixels, row);
    }
    TransposeSquares(pixels, rows);
#pragma GCC unroll 16
    for (int i = 0; i < kHeight; ++i) {
      const auto row = hn::BitCast(d, rows[i]);
      std::uint8_t* to = planes.out + (i * planes.out_stride);
      if constexpr (kStep == kPaddedStep) {
        hn::StoreU(row, d, to);
      } else {
        StoreThreeQuarters(d, Respace<kPaddedStep, kStep>(d, row), to);
      }
    }
  }
};

// Writes as many rows as tiles can, and returns that number. A tile that would cross the right or
// bottom edge is moved back to overlap its neighbour.
template <int kStep, class D>
int TransposeTiles(D /*d*/, Planes planes, int width, int height) {
  using T = Tile<kStep, D>;
  height -= T::kOverread;
  if (width < T::kWidth || height < T::kHeight) return 0;
  const int last_x = width - T::kWidth;
  const int last_y = height - T::kHeight;
  for (int x = 0; x < width; x += T::kWidth) {
    for (int y = 0; y < height; y += T::kHeight) {
      const int top = std::min(y, last_y);
      T::Prefetch(planes.From(std::min(x + T::kWidth, last_x), top, kStep), y / T::kHeight);
      T::Transpose(planes.From(std::min(x, last_x), top, kStep));
    }
  }
  return height;
}

#endif

template <int kStep>
void TransposePlanes(Planes planes, int width, int height) {
  int done = 0;
#if HWY_TARGET != HWY_SCALAR
  done = TransposeTiles<kStep>(hn::ScalableTag<std::uint8_t>(), planes, width, height);
  if (done == 0) done = TransposeTiles<kStep>(hn::Full128<std::uint8_t>(), planes, width, height);
#endif
  TransposePixels(planes, width, done, height, kStep);
}

void Transpose(const std::uint8_t* in, std::ptrdiff_t in_stride, std::uint8_t* out,
               std::ptrdiff_t out_stride, int width, int height, int step) {
  const Planes planes = {in, in_stride, out, out_stride};
  switch (step) {
    case 1:
      return TransposePlanes<1>(planes, width, height);
    case 2:
      return TransposePlanes<2>(planes, width, height);
    case 3:
      return TransposePlanes<3>(planes, width, height);
    case 4:
      return TransposePlanes<4>(planes, width, height);
    case 6:
      return TransposePlanes<6>(planes, width, height);
    case 8:
      return TransposePlanes<8>(planes, width, height);
    default:
      return TransposePixels(planes, width, 0, height, step);
  }
}

// With the input's stride a constant, its addresses cost nothing to work out.
template <int kStep>
void TransposeSquareOf(const std::uint8_t* in, std::uint8_t* out, std::ptrdiff_t out_stride) {
  using T = Tile<kStep, hn::ScalableTag<std::uint8_t>>;
  const Planes planes = {in, kSquareSide * kStep, out, out_stride};
  for (int y = 0; y < kSquareSide; y += T::kHeight) {
#pragma GCC unroll 1
    for (int x = 0; x < kSquareSide; x += T::kWidth) T::Transpose(planes.From(x, y, kStep));
  }
}

void TransposeSquare(const std::uint8_t* in, std::uint8_t* out, std::ptrdiff_t out_stride,
                     int step) {
  if (step == 1) return TransposeSquareOf<1>(in, out, out_stride);
  if (step == 2) return TransposeSquareOf<2>(in, out, out_stride);
  TransposeSquareOf<4>(in, out, out_stride);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(TransposeSquare);
void TransposeSquare(const std::uint8_t* in, std::uint8_t* out, std::ptrdiff_t out_stride,
                     int step) {
  HWY_DYNAMIC_DISPATCH(TransposeSquare)(in, out, out_stride, step);
}

HWY_EXPORT(Transpose);
void Transpose(const std::uint8_t* in, std::ptrdiff_t in_stride, std::uint8_t* out,
               std::ptrdiff_t out_stride, int width, int height, int step) {
  HWY_DYNAMIC_DISPATCH(Transpose)(in, in_stride, out, out_stride, width, height, step);
}

}  // namespace fgraph::kernels
#endif
