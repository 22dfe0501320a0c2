#include "video/geometry/kernels/rotate.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdlib>
#include <cstring>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/geometry/kernels/rotate.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"
#include "video/kernels/blocks-inl.h"

// The sources of a few neighbouring pixels, a group, lie within 16 bytes of each of a few rows. So
// there are no gathers: each block of a vector loads those rows for one group, and shuffles out of
// them the pairs of samples to blend.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<std::uint8_t> kBytes;
constexpr hn::ScalableTag<std::uint16_t> kWords;
constexpr hn::ScalableTag<std::uint32_t> kPairs;
using Words = hn::Vec<decltype(kWords)>;
constexpr int kWordLanes = kLanes<decltype(kWords)>;
constexpr int kGroups = kBlocks<decltype(kWords)>;
constexpr int kGroupBytes = kBlockBytes / 2;
constexpr int kBits = Rotation::kBits;
constexpr int kTileRows = 16;

// Fetches a cache line that will soon be wanted. A wrong guess is harmless: it accesses nothing.
HWY_INLINE void Prefetch(const std::uint8_t* base, std::ptrdiff_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array.
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(base) + offset),
                     /*rw=*/0, /*locality=*/2);
}

// The pixels of a row from `begin` up to `end`.
struct Span {
  int begin = 0;
  int end = 0;
};

// The part of `span` where start + i * step is at least `low` and under `high`. If there is none,
// it is empty but still lies within `span`.
Span Narrow(Span span, std::int64_t start, int step, std::int64_t low, std::int64_t high) {
  if (step == 0) return start >= low && start < high ? span : Span{span.begin, span.begin};
  const auto first_to_cover = [&](std::int64_t distance) {
    const std::int64_t steps = (distance + std::abs(step) - 1) / std::abs(step);
    return static_cast<int>(std::clamp<std::int64_t>(steps, span.begin, span.end));
  };
  const int begin = first_to_cover(step > 0 ? low - start : start - high + 1);
  return {begin, std::max(begin, first_to_cover(step > 0 ? high - start : start - low + 1))};
}

// Both go `fraction` / 2^16 of the way from `a` to `b`, and agree exactly.
HWY_INLINE std::uint32_t Blend(std::uint32_t a, std::uint32_t b, std::uint32_t fraction) {
  return a - ((a * fraction) >> kBits) + ((b * fraction) >> kBits);
}
HWY_INLINE Words Blend(Words a, Words b, Words fraction) {
  return a - hn::MulHigh(a, fraction) + hn::MulHigh(b, fraction);
}

// One coordinate of the sources of a vector, relative to the least in each group: its corner.
struct Coordinate {
  // How far the corner lies from the source of a group's first pixel. It is not positive.
  int lead = 0;
  // The most whole pixels by which any lane can be beyond the corner.
  int reach = 0;
  // For each lane: the fractions of its source and of its corner if the vector starts from 0, and
  // the whole pixels between the two.
  HWY_ALIGN std::uint16_t fraction[kWordLanes];
  HWY_ALIGN std::uint16_t corner_fraction[kWordLanes];
  HWY_ALIGN std::uint16_t whole[kWordLanes];
};

// `step` is the coordinate's, from pixel to pixel. There is a lane for each byte of the output.
Coordinate MakeCoordinate(int step, int pixel_bytes) {
  const int pixels = kGroupBytes / pixel_bytes;
  Coordinate made = {};
  made.lead = std::min(0, (pixels - 1) * step);
  made.reach = (((pixels - 1) * std::abs(step)) + Rotation::kOne - 1) >> kBits;
  for (int lane = 0; lane < kWordLanes; ++lane) {
    const int first = lane / kGroupBytes * pixels;
    const int within = std::min(lane % kGroupBytes / pixel_bytes, pixels - 1);
    made.fraction[lane] = static_cast<std::uint16_t>((first + within) * step);
    made.corner_fraction[lane] = static_cast<std::uint16_t>((first * step) + made.lead);
    made.whole[lane] = static_cast<std::uint16_t>(((within * step) - made.lead) >> kBits);
  }
  return made;
}

