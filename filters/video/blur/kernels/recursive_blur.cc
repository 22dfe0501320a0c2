#include "video/blur/kernels/recursive_blur.h"

#include <algorithm>
#include <cmath>

#include "fgraph/simd.h"
#include "video/geometry/kernels/transpose.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/blur/kernels/recursive_blur.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// A recursion can be vectorised only across its direction, so every sweep runs down or up tiles.
// The last sweep of each direction transposes each tile as it leaves it: first so that the rows
// can be swept as columns, and then to put the picture upright again.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr int kBand = RecursiveBlur::kBand;
constexpr int kTileArea = kBand * kBand;
static_assert(kBand == kSquareSide);

// A tile's worth of a plane that will be wanted soon. Processors do not foresee a walk down so many
// rows, so a sweep asks for one of them with each of its own.
struct Upcoming {
  template <class Byte>
  static Upcoming At(const BasicPlane<Byte>& plane, int x, int y) {
    if (x < 0 || x + kBand > plane.width) return {};
    const int step = plane.row_bytes / plane.width;
    // If the rows are not aligned, their first bytes came with the neighbouring tile's last.
    return {plane.row(y) + (x * step) + kBand - 1, plane.stride, std::min(plane.height - y, kBand),
            step};
  }

  HWY_INLINE void Prefetch(int y) const {
    if (y >= rows) return;
    for (int i = 0; i < lines; ++i) {
      __builtin_prefetch(first + (y * stride) + (i * kBand), /*rw=*/0, /*locality=*/2);
    }
  }

  const std::uint8_t* first = nullptr;
  std::ptrdiff_t stride = 0;
  int rows = 0;
  int lines = 0;  // Of cache, in each row.
};

// A band of lines, as the columns of evenly spaced tiles.
template <class Lane>
class Band {
 public:
  Band(Lane* first_tile, std::ptrdiff_t tiles_apart, int length, double gain, int depth)
      : first_tile_(first_tile), tiles_apart_(tiles_apart), length_(length), depth_(depth) {
    gain_ = static_cast<Lane>(kFixed ? std::min(std::round(gain * 32768), 32767.0) : gain);
  }

  int tile_count() const { return RecursiveBlur::Bands(length_); }
  Lane* tile(int i) const { return first_tile_ + (i * tiles_apart_ * kTileArea); }
  int rows(int i) const { return std::min(length_ - (i * kBand), kBand); }

  // A part of a forward sweep, from samples in rows `stride` bytes apart into tile `i`.
  template <class From>
  void Forwards(int i, const From* from, std::ptrdiff_t stride) {
    Sweep(from, stride / std::ptrdiff_t{sizeof(From)}, tile(i), kBand, rows(i), i == 0, {});
  }

  // A part of a backward sweep, from tile `i` into a tile of samples.
  template <class To>
  void Backwards(int i, To* to, Upcoming upcoming = {}) {
    const int last = (rows(i) - 1) * kBand;
    Sweep(tile(i) + last, -kBand, to + last, -kBand, rows(i), i == tile_count() - 1, upcoming);
  }

  // Whole sweeps, in place.
  void Forwards() {
    for (int i = 0; i < tile_count(); ++i) Forwards(i, tile(i), kBand * sizeof(Lane));
  }
  void Backwards() {
    for (int i = tile_count() - 1; i >= 0; --i) Backwards(i, tile(i));
  }

 private:
  using D = hn::ScalableTag<Lane>;
  static constexpr bool kFixed = std::is_integral_v<Lane>;
  static constexpr int kVectors = kBand / kLanes<D>;

  // Integer samples fill the bits of fixed-point lanes. In float lanes they are raised by 1, so
  // that the state does not decay into slow, denormal numbers over black.
  template <class From>
  static HWY_INLINE hn::Vec<D> Load(const From* from, int depth) {
    const auto v = LoadAs(D(), from);
    if constexpr (std::is_same_v<From, Lane>) {
      return v;
    } else if constexpr (kFixed) {
      return hn::ShiftLeftSame(v, 15 - depth);
    } else {
      return hn::Add(v, hn::Set(D(), 1));
    }
  }

