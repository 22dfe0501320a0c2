#include "fgraph/interleave.h"

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/interleave.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_AVX3_DL

// Any rearrangement of the bytes of `kCount` vectors, by permutes that Highway 1.0 lacks. They
// take half the time of its shuffles within blocks.
template <class Sample, int kCount, bool kSplit>
class Permutation {
 public:
  Permutation() {
    for (int i = 0; i < kCount; ++i) {
      sources_[i] = _mm512_loadu_si512(&kSources[64 * i]);
      late_[i] = _mm512_movepi8_mask(sources_[i]);
    }
  }

  __m512i operator()(const __m512i (&v)[kCount], int i) const {
    const __m512i early = _mm512_permutex2var_epi8(v[0], sources_[i], v[1]);
    if constexpr (kCount == 3) {
      return _mm512_mask_permutexvar_epi8(early, late_[i], sources_[i], v[2]);
    } else if constexpr (kCount == 4) {
      return _mm512_mask_mov_epi8(early, late_[i],
                                  _mm512_permutex2var_epi8(v[2], sources_[i], v[3]));
    }
    return early;
  }

 private:
  static constexpr auto kSources = [] {
    constexpr int kSize = sizeof(Sample);
    std::array<std::uint8_t, 64 * kCount> sources = {};
    for (int planar = 0; planar < 64 * kCount; ++planar) {
      const int packed =
          ((((planar % 64 / kSize) * kCount) + (planar / 64)) * kSize) + (planar % kSize);
      sources[kSplit ? planar : packed] = kSplit ? packed : planar;
    }
    return sources;
  }();

  __m512i sources_[kCount];
  __mmask64 late_[kCount];
};

#endif

template <class Sample, int kCount>
void Split(const std::uint8_t* bytes, SampleRows rows, int width) {
  const auto* pixels = reinterpret_cast<const Sample*>(bytes);
  const auto row = [&](int i) { return reinterpret_cast<Sample*>(rows[i]); };
  const hn::ScalableTag<Sample> d;
  constexpr int kStep = kLanes<decltype(d)>;
  int x = 0;
#if HWY_TARGET == HWY_AVX3_DL
  const Permutation<Sample, kCount, true> permute;
  for (; x <= width - kStep; x += kStep) {
    __m512i v[kCount];
    for (int i = 0; i < kCount; ++i) v[i] = _mm512_loadu_si512(pixels + (x * kCount) + (i * kStep));
    for (int i = 0; i < kCount; ++i) _mm512_storeu_si512(row(i) + x, permute(v, i));
  }
#else
  for (; x <= width - kStep; x += kStep) {
    hn::Vec<decltype(d)> v[kCount];
    const Sample* from = pixels + (x * kCount);
    if constexpr (kCount == 2) hn::LoadInterleaved2(d, from, v[0], v[1]);
    if constexpr (kCount == 3) hn::LoadInterleaved3(d, from, v[0], v[1], v[2]);
    if constexpr (kCount == 4) hn::LoadInterleaved4(d, from, v[0], v[1], v[2], v[3]);
    for (int i = 0; i < kCount; ++i) hn::StoreU(v[i], d, row(i) + x);
  }
#endif
  for (; x < width; ++x) {
    for (int i = 0; i < kCount; ++i) row(i)[x] = pixels[(x * kCount) + i];
  }
}

template <class Sample, int kCount>
void Join(SampleRows rows, std::uint8_t* bytes, int width) {
  auto* pixels = reinterpret_cast<Sample*>(bytes);
  const auto row = [&](int i) { return reinterpret_cast<const Sample*>(rows[i]); };
  const hn::ScalableTag<Sample> d;
  constexpr int kStep = kLanes<decltype(d)>;
  int x = 0;
#if HWY_TARGET == HWY_AVX3_DL
  const Permutation<Sample, kCount, false> permute;
  for (; x <= width - kStep; x += kStep) {
    __m512i v[kCount];
    for (int i = 0; i < kCount; ++i) v[i] = _mm512_loadu_si512(row(i) + x);
    for (int i = 0; i < kCount; ++i) {
      _mm512_storeu_si512(pixels + (x * kCount) + (i * kStep), permute(v, i));
    }
  }
#else
  for (; x <= width - kStep; x += kStep) {
    hn::Vec<decltype(d)> v[kCount];
    for (int i = 0; i < kCount; ++i) v[i] = hn::LoadU(d, row(i) + x);
    Sample* to = pixels + (x * kCount);
    if constexpr (kCount == 2) hn::StoreInterleaved2(v[0], v[1], d, to);
    if constexpr (kCount == 3) hn::StoreInterleaved3(v[0], v[1], v[2], d, to);
    if constexpr (kCount == 4) hn::StoreInterleaved4(v[0], v[1], v[2], v[3], d, to);
  }
#endif
  for (; x < width; ++x) {
    for (int i = 0; i < kCount; ++i) pixels[(x * kCount) + i] = row(i)[x];
  }
}

void SplitRow(const std::uint8_t* pixels, SampleRows rows, int width, int samples, int bytes) {
  constexpr std::array kByBytes = {
      std::array{Split<std::uint8_t, 2>, Split<std::uint8_t, 3>, Split<std::uint8_t, 4>},
      std::array{Split<std::uint16_t, 2>, Split<std::uint16_t, 3>, Split<std::uint16_t, 4>}};
  kByBytes[bytes - 1][samples - 2](pixels, rows, width);
}

void JoinRow(SampleRows rows, std::uint8_t* pixels, int width, int samples, int bytes) {
  constexpr std::array kByBytes = {
      std::array{Join<std::uint8_t, 2>, Join<std::uint8_t, 3>, Join<std::uint8_t, 4>},
      std::array{Join<std::uint16_t, 2>, Join<std::uint16_t, 3>, Join<std::uint16_t, 4>}};
  kByBytes[bytes - 1][samples - 2](rows, pixels, width);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph {
namespace kernels {

HWY_EXPORT(SplitRow);
HWY_EXPORT(JoinRow);

}  // namespace kernels

void Deinterleave(const std::uint8_t* pixels, SampleRows rows, int width, int samples,
                  int sample_bytes) {
  using namespace kernels;
  HWY_DYNAMIC_DISPATCH(SplitRow)(pixels, rows, width, samples, sample_bytes);
}

void Interleave(SampleRows rows, std::uint8_t* pixels, int width, int samples, int sample_bytes) {
  using namespace kernels;
  HWY_DYNAMIC_DISPATCH(JoinRow)(rows, pixels, width, samples, sample_bytes);
}

}  // namespace fgraph
#endif