struct Position {
  Words whole;  // Pixels beyond the one that holds the group's corner.
  Words fraction;
};

// For the vector whose first pixel's source is at `start`, of which only the fraction matters.
HWY_INLINE Position Locate(const Coordinate& coordinate, Words start) {
  const Words fraction = start + hn::Load(kWords, coordinate.fraction);
  const auto carried = fraction < start + hn::Load(kWords, coordinate.corner_fraction);
  return {hn::Load(kWords, coordinate.whole) - hn::VecFromMask(kWords, carried), fraction};
}

// Samples are blended in the high bits of 16-bit lanes.
template <class Sample>
class Resampler {
 public:
  Resampler(const ConstPlane& in, int depth, const Rotation& rotation)
      : in_(in),
        rotation_(rotation),
        pixel_bytes_(in.row_bytes / in.width),
        group_pixels_(kGroupBytes / pixel_bytes_),
        spare_bits_(16 - depth),
        x_(MakeCoordinate(rotation.cosine, pixel_bytes_)),
        y_(MakeCoordinate(-rotation.sine, pixel_bytes_)) {
    // A pair is a sample and the one a pixel to its right.
    for (int i = 0; i < 2 * kWordLanes; ++i) {
      constexpr int kSize = sizeof(Sample);
      const int sample = i % kBlockBytes / (2 * kSize) * kSize % pixel_bytes_;
      first_pairs_[i] = sample + (i / kSize % 2 * pixel_bytes_) + (i % kSize);
    }
  }

  int vector_pixels() const { return kGroups * group_pixels_; }

  // Writes the pixels of row `y` that lie near an edge of the input or beyond it, and returns the
  // span of the rest, which is empty or at least a vector long.
  Span WriteEdges(int y, const Plane& out, const std::uint8_t* background) const {
    const auto within = [&](Span span, std::int64_t left, std::int64_t top, int right, int bottom) {
      span = Narrow(span, SourceX(0, y), rotation_.cosine, left, std::int64_t{right} << kBits);
      return Narrow(span, SourceY(0, y), -rotation_.sine, top, std::int64_t{bottom} << kBits);
    };
    const Span shown =
        within({0, out.width}, -Rotation::kOne, -Rotation::kOne, in_.width + 1, in_.height + 1);
    // A group's corner is the least of its sources, so its loads stay inside if theirs would.
    const int block_pixels = (kBlockBytes + pixel_bytes_ - 1) / pixel_bytes_;
    Span inner = within(shown, 0, 0, in_.width - block_pixels + 1, in_.height - y_.reach - 1);
    if (inner.end - inner.begin < vector_pixels()) inner.end = inner.begin;

    std::uint8_t* row = out.row(y);
    std::memcpy(row, background, shown.begin * pixel_bytes_);
    WritePixels({shown.begin, inner.begin}, y, row);
    WritePixels({inner.end, shown.end}, y, row);
    std::memcpy(row + (shown.end * pixel_bytes_), background,
                (out.width - shown.end) * pixel_bytes_);
    return inner;
  }

  // Writes `count` vectors from pixel `x` of row `y`.
  void WriteVectors(int x, int y, int count, const Plane& out) const {
    // No processor foresees reads along a slant, so ask for what the tile below will need.
    const std::ptrdiff_t below = Offset(kTileRows * rotation_.sine, kTileRows * rotation_.cosine);
    const std::ptrdiff_t out_below = kTileRows * out.stride;
    std::uint8_t* __restrict row = out.row(y);
    const std::int64_t step_x = group_pixels_ * rotation_.cosine;
    const std::int64_t step_y = group_pixels_ * -rotation_.sine;
    std::int64_t corner_x = SourceX(x, y) + x_.lead;
    std::int64_t corner_y = SourceY(x, y) + y_.lead;
    Words start_x = Fraction(SourceX(x, y));
    Words start_y = Fraction(SourceY(x, y));
    for (row += x * pixel_bytes_; count > 0; --count, row += vector_pixels() * pixel_bytes_) {
      std::array<const std::uint8_t*, kGroups> corners = {};
      for (const std::uint8_t*& corner : corners) {
        corner = in_.data + Offset(corner_x, corner_y);
        Prefetch(corner, below);
        corner_x += step_x;
        corner_y += step_y;
      }
      Prefetch(row, out_below);
      Store(Resample(corners, Locate(x_, start_x), Locate(y_, start_y)), row);
      start_x += Fraction(kGroups * step_x);
      start_y += Fraction(kGroups * step_y);
    }
  }