  // The reverse: one vector of `To` from as many of `lanes` as fill it. With `Part`, it is a vector
  // of those, each with a sample in its low bits.
  template <class To, class Part = To>
  static HWY_INLINE auto Pack(const hn::Vec<D>* lanes, int depth) {
    const hn::Repartition<Part, D> parts;
    if constexpr (std::is_same_v<To, Lane>) {
      return *lanes;
    } else if constexpr (sizeof(Part) < sizeof(Lane)) {
      using Wider = hwy::MakeWide<Part>;
      const auto low = Pack<To, Wider>(lanes, depth);
      const auto high = Pack<To, Wider>(lanes + (sizeof(Lane) / sizeof(Wider)), depth);
      return hn::ConcatEven(parts, hn::BitCast(parts, high), hn::BitCast(parts, low));
    } else if constexpr (kFixed) {
      const auto unit = hn::Set(D(), static_cast<Lane>(1 << depth));
      return hn::BitCast(parts, hn::MulFixedPoint15(*lanes, unit));
    } else {
      // Floats of this size are whole numbers, so the sum is rounded into the low bits.
      return hn::BitCast(parts, hn::Add(*lanes, hn::Set(D(), 0x1.8p23F - 1)));
    }
  }

  template <class From, class To>
  HWY_NOINLINE void Sweep(const From* from, std::ptrdiff_t from_step, To* to,
                          std::ptrdiff_t to_step, int rows, bool start, Upcoming upcoming) {
    using Stored = hn::Repartition<To, D>;
    const D d;
    const int depth = depth_;
    const auto gain = hn::Set(d, gain_);
    hn::Vec<D> state[kVectors];
#pragma GCC unroll 16
    for (int i = 0; i < kVectors; ++i) {
      state[i] =
          start ? Load(from + (i * kLanes<D>), depth) : hn::Load(d, state_ + (i * kLanes<D>));
    }
    for (int y = 0; y < rows; ++y) {
      upcoming.Prefetch(y);
#pragma GCC unroll 16
      for (int i = 0; i < kVectors; ++i) {
        const auto gap = hn::Sub(Load(from + (y * from_step) + (i * kLanes<D>), depth), state[i]);
        if constexpr (kFixed) {
          state[i] = hn::Add(state[i], hn::MulFixedPoint15(gap, gain));
        } else {
          state[i] = hn::Add(state[i], hn::Mul(gap, gain));
        }
      }
#pragma GCC unroll 16
      for (int x = 0; x < kBand; x += kLanes<Stored>) {
        hn::Store(Pack<To>(state + (x / kLanes<D>), depth), Stored(), to + (y * to_step) + x);
      }
    }
#pragma GCC unroll 16
    for (int i = 0; i < kVectors; ++i) hn::Store(state[i], d, state_ + (i * kLanes<D>));
  }

  alignas(kAlignment) Lane state_[kBand] = {};
  Lane* first_tile_;
  std::ptrdiff_t tiles_apart_;
  int length_;
  int depth_;
  Lane gain_;
};

// Writes `size` samples from a tile's columns to rows that are `stride` bytes apart.
template <class T>
void TransposeTile(const T* tile, T* out, std::ptrdiff_t stride, Size size) {
  const auto* from = reinterpret_cast<const std::uint8_t*>(tile);
  auto* to = reinterpret_cast<std::uint8_t*>(out);
  if (size == Size{kBand, kBand}) return TransposeSquare(from, to, stride, sizeof(T));
  Transpose(from, kBand * sizeof(T), to, stride, size.width, size.height, sizeof(T));
}

