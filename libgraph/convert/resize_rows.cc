#include "convert/resize_rows.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "fgraph/row_kernel.h"
#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "convert/resize_rows.cc"
#include <hwy/foreach_target.h>

#include "convert/words-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using internal::Taps;
using Tables = ResizeAcross::Tables;

// ---- Down.

template <class In, class Out>
void Down(const std::uint8_t* const* rows, const std::int16_t* weights, int count, int depth,
          const Narrowing& narrowing, Out* out, int width) {
  const WordLoader load(depth);
  const WordStorer store(narrowing.shift, narrowing.max);
  const Sums offsets = {hn::Add(hn::LoadDup128(kSums, narrowing.offsets.data()), store.offset()),
                        hn::Add(hn::LoadDup128(kSums, &narrowing.offsets[4]), store.offset())};
  for (int x = 0; x < width; x += 2 * kWordLanes) {
    Sums sums[2] = {offsets, offsets};
    for (int t = 0; t < count; t += 2) {
      std::int32_t pair = 0;
      std::memcpy(&pair, weights + t, sizeof(pair));
      const Words both = hn::BitCast(kWords, hn::Set(kSums, pair));
      const In* a = reinterpret_cast<const In*>(rows[t]) + x;
      const In* b = reinterpret_cast<const In*>(rows[t + 1]) + x;
      sums[0].Add(Pairs(load(a), load(b)), both);
      sums[1].Add(Pairs(load(a + kWordLanes), load(b + kWordLanes)), both);
    }
    store(sums[0], out + x);
    store(sums[1], out + x + kWordLanes);
  }
}

void DownRows(const std::uint8_t* const* rows, const std::int16_t* weights, int count, int depth,
              const Narrowing& narrowing, std::uint8_t* out, int width) {
  const auto to = [&](auto* typed) HWY_ATTR {
    if (depth == 8) return Down<std::uint8_t>(rows, weights, count, depth, narrowing, typed, width);
    Down<std::uint16_t>(rows, weights, count, depth, narrowing, typed, width);
  };
  if (narrowing.max == 0) return to(reinterpret_cast<std::int16_t*>(out));
  narrowing.max == 255 ? to(out) : to(reinterpret_cast<std::uint16_t*>(out));
}

// ---- Across, where neighbouring outputs draw on a window that one shuffle can reach.
//
// Each output has a lane of 32 bits, into which a shuffle brings two of its inputs. The next two
// come by the same shuffle from a window two samples further on.

#if HWY_TARGET == HWY_AVX3_DL

// Outputs that share a window, and the samples in the smaller and the larger kind of window.
constexpr int kGroup = 16;
constexpr std::array kWindows = {32, 64};

template <int kWindow>
HWY_INLINE Words Shuffle(const std::int16_t* in, const int* starts, const std::uint8_t* shuffles) {
  const __m512i index = _mm512_loadu_si512(shuffles);
  const __m512i first = _mm512_loadu_si512(in + starts[0]);
  if constexpr (kWindow == 32) return {_mm512_maskz_permutexvar_epi8(~0ULL, index, first)};
  return {_mm512_permutex2var_epi8(first, index, _mm512_loadu_si512(in + starts[0] + 32))};
}

#else

constexpr int kGroup = 4;
constexpr std::array kWindows = {8, 8};

template <int kWindow>
HWY_INLINE Words Shuffle(const std::int16_t* in, const int* starts, const std::uint8_t* shuffles) {
  const hn::Full128<std::int16_t> block;
#if HWY_TARGET == HWY_AVX2
  const Words windows =
      hn::Combine(kWords, hn::LoadU(block, in + starts[1]), hn::LoadU(block, in + starts[0]));
#else
  const Words windows = hn::LoadU(block, in + starts[0]);
#endif
  const hn::ScalableTag<std::uint8_t> bytes;
  return hn::BitCast(kWords,
                     hn::TableLookupBytes(hn::BitCast(bytes, windows), hn::LoadU(bytes, shuffles)));
}

#endif

template <class D, class Out>
HWY_INLINE void StoreSums(hn::Vec<D> sums, D d, const Narrowing& narrowing, Out* out, int x) {
  sums = hn::Add(sums, hn::LoadU(d, narrowing.offsets.data() + (kLanes<D> < 8 ? x % 8 : 0)));
  sums = ShiftDown(d, sums, narrowing.shift);
  if constexpr (sizeof(Out) > 1) sums = hn::Min(sums, hn::Set(d, narrowing.max));
  StoreAs(sums, d, out + x);
}