 private:
  static HWY_INLINE Words Fraction(std::int64_t position) {
    return hn::Set(kWords, static_cast<std::uint16_t>(position));
  }
  std::ptrdiff_t Offset(std::int64_t x, std::int64_t y) const {
    return ((y >> kBits) * in_.stride) + ((x >> kBits) * pixel_bytes_);
  }
  std::int64_t SourceX(std::int64_t x, std::int64_t y) const {
    return rotation_.x + (x * rotation_.cosine) + (y * rotation_.sine);
  }
  std::int64_t SourceY(std::int64_t x, std::int64_t y) const {
    return rotation_.y - (x * rotation_.sine) + (y * rotation_.cosine);
  }

  // Just above or left of the input, a source keeps its fraction, as it does in ffmpeg.
  void WritePixels(Span span, int y, std::uint8_t* row) const {
    const int samples = pixel_bytes_ / static_cast<int>(sizeof(Sample));
    const std::uint32_t fraction_mask = rotation_.bilinear ? Rotation::kOne - 1 : 0;
    auto* __restrict out = reinterpret_cast<Sample*>(row) + (span.begin * samples);
    for (int x = span.begin; x < span.end; ++x) {
      const std::int64_t from_x = SourceX(x, y);
      const std::int64_t from_y = SourceY(x, y);
      const int left = std::clamp(static_cast<int>(from_x >> kBits), 0, in_.width - 1);
      const int top = std::clamp(static_cast<int>(from_y >> kBits), 0, in_.height - 1);
      const int right = left + 1 < in_.width ? samples : 0;
      const auto across = [&](const Sample* pair) {
        return Blend((pair[0] << spare_bits_) & 0xFFFF, (pair[right] << spare_bits_) & 0xFFFF,
                     from_x & fraction_mask);
      };
      const Sample* upper = in_.row<Sample>(top) + (left * samples);
      const Sample* lower = in_.row<Sample>(std::min(top + 1, in_.height - 1)) + (left * samples);
      for (int i = 0; i < samples; ++i) {
        *out++ = Blend(across(upper + i), across(lower + i), from_y & fraction_mask) >> spare_bits_;
      }
    }
  }

  HWY_INLINE Words Resample(const std::array<const std::uint8_t*, kGroups>& corners, Position x,
                            Position y) const {
    const Words moves = x.whole * hn::Set(kWords, 0x0101 * pixel_bytes_);
    const auto shuffle = hn::Load(kBytes, first_pairs_) + hn::BitCast(kBytes, moves);
    const auto pairs_at = [&](std::ptrdiff_t offset) HWY_ATTR {
      const auto blocks = LoadBlocks(kBytes, [&](int group) { return corners[group] + offset; });
      return hn::BitCast(kWords, hn::TableLookupBytes(blocks, shuffle));
    };

    // Every lane moves down a row at a time, until it has gone `y.whole` rows.
    std::ptrdiff_t offset = in_.stride;
    Words upper = pairs_at(0);
    Words lower = pairs_at(offset);
    Words left_to_go = y.whole;
    for (int i = 0; i < y_.reach; ++i) {
      const auto moving = hn::BitCast(hn::RebindToSigned<decltype(kWords)>(), left_to_go) >
                          hn::Zero(hn::RebindToSigned<decltype(kWords)>());
      offset += in_.stride;
      upper = hn::IfThenElse(hn::RebindMask(kWords, moving), lower, upper);
      lower = hn::IfThenElse(hn::RebindMask(kWords, moving), pairs_at(offset), lower);
      left_to_go -= hn::Set(kWords, 1);
    }
    if (!rotation_.bilinear) return Left(upper);
    return Blend(Blend(Left(upper), Right(upper), x.fraction),
                 Blend(Left(lower), Right(lower), x.fraction), y.fraction);
  }