template <class Sample, class Lane>
void DownAs(const RecursiveBlur& blur, ConstPlane in, int index, std::uint8_t* scratch) {
  Band band(reinterpret_cast<Lane*>(scratch) + (index * kTileArea),
            RecursiveBlur::TilesPerRow(in.width), in.height, blur.gain_down, blur.depth);
  const int x = index * kBand;
  for (int i = 0; i < band.tile_count(); ++i) {
    if (x + kBand <= in.width) {
      band.Forwards(i, in.row<Sample>(i * kBand) + x, in.stride);
      continue;
    }
    alignas(kAlignment) Sample padded[kBand][kBand] = {};
    for (int y = 0; y < band.rows(i); ++y) {
      std::copy_n(in.row<Sample>((i * kBand) + y) + x, in.width - x, padded[y]);
    }
    band.Forwards(i, padded[0], sizeof(padded[0]));
  }
  for (int step = 1; step < blur.steps; ++step) {
    band.Backwards();
    band.Forwards();
  }
  alignas(kAlignment) Lane tile[kTileArea] = {};
  for (int i = band.tile_count() - 1; i >= 0; --i) {
    band.Backwards(i, tile, Upcoming::At(in, x + kBand, i * kBand));
    TransposeTile(tile, band.tile(i), kBand * sizeof(Lane), {kBand, kBand});
  }
}

template <class Sample, class Lane>
void AcrossAs(const RecursiveBlur& blur, std::uint8_t* scratch, int index, Plane out) {
  const std::ptrdiff_t first_tile = index * RecursiveBlur::TilesPerRow(out.width);
  Band band(reinterpret_cast<Lane*>(scratch) + (first_tile * kTileArea), 1, out.width,
            blur.gain_across, blur.depth);
  band.Forwards();
  for (int step = 1; step < blur.steps; ++step) {
    band.Backwards();
    band.Forwards();
  }
  const int y = index * kBand;
  alignas(kAlignment) Sample tile[kTileArea];
  for (int i = band.tile_count() - 1; i >= 0; --i) {
    band.Backwards(i, tile, Upcoming::At(out, (i - 1) * kBand, y));
    TransposeTile(tile, out.row<Sample>(y) + (i * kBand), out.stride,
                  {band.rows(i), std::min(out.height - y, kBand)});
  }
}

// Calls `body` with a value of the samples' type and one of the lanes'.
template <class Body>
void WithTypes(const RecursiveBlur& blur, Body body) {
  if (blur.depth == 8) {
    blur.fixed_point() ? body(std::uint8_t{}, std::int16_t{}) : body(std::uint8_t{}, float{});
  } else if (blur.depth <= 16) {
    blur.fixed_point() ? body(std::uint16_t{}, std::int16_t{}) : body(std::uint16_t{}, float{});
  } else {
    body(float{}, float{});
  }
}

void BlurDown(const RecursiveBlur& blur, ConstPlane in, int band, std::uint8_t* scratch) {
  WithTypes(blur, [&]<class Sample, class Lane>(Sample, Lane) {
    DownAs<Sample, Lane>(blur, in, band, scratch);
  });
}

void BlurAcross(const RecursiveBlur& blur, std::uint8_t* scratch, int band, Plane out) {
  WithTypes(blur, [&]<class Sample, class Lane>(Sample, Lane) {
    AcrossAs<Sample, Lane>(blur, scratch, band, out);
  });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(BlurDown);
void BlurDown(const RecursiveBlur& blur, ConstPlane in, int band, std::uint8_t* scratch) {
  HWY_DYNAMIC_DISPATCH(BlurDown)(blur, in, band, scratch);
}

HWY_EXPORT(BlurAcross);
void BlurAcross(const RecursiveBlur& blur, std::uint8_t* scratch, int band, Plane out) {
  HWY_DYNAMIC_DISPATCH(BlurAcross)(blur, scratch, band, out);
}

}  // namespace fgraph::kernels
#endif
