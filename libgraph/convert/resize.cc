#include "convert/resize.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "convert/resize_rows.h"
#include "frame/buffer.h"
#include "frame/pool.h"

namespace fgraph::internal {
namespace {

using kernels::Narrowing;
using kernels::ResizeAcross;

// Between the passes, samples have this many bits, which leaves room for overshoot in a word.
// Those of 16 bits stay so.
constexpr int kMiddleDepth = 14;
constexpr int kDitherSide = 8;

// Bayer's ordered pattern, between 0 and 1.
double Dither(int x, int y) {
  int rank = 0;
  for (int bit = 0; (1 << bit) < kDitherSide; ++bit) {
    rank = (rank << 2) | ((((x ^ y) >> bit) & 1) << 1) | ((y >> bit) & 1);
  }
  return (rank + 0.5) / (kDitherSide * kDitherSide);
}

// One plane: down the picture to a row of words, then across it.
class PlaneResizer {
 public:
  static std::optional<PlaneResizer> For(const Resize& resize, int component) {
    const int p = resize.to.layout().components[component].plane;
    const bool chroma = !resize.to.layout().rgb && (component == 1 || component == 2);
    const auto lines = [&](const Coding& coding, ChromaSiting siting) {
      if (!chroma) siting = {};
      return std::pair(Line{coding.layout().PlaneWidth(p, coding.shape.width), siting.x},
                       Line{coding.layout().PlaneHeight(p, coding.shape.height), siting.y});
    };
    const auto [from_x, from_y] = lines(resize.from, resize.from_siting);
    const auto [to_x, to_y] = lines(resize.to, resize.to_siting);
    const Levels in = Levels::Of(resize.from, component);
    const Levels out = Levels::Of(resize.to, component);
    const int depth = resize.from.layout().depth;
    const int out_depth = resize.to.layout().depth;
    // What a shift cannot do of the change of levels is done by the last pass's weights.
    const double gain = std::ldexp(out.span / in.span, depth - out_depth);
    const bool across = from_x != to_x;

    PlaneResizer plane;
    plane.depth_ = depth;
    plane.copies_ = !across && from_y == to_y && depth == out_depth && gain == 1;
    std::optional<Taps> down = Taps::For(from_y, to_y, resize.interpolation, across ? 1 : gain);
    if (!down) return std::nullopt;
    plane.down_ = *std::move(down);
    const int last_depth = across ? std::max(depth, kMiddleDepth) : depth;
    if (across) {
      const std::optional<Taps> taps = Taps::For(from_x, to_x, resize.interpolation, gain);
      if (!taps) return std::nullopt;
      plane.across_.emplace(*taps);
      plane.middle_.shift = Taps::kBits + depth - last_depth;
      plane.middle_.offsets.fill(1 << (plane.middle_.shift - 1));
    }

    const int shift = Taps::kBits + last_depth - out_depth;
    const double zero = std::ldexp(in.zero, last_depth - depth) + (depth == 16 ? INT16_MIN : 0);
    const double offset =
        std::ldexp(out.zero, shift) - (zero * std::round(std::ldexp(gain, Taps::kBits)));
    for (int y = 0; y < kDitherSide; ++y) {
      Narrowing& last = plane.last_[y];
      last.shift = shift;
      last.max = resize.to.layout().max_value();
      for (int x = 0; x < std::ssize(last.offsets); ++x) {
        const double rounding = resize.dither && component < 3 ? Dither(x, y) : 0.5;
        last.offsets[x] =
            static_cast<std::int32_t>(std::round(offset + std::ldexp(rounding, shift)));
      }
    }
    return plane;
  }

  RowRange Source(RowRange rows) const {
    return {down_.first[rows.begin], down_.first[rows.end - 1] + down_.count};
  }

  std::size_t scratch_bytes(int from_width) const {
    return TapBytes() + (sizeof(std::int16_t) * (PaddedWidth(from_width) + ResizeAcross::kSlack));
  }

