#include "video/blur/kernels/box.h"

#include <algorithm>
#include <array>
#include <utility>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/blur/kernels/box.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

// From one window to the next, a sample enters and a sample leaves. Down the columns, that updates
// a row of sums. Along a row, the sums are the prefix sums of those differences. Lanes are
// unsigned and may wrap on the way; they have 16 bits if a window's sum fits, and otherwise 32.

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

// Turns the sums of windows into samples.
template <class D>
class Divider {
 public:
  Divider(D d, Box box) {
    const std::int64_t reciprocal = std::max(((1 << 16) + box.radius) / box.length(), 1);
    const std::int64_t too_bright = (std::int64_t{1} << (box.depth + 16)) - (1 << 15);
    // In 16 bits it is doubled, which leaves a bit of the product to round by.
    reciprocal_ = hn::Set(d, static_cast<Lane>(sizeof(Lane) == 2 ? 2 * reciprocal : reciprocal));
    max_sum_ = hn::Set(d, static_cast<Lane>((too_bright - 1) / reciprocal));
  }

  HWY_INLINE hn::Vec<D> operator()(hn::Vec<D> sum) const {
    if constexpr (sizeof(Lane) == 2) {
      return hn::AverageRound(hn::MulHigh(sum, reciprocal_), hn::Zero(D()));
    } else {
      // Only in windows this long can a reciprocal that was rounded up take white out of range.
      const auto product = hn::Mul(hn::Min(sum, max_sum_), reciprocal_);
      return hn::ShiftRight<16>(hn::Add(product, hn::Set(D(), 1 << 15)));
    }
  }

 private:
  using Lane = hn::TFromD<D>;

  hn::Vec<D> reciprocal_;
  hn::Vec<D> max_sum_;
};

// StoreAs() for unsigned lanes whose values fit.
template <class D, class Sample>
HWY_INLINE void StoreNarrowed(hn::Vec<D> v, D /*d*/, Sample* to) {
  if constexpr (sizeof(hn::TFromD<D>) == 2 && sizeof(Sample) == 1) {
    const hn::Rebind<Sample, D> samples;
    hn::StoreU(hn::TruncateTo(samples, v), samples, to);
  } else {
    const hn::RebindToSigned<D> di;
    StoreAs(hn::BitCast(di, v), di, to);
  }
}

// Cuts the vector into groups of `kBytes`, and fills each with its last lane. With `kToNext`, that
// lane fills the next group instead, from every even group to an odd one; the even ones become 0.
template <int kBytes, bool kToNext, class D>
HWY_INLINE hn::Vec<D> SpreadLast(D d, hn::Vec<D> v) {
  constexpr int kLaneBytes = sizeof(hn::TFromD<D>);
  constexpr std::uint8_t kZero = 0x80;
  const hn::Repartition<std::uint8_t, D> bytes;
  alignas(kAlignment) static constexpr auto kSources = [] {
    std::array<std::uint8_t, kAlignment> sources = {};
    for (int i = 0; i < kAlignment; ++i) {
      const int group = i / kBytes;
      const int end = (kToNext ? group : group + 1) * kBytes;
      sources[i] = kToNext && group % 2 == 0 ? kZero : end - kLaneBytes + (i % kLaneBytes);
    }
    return sources;
  }();
  const auto sources = hn::Load(bytes, kSources.data());
  if constexpr ((kToNext ? 2 * kBytes : kBytes) <= kBlockBytes) {
    const auto in_block = hn::And(sources, hn::Set(bytes, kZero | (kBlockBytes - 1)));
    return hn::BitCast(d, hn::TableLookupBytesOr0(hn::BitCast(bytes, v), in_block));
  } else {
#if HWY_TARGET == HWY_AVX3_DL
    const auto wanted = hn::Ne(sources, hn::Set(bytes, kZero));
    return {_mm512_maskz_permutexvar_epi8(wanted.raw, sources.raw, v.raw)};
#else
    // What is left has vectors of two blocks.
    const auto ends = SpreadLast<kBlockBytes, false>(d, v);
    return kToNext ? hn::ConcatLowerLower(d, ends, hn::Zero(d))
                   : hn::ConcatUpperUpper(d, ends, ends);
#endif
  }
}

// In each lane, the sum of the lanes up to and including it.
template <class D, int kBytes = sizeof(hn::TFromD<D>)>
HWY_INLINE hn::Vec<D> PrefixSums(D d, hn::Vec<D> v) {
  if constexpr (kBytes == sizeof(v)) {
    return v;
  } else {
    return PrefixSums<D, 2 * kBytes>(d, hn::Add(v, SpreadLast<kBytes, true>(d, v)));
  }
}

template <class D>
HWY_INLINE hn::Vec<D> BroadcastLast(D d, hn::Vec<D> v) {
  return SpreadLast<sizeof(v), false>(d, v);
}

