#include "video/geometry/kernels/magnify.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "fgraph/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "video/geometry/kernels/magnify.cc"
#include <hwy/foreach_target.h>

#include "fgraph/simd-inl.h"

#ifndef FGRAPH_KERNELS_MAGNIFY_TAPS_
#define FGRAPH_KERNELS_MAGNIFY_TAPS_
namespace fgraph::kernels {

// Across a row, so many taps are taken at once on every processor, so that sums round alike.
inline constexpr int kTapRun = 4;

// Output i is the sum of `count` inputs from `first[i]` on, each times its weight.
struct WindowTaps {
  int count = 0;
  int pitch = 0;  // Weights for each output: whole runs, filled up with 0.
  std::vector<int> first;
  std::vector<float> weights;
  // The same weights, a row for each tap, if there is one run and `first` never rises by over 1.
  std::vector<float> by_tap;
};

}  // namespace fgraph::kernels
#endif

HWY_BEFORE_NAMESPACE();
namespace fgraph::kernels::HWY_NAMESPACE {
namespace {

using Floats = hn::ScalableTag<float>;

// Columns [begin, end) of output row `y`. Both are multiples of kPaddedPixels.
template <class Sample>
void Down(const InputRows& in, const WindowTaps& taps, int y, int begin, int end,
          const Sample** rows, float* out) {
  const Floats d;
  constexpr int kStep = kLanes<Floats>;
  const int count = taps.count;
  const float* weights = &taps.weights[std::size_t{1} * y * taps.pitch];
  for (int t = 0; t < count; ++t) rows[t] = in.row<Sample>(taps.first[y] + t);
  for (int x = begin; x < end; x += 4 * kStep) {
    hn::Vec<Floats> sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (int t = 0; t < count; ++t) {
      const auto weight = hn::Set(d, weights[t]);
      for (int i = 0; i < 4; ++i) {
        sums[i] = hn::Add(sums[i], hn::Mul(LoadAs(d, rows[t] + x + (i * kStep)), weight));
      }
    }
    for (int i = 0; i < 4; ++i) hn::StoreU(sums[i], d, out + x + (i * kStep));
  }
}

// Where it enlarges, the inputs for a vector of outputs lie within a vector. It adds them up in the
// order that Across() does.
void AcrossByShuffles(const float* in, const WindowTaps& taps, float* out) {
  const Floats d;
  const hn::RebindToSigned<Floats> ints;
  const int* first = taps.first.data();
  const float* weights = taps.by_tap.data();
  for (int x = 0, width = static_cast<int>(taps.first.size()); x < width; x += kLanes<Floats>) {
    const auto lanes =
        hn::IndicesFromVec(d, hn::Sub(hn::LoadU(ints, first + x), hn::Set(ints, first[x])));
    const auto tap = [&](int t) HWY_ATTR {
      return hn::Mul(hn::TableLookupLanes(hn::LoadU(d, in + first[x] + t), lanes),
                     hn::LoadU(d, weights + (t * width) + x));
    };
    hn::StoreU(hn::Add(hn::Add(tap(0), tap(2)), hn::Add(tap(1), tap(3))), d, out + x);
  }
}

// With kPitch other than 0, the compiler knows it.
template <int kPitch>
void Across(const float* in, const WindowTaps& taps, float* out) {
  const hn::FixedTag<float, kTapRun> d;
  const auto fold = [d](auto a, auto b) HWY_ATTR {
    return hn::Add(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b));
  };
  const int pitch = kPitch != 0 ? kPitch : taps.pitch;
  const int* first = taps.first.data();
  const float* weights = taps.weights.data();
  for (int x = 0, width = static_cast<int>(taps.first.size()); x < width; x += 4) {
    const auto run = [&](int i, int t) HWY_ATTR {
      return hn::Mul(hn::LoadU(d, in + first[x + i] + t), hn::LoadU(d, weights + (i * pitch) + t));
    };
    hn::Vec<decltype(d)> sums[4] = {run(0, 0), run(1, 0), run(2, 0), run(3, 0)};
    for (int t = kTapRun; t < pitch; t += kTapRun) {
      for (int i = 0; i < 4; ++i) sums[i] = hn::Add(sums[i], run(i, t));
    }
    hn::StoreU(fold(fold(sums[0], sums[2]), fold(sums[1], sums[3])), d, out + x);
    weights += 4 * pitch;
  }
}

template <class Sample>
void MagnifyRows(const Strip& strip, int p, const WindowTaps& across, const WindowTaps& down,
                 int max) {
  const Floats d;
  const InputRows& in = strip.in[p];
  const int width = strip.out[p].width;
  auto* tall = reinterpret_cast<float*>(strip.scratch);
  float* wide = tall + PaddedWidth(in.width) + kPaddedPixels;
  auto** rows = reinterpret_cast<const Sample**>(wide + PaddedWidth(width));

  const int begin = across.first.front() / kPaddedPixels * kPaddedPixels;
  const int end = PaddedWidth(across.first.back() + across.count);
  std::fill_n(tall + end, kTapRun, 0);  // A weight of 0 would not cancel a NaN.
  const auto most = hn::Set(d, static_cast<float>(max));
  for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
    Down(in, down, y, begin, end, rows, tall);
    if (!across.by_tap.empty()) {
      AcrossByShuffles(tall, across, wide);
    } else if (across.pitch == 2 * kTapRun) {
      Across<2 * kTapRun>(tall, across, wide);
    } else {
      Across<0>(tall, across, wide);
    }
    Sample* out = strip.out[p].row<Sample>(y);
    for (int x = 0; x < width; x += kLanes<Floats>) {
      StoreAs(hn::Min(hn::LoadU(d, wide + x), most), d, out + x);
    }
  }
}