  void Run(const InputRows& in, const OutputRows& out, RowRange rows, std::uint8_t* scratch) const {
    const int count = RoundUp(down_.count, 2);
    auto** sources = reinterpret_cast<const std::uint8_t**>(scratch);
    auto* weights = reinterpret_cast<std::int16_t*>(sources + count);
    std::uint8_t* middle = scratch + TapBytes();
    for (int y = rows.begin; y < rows.end; ++y) {
      if (copies_) {
        CopyRow(in.row(y), out.row(y), out.row_bytes);
        continue;
      }
      for (int t = 0; t < count; ++t) {
        const bool real = t < down_.count;
        sources[t] = in.row(down_.first[y] + (real ? t : 0));
        weights[t] = real ? down_.weights_of(y)[t] : std::int16_t{0};
      }
      const Narrowing& last = last_[y % kDitherSide];
      if (across_) {
        kernels::ResizeDown(sources, weights, count, depth_, middle_, middle, in.width);
        across_->Run(reinterpret_cast<const std::int16_t*>(middle), last, out.row(y));
      } else {
        kernels::ResizeDown(sources, weights, count, depth_, last, out.row(y), in.width);
      }
    }
  }

 private:
  // For the rows and weights of one output row.
  std::size_t TapBytes() const {
    return RoundUp<std::size_t>((down_.count + 1) * (sizeof(void*) + sizeof(std::int16_t)),
                                kAlignment);
  }

  int depth_ = 8;
  bool copies_ = false;
  Taps down_;
  std::optional<ResizeAcross> across_;
  Narrowing middle_;
  std::array<Narrowing, kDitherSide> last_;  // By row.
};

// A plane that the input lacks is opaque alpha.
using PlaneResizers = std::array<std::optional<PlaneResizer>, 4>;

class Resizer final : public RowKernel {
 public:
  Resizer(const Resize& resize, KernelTraits traits, PlaneResizers planes)
      : RowKernel(traits),
        from_(&resize.from.layout()),
        to_(&resize.to.layout()),
        planes_(std::move(planes)) {}

  RowRange Source(RowRange rows) const override {
    RowRange all = {INT32_MAX, 0};
    for (int p = 0; p < to_->plane_count; ++p) {
      if (!planes_[p]) continue;
      const RowRange own =
          planes_[p]->Source({rows.begin >> to_->planes[p].shift_y, to_->PlaneHeight(p, rows.end)});
      all.begin = std::min(all.begin, own.begin << from_->planes[p].shift_y);
      all.end = std::max(all.end, own.end << from_->planes[p].shift_y);
    }
    return all;
  }

  void Run(const Strip& strip) const override {
    for (int p = 0; p < to_->plane_count; ++p) {
      if (planes_[p]) {
        planes_[p]->Run(strip.in[p], strip.out[p], strip.rows[p], strip.scratch);
        continue;
      }
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        FillOpaque(*to_, strip.out[p].row(y), strip.out[p].width);
      }
    }
  }

 private:
  const PixelLayout* from_;
  const PixelLayout* to_;
  PlaneResizers planes_;
};

}  // namespace

Kernel MakeKernel(const Resize& resize) {
  KernelTraits traits = {.output = resize.to.shape};
  PlaneResizers planes;
  const int shared =
      std::min(resize.from.layout().component_count, resize.to.layout().component_count);
  for (int c = 0; c < shared; ++c) {
    std::optional<PlaneResizer>& plane = planes[resize.to.layout().components[c].plane];
    plane = PlaneResizer::For(resize, c);
    if (!plane) return nullptr;
    traits.scratch_bytes =
        std::max(traits.scratch_bytes, plane->scratch_bytes(resize.from.shape.width));
  }
  return std::make_shared<Resizer>(resize, traits, std::move(planes));
}

}  // namespace fgraph::internal