// With kSteps other than 0, the compiler knows how many there are.
template <class Out, int kWindow, int kSteps>
void ByShuffles(const Tables& tables, const std::int16_t* in, const Narrowing& shared,
                std::uint8_t* out) {
  const Narrowing narrowing = shared;
  const int steps = kSteps != 0 ? kSteps : tables.steps;
  const int* starts = tables.starts.data();
  const std::uint8_t* shuffles = tables.shuffles.data();
  const std::int16_t* weights = tables.weights.data();
  for (int x = 0, width = tables.width; x < width; x += kSumLanes) {
    auto sums = hn::Zero(kSums);
    for (int step = 0; step < steps; ++step, weights += kWordLanes) {
      const Words pairs =
          Shuffle<kWindow>(in + (2 * step), starts + (x / kGroup), shuffles + (4 * x));
      sums = hn::Add(sums, PairwiseDot(kSums, pairs, hn::LoadU(kWords, weights)));
    }
    StoreSums(sums, kSums, narrowing, reinterpret_cast<Out*>(out), x);
  }
}

// ---- Across, where they lie far apart and each has many taps: eight of those at a time.

template <class Out>
void ByRuns(const Tables& tables, const std::int16_t* in, const Narrowing& shared,
            std::uint8_t* out) {
  const Narrowing narrowing = shared;
  const hn::Full128<std::int16_t> words;
  const hn::Full128<std::int32_t> d;
  const auto fold = [d](auto a, auto b) HWY_ATTR {
    return hn::Add(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b));
  };
  const int* starts = tables.starts.data();
  const std::int16_t* weights = tables.weights.data();
  for (int x = 0, width = tables.width, steps = tables.steps; x < width; x += 4) {
    hn::Vec<decltype(d)> sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (int step = 0; step < steps; ++step) {
      for (int i = 0; i < 4; ++i, weights += 8) {
        const auto run = hn::LoadU(words, in + starts[x + i] + (8 * step));
        sums[i] = hn::Add(sums[i], PairwiseDot(d, run, hn::LoadU(words, weights)));
      }
    }
    StoreSums(fold(fold(sums[0], sums[2]), fold(sums[1], sums[3])), d, narrowing,
              reinterpret_cast<Out*>(out), x);
  }
}

// ---- The tables for both.

// Padding repeats the last output.
int FirstTap(const Taps& taps, int x) {
  return taps.first[std::min<std::size_t>(x, taps.first.size() - 1)];
}

// In the order in which they are loaded: for `outputs` at once, `run` weights of each.
void LayWeights(const Taps& taps, int outputs, int run, Tables& tables) {
  tables.steps = (taps.count + run - 1) / run;
  tables.weights.assign(std::size_t{1} * tables.width * tables.steps * run, 0);
  for (int x = 0; x < std::ssize(taps.first); ++x) {
    for (int t = 0; t < taps.count; ++t) {
      const std::size_t load = (std::size_t{1} * (x / outputs) * tables.steps) + (t / run);
      tables.weights[(((load * outputs) + (x % outputs)) * run) + (t % run)] =
          taps.weights_of(x)[t];
    }
  }
}

template <class Out>
ResizeAcross::Function Choose(int window, int steps) {
  if (window > kWindows[1]) return ByRuns<Out>;
  if (window > kWindows[0]) return ByShuffles<Out, kWindows[1], 0>;
  if (steps == 2) return ByShuffles<Out, kWindows[0], 2>;
  return steps == 3 ? ByShuffles<Out, kWindows[0], 3> : ByShuffles<Out, kWindows[0], 0>;
}

std::pair<ResizeAcross::Function, ResizeAcross::Function> Lay(const Taps& taps, Tables& tables) {
  tables.width = PaddedWidth(static_cast<int>(taps.first.size()));
  int window = 0;
  for (int x = 0; x < tables.width; x += kGroup) {
    window = std::max(window, FirstTap(taps, x + kGroup - 1) - FirstTap(taps, x) + 2);
  }
  if (window > kWindows[1]) {
    LayWeights(taps, 4, 8, tables);
    for (int x = 0; x < tables.width; ++x) tables.starts.push_back(FirstTap(taps, x));
  } else {
    LayWeights(taps, kSumLanes, 2, tables);
    for (int x = 0; x < tables.width; ++x) {
      if (x % kGroup == 0) tables.starts.push_back(FirstTap(taps, x));
      const int at = 2 * (FirstTap(taps, x) - tables.starts.back());
      for (int byte = 0; byte < 4; ++byte) tables.shuffles.push_back(at + byte);
    }
  }
  return {Choose<std::uint8_t>(window, tables.steps), Choose<std::uint16_t>(window, tables.steps)};
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {

HWY_EXPORT(DownRows);
void ResizeDown(const std::uint8_t* const* rows, const std::int16_t* weights, int count, int depth,
                const Narrowing& narrowing, std::uint8_t* out, int width) {
  HWY_DYNAMIC_DISPATCH(DownRows)(rows, weights, count, depth, narrowing, out, width);
}

HWY_EXPORT(Lay);
ResizeAcross::ResizeAcross(const internal::Taps& taps) {
  std::tie(to_bytes_, to_words_) = HWY_DYNAMIC_DISPATCH(Lay)(taps, tables_);
}

}  // namespace fgraph::kernels
#endif