  // Pairs of 16-bit samples fill two lanes, of which only the first comes to anything.
  HWY_INLINE Words Left(Words pairs) const {
    return sizeof(Sample) == 1 ? hn::ShiftLeft<8>(pairs) : hn::ShiftLeftSame(pairs, spare_bits_);
  }
  HWY_INLINE Words Right(Words pairs) const {
    if constexpr (sizeof(Sample) == 1) return pairs & hn::Set(kWords, 0xFF00);
    return Left(hn::BitCast(kWords, hn::ShiftRight<16>(hn::BitCast(kPairs, pairs))));
  }

  HWY_INLINE void Store(Words blended, std::uint8_t* out) const {
    if (group_pixels_ * pixel_bytes_ == kGroupBytes) return Pack(blended, out);
    // Pixels of three samples leave the last quarter of each group unused.
    constexpr int kUsedBytes = kGroupBytes / 4 * 3;
    HWY_ALIGN std::uint8_t groups[kGroups][kGroupBytes];
    Pack(blended, groups[0]);
    for (int i = 0; i < kGroups; ++i) std::memcpy(out + (i * kUsedBytes), groups[i], kUsedBytes);
  }

  HWY_INLINE void Pack(Words blended, std::uint8_t* out) const {
    if constexpr (sizeof(Sample) == 1) {
      const hn::RebindToSigned<decltype(kWords)> d;
      StoreAs(hn::BitCast(d, hn::ShiftRight<8>(blended)), d, out);
    } else {
      const hn::RebindToSigned<decltype(kPairs)> d;
      const auto both = hn::BitCast(d, hn::ShiftRightSame(blended, spare_bits_));
      StoreAs(both & hn::Set(d, 0xFFFF), d, reinterpret_cast<Sample*>(out));
    }
  }

  ConstPlane in_;
  Rotation rotation_;
  int pixel_bytes_;
  int group_pixels_;
  int spare_bits_;
  Coordinate x_;
  Coordinate y_;
  // The shuffle that gives every pixel of a group the pairs at its corner.
  HWY_ALIGN std::uint8_t first_pairs_[2 * kWordLanes];
};

// It goes by tiles, as a whole row may cross more of the input than stays in cache for the next.
template <class Sample>
void RotateTiles(const Resampler<Sample>& resampler, const Plane& out, int begin, int end,
                 const std::uint8_t* background) {
  constexpr int kTileVectors = 256 / kWordLanes;
  const int step = resampler.vector_pixels();
  for (int top = begin; top < end; top += kTileRows) {
    const int rows = std::min(kTileRows, end - top);
    std::array<Span, kTileRows> left_to_do;
    for (int i = 0; i < rows; ++i) left_to_do[i] = resampler.WriteEdges(top + i, out, background);

    for (int right = 0; right < out.width;) {
      right += kTileVectors * step;
      for (int i = 0; i < rows; ++i) {
        Span& span = left_to_do[i];
        if (span.begin >= std::min(right, span.end)) continue;
        const int count = std::min((span.end - span.begin) / step, kTileVectors);
        resampler.WriteVectors(span.begin, top + i, count, out);
        span.begin += count * step;
        if (span.begin == span.end || span.end - span.begin >= step) continue;
        resampler.WriteVectors(span.end - step, top + i, 1, out);
        span.begin = span.end;
      }
    }
  }
}

void RotateRows(const ConstPlane& in, const Plane& out, int begin, int end, int depth,
                const Rotation& rotation, const std::uint8_t* background) {
  if (depth > 8) {
    RotateTiles(Resampler<std::uint16_t>(in, depth, rotation), out, begin, end, background);
  } else {
    RotateTiles(Resampler<std::uint8_t>(in, depth, rotation), out, begin, end, background);
  }
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(RotateRows);
void RotateRows(const ConstPlane& in, const Plane& out, int begin, int end, int depth,
                const Rotation& rotation, const std::uint8_t* background) {
  HWY_DYNAMIC_DISPATCH(RotateRows)(in, out, begin, end, depth, rotation, background);
}

}  // namespace fgraph::kernels
#endif