void MagnifyPlane(const Strip& strip, int p, const WindowTaps& across, const WindowTaps& down,
                  int max) {
  (max > UINT8_MAX ? MagnifyRows<std::uint16_t> : MagnifyRows<std::uint8_t>)(strip, p, across, down,
                                                                             max);
}

}  // namespace
}  // namespace fgraph::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fgraph::kernels {
namespace {

HWY_EXPORT(MagnifyPlane);

double CatmullRom(double distance) {
  const double x = std::min(std::fabs(distance), 2.0);
  return x < 1 ? (((1.5 * x) - 2.5) * x * x) + 1 : (((((-0.5 * x) + 2.5) * x) - 4) * x) + 2;
}

// Output i stands for the span from `start + i * step` to the next, of a line of `length` inputs.
// Beyond the ends of the line, its end samples are repeated.
WindowTaps TapsFor(int length, double start, double step, int outputs) {
  const double stretch = std::max(step, 1.0);
  const int span = static_cast<int>(std::ceil(4 * stretch));
  WindowTaps taps;
  taps.count = std::min(span, length);
  taps.pitch = (taps.count + kTapRun - 1) / kTapRun * kTapRun;
  taps.first.resize(outputs);
  taps.weights.resize(std::size_t{1} * outputs * taps.pitch);
  for (int i = 0; i < outputs; ++i) {
    const double centre = std::min(start + ((i + 0.5) * step) - 0.5, 1.0 * length);
    const int leftmost = static_cast<int>(std::floor(centre - (2 * stretch))) + 1;
    taps.first[i] = std::clamp(leftmost, 0, length - taps.count);
    float* weights = &taps.weights[std::size_t{1} * i * taps.pitch];
    double total = 0;
    for (int at = leftmost; at < leftmost + span; ++at) {
      const double weight = CatmullRom((at - centre) * (1 / stretch));
      weights[std::clamp(at - taps.first[i], 0, taps.count - 1)] += static_cast<float>(weight);
      total += weight;
    }
    for (int t = 0; t < taps.count; ++t) weights[t] *= static_cast<float>(1 / total);
  }
  return taps;
}

void ArrangeByTap(WindowTaps& taps) {
  const auto leaps = [](int a, int b) { return b - a > 1; };
  if (taps.pitch != kTapRun || std::ranges::adjacent_find(taps.first, leaps) != taps.first.end())
    return;
  taps.by_tap.resize(taps.weights.size());
  for (std::size_t i = 0; i < taps.weights.size(); ++i) {
    taps.by_tap[((i % kTapRun) * taps.first.size()) + (i / kTapRun)] = taps.weights[i];
  }
}

// The taps of planes of one size.
struct PlaneTaps {
  PlaneTaps(const FrameShape& from, Window window, Size size, int p) {
    const PixelLayout& layout = PixelLayout::Of(from.pixel_format);
    across =
        TapsFor(layout.PlaneWidth(p, from.width), std::ldexp(window.x, -layout.planes[p].shift_x),
                window.width / size.width, PaddedWidth(layout.PlaneWidth(p, size.width)));
    ArrangeByTap(across);
    down =
        TapsFor(layout.PlaneHeight(p, from.height), std::ldexp(window.y, -layout.planes[p].shift_y),
                window.height / size.height, layout.PlaneHeight(p, size.height));
  }

  WindowTaps across;
  WindowTaps down;
};

class Magnifier final : public RowKernel {
 public:
  Magnifier(const FrameShape& from, Window window, Size size)
      : RowKernel(TraitsFor(from, size)), layout_(&PixelLayout::Of(from.pixel_format)) {
    taps_.emplace_back(from, window, size, 0);
    if (layout_->chroma_shift_x + layout_->chroma_shift_y > 0) {
      taps_.emplace_back(from, window, size, 1);
    }
  }

  RowRange Source(RowRange rows) const override {
    RowRange all = {INT32_MAX, 0};
    for (int p = 0; p < std::ssize(taps_); ++p) {
      const WindowTaps& down = taps_[p].down;
      const int shift = layout_->planes[p].shift_y;
      const int last = layout_->PlaneHeight(p, rows.end) - 1;
      all.begin = std::min(all.begin, down.first[rows.begin >> shift] << shift);
      all.end = std::max(all.end, (down.first[last] + down.count) << shift);
    }
    return all;
  }

  void Run(const Strip& strip) const override {
    for (int p = 0; p < layout_->plane_count; ++p) {
      const PlaneTaps& taps = p == 1 || p == 2 ? taps_.back() : taps_.front();
      HWY_DYNAMIC_DISPATCH(MagnifyPlane)(strip, p, taps.across, taps.down, layout_->max_value());
    }
  }

 private:
  // The scratch holds a row after each pass, and a pointer to each row that the first pass reads.
  static KernelTraits TraitsFor(const FrameShape& from, Size size) {
    const int floats = PaddedWidth(from.width) + kPaddedPixels + PaddedWidth(size.width);
    return {.scratch_bytes = (floats * sizeof(float)) + (from.height * sizeof(void*)),
            .output = FrameShape{from.pixel_format, size.width, size.height}};
  }

  const PixelLayout* layout_;
  std::vector<PlaneTaps> taps_;  // For whole planes, and then for any that are subsampled.
};

}  // namespace

Kernel Magnify(const FrameShape& from, Window window, Size size) {
  return std::make_shared<Magnifier>(from, window, size);
}

}  // namespace fgraph::kernels
#endif