// One pass along `row`, which has margins for its mirror images. Meanwhile it fetches `upcoming`.
template <class D, class Out, class Sample>
HWY_INLINE void AverageRow(D d, int radius, Divider<D> divide, hn::TFromD<D>* row, int width,
                           Out* out, const Sample* upcoming) {
  for (int x = 0; x <= radius; x += kLanes<D>) {
    hn::StoreU(hn::Reverse(d, hn::LoadU(d, row + x)), d, row - x - kLanes<D>);
    hn::StoreU(hn::Reverse(d, hn::LoadU(d, row + width - x - kLanes<D>)), d, row + width + x);
  }
  const auto* leaving = row - radius - 1;
  const auto* entering = row + radius;

  // The sum of the window before the first.
  auto total = hn::Zero(d);
  for (const auto* from = leaving; from < entering; from += kLanes<D>) {
    const auto inside = hn::FirstN(d, std::min<std::ptrdiff_t>(entering - from, kLanes<D>));
    total = hn::Add(total, hn::IfThenElseZero(inside, hn::LoadU(d, from)));
  }
  total = BroadcastLast(d, PrefixSums(d, total));

  for (int x = 0; x < width; x += kLanes<D>) {
    __builtin_prefetch(upcoming + x);
    const auto gains =
        PrefixSums(d, hn::Sub(hn::LoadU(d, entering + x), hn::LoadU(d, leaving + x)));
    StoreNarrowed(divide(hn::Add(total, gains)), d, out + x);
    total = hn::Add(total, BroadcastLast(d, gains));
  }
}

// The scratch is two rows, each with `margin` lanes on both sides.
template <class Sample, class Lane>
void AcrossAs(Box box, int times, int margin, const PlaneStrip& strip) {
  using D = hn::ScalableTag<Lane>;
  const D d;
  const Divider divide(d, box);
  const int width = strip.in.width;
  Lane* row = reinterpret_cast<Lane*>(strip.scratch) + margin;
  Lane* next = row + PaddedWidth(width) + (2 * margin);
  for (int y = strip.rows.begin; y < strip.rows.end; ++y) {
    const Sample* in = strip.in.row<Sample>(y);
    const Sample* upcoming = strip.in.row<Sample>(y + 1);
    for (int x = 0; x < width; x += kLanes<D>) hn::Store(LoadAs(d, in + x), d, row + x);
    for (int pass = 1; pass < times; ++pass) {
      AverageRow(d, box.radius, divide, row, width, next, upcoming);
      std::swap(row, next);
    }
    AverageRow(d, box.radius, divide, row, width, strip.out.row<Sample>(y), upcoming);
  }
}

// The scratch holds the sums of the next row's windows, short of their lowest samples.
template <class Sample, class Lane>
void DownAs(Box box, const PlaneStrip& strip) {
  using D = hn::ScalableTag<Lane>;
  const D d;
  const Divider divide(d, box);
  const int width = strip.in.width;
  const auto mirrored = [&strip](int y) {
    return strip.in.row<Sample>(y < 0 ? -1 - y : std::min(y, (2 * strip.in.height) - 1 - y));
  };
  Lane* const sums = reinterpret_cast<Lane*>(strip.scratch);

  if (!strip.resumed) {
    std::fill_n(sums, PaddedWidth(width), 0);
    for (int y = strip.rows.begin - box.radius; y < strip.rows.begin + box.radius; ++y) {
      const Sample* in = mirrored(y);
      for (int x = 0; x < width; x += kLanes<D>) {
        hn::Store(hn::Add(hn::Load(d, sums + x), LoadAs(d, in + x)), d, sums + x);
      }
    }
  }
  for (int y = strip.rows.begin; y < strip.rows.end; ++y) {
    const Sample* entering = mirrored(y + box.radius);
    const Sample* leaving = mirrored(y - box.radius);
    Sample* out = strip.out.row<Sample>(y);
    const Sample* upcoming = strip.out.row<Sample>(y + 1);
    for (int x = 0; x < width; x += kLanes<D>) {
      __builtin_prefetch(upcoming + x);
      const auto sum = hn::Add(hn::Load(d, sums + x), LoadAs(d, entering + x));
      hn::Store(hn::Sub(sum, LoadAs(d, leaving + x)), d, sums + x);
      StoreNarrowed(divide(sum), d, out + x);
    }
  }
}

// Calls `body` with a value of the samples' type and one of the lanes'.
template <class Body>
void WithTypes(Box box, Body body) {
  const bool narrow = std::int64_t{box.length()} * ((1 << box.depth) - 1) <= UINT16_MAX;
  if (box.depth == 8) {
    narrow ? body(std::uint8_t{}, std::uint16_t{}) : body(std::uint8_t{}, std::uint32_t{});
  } else {
    narrow ? body(std::uint16_t{}, std::uint16_t{}) : body(std::uint16_t{}, std::uint32_t{});
  }
}

void Across(Box box, int times, int margin, const PlaneStrip& strip) {
  WithTypes(box, [&]<class Sample, class Lane>(Sample, Lane) {
    AcrossAs<Sample, Lane>(box, times, margin, strip);
  });
}

void Down(Box box, const PlaneStrip& strip) {
  WithTypes(box, [&]<class Sample, class Lane>(Sample, Lane) { DownAs<Sample, Lane>(box, strip); });
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(Across);
PlaneKernel AverageAcross(Box box, int width, int times) {
  const int margin = PaddedWidth(box.radius + 1);
  return {.scratch_bytes = 2 * sizeof(std::uint32_t) * (PaddedWidth(width) + (2 * margin)),
          .run = [box, times, margin](const PlaneStrip& strip) {
            HWY_DYNAMIC_DISPATCH(Across)(box, times, margin, strip);
          }};
}

HWY_EXPORT(Down);
PlaneKernel AverageDown(Box box, int width) {
  return {.halo = box.radius,
          .scratch_bytes = sizeof(std::uint32_t) * PaddedWidth(width),
          .run = [box](const PlaneStrip& strip) { HWY_DYNAMIC_DISPATCH(Down)(box, strip); }};
}

}  // namespace fgraph::kernels
#endif
