#include "video/drawing/falloff.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

namespace fgraph {
namespace {

// It brings any sample but black to white.
constexpr double kMaxGain = 65536;

// The cosine of an angle of up to 90 degrees, from its square: Taylor's series, in a form that
// vectorises and needs no root.
double CosineOfRoot(double square) {
  double sum = 1;
#pragma GCC unroll 9
  for (int n = 18; n > 0; n -= 2) sum = 1 - (sum * (square * (1.0 / (n * (n - 1)))));
  return sum;
}

// Some number of steps of the linear congruential generator of "Numerical Recipes". ffmpeg dithers
// with one step for each sample of the stream; leaps let any row start by itself.
struct Leap {
  std::uint32_t factor = 1;
  std::uint32_t term = 0;  // Also where it gets to from 0.

  static constexpr Leap Of(std::uint64_t steps) {
    Leap all;
    for (Leap power = {1664525, 1013904223}; steps != 0; steps /= 2, power = power.Then(power)) {
      if (steps % 2 != 0) all = all.Then(power);
    }
    return all;
  }
  constexpr std::uint32_t From(std::uint32_t state) const { return (state * factor) + term; }
  constexpr Leap Then(Leap next) const { return {factor * next.factor, next.From(term)}; }
};

// `dither` has a fraction of a level for each sample, in 32 bits.
template <class Sample>
void Shade(const Sample* in, const float* gains, const std::uint32_t* dither, Sample* out,
           int count, int zero, int depth) {
  const int fraction_bits = 30 - (sizeof(Sample) == 1 ? 8 : depth);
  const auto one = static_cast<float>(1 << fraction_bits);
  const auto max = static_cast<float>((1 << depth) - 1);
  for (int x = 0; x < count; ++x) {
    const float level = (gains[x] * static_cast<float>(in[x] - zero)) + static_cast<float>(zero);
    // The order of floats that are not negative is that of their bits.
    const int bits = std::clamp(std::bit_cast<int>(level), 0, std::bit_cast<int>(max));
    const int fixed = static_cast<int>(std::bit_cast<float>(bits) * one);
    const auto noise = static_cast<int>(dither[x] >> (32 - fraction_bits));
    out[x] = static_cast<Sample>((fixed + noise) >> fraction_bits);
  }
}

}  // namespace

// The gains of one plane. Rows that lie as far from the centre share theirs.
class Falloff::GainMap {
 public:
  GainMap(const Lens& lens, const FrameShape& shape, int plane) {
    const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
    const PixelLayout::PlaneInfo& info = layout.planes[plane];
    // As in ffmpeg, distances are whole pixels.
    const auto squares = [](int count, int shift, double centre, double scale) {
      std::vector<double> all(count);
      for (int i = 0; i < count; ++i) {
        const double distance = std::trunc(((i << shift) - centre) * scale);
        all[i] = std::isnan(distance) ? 0 : distance * distance;
      }
      return all;
    };
    const std::vector<double> across =
        squares(layout.PlaneWidth(plane, shape.width), info.shift_x, lens.x, lens.scale_x);
    const std::vector<double> down =
        squares(layout.PlaneHeight(plane, shape.height), info.shift_y, lens.y, lens.scale_y);
    std::vector<double> distinct = down;
    std::ranges::sort(distinct);
    distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());

    const std::size_t repeats = layout.planar ? 1 : layout.component_count;
    const std::size_t length = across.size() * repeats;
    const double rim = (std::pow(shape.width, 2) + std::pow(shape.height, 2)) / 4;
    gains_.resize(distinct.size() * length);
    for (std::size_t i = 0; i < distinct.size(); ++i) {
      float* row = &gains_[i * length];
      FillRow(lens, across, distinct[i], rim, row);
      for (std::size_t x = across.size(); repeats > 1 && x-- > 0;) {
        std::fill_n(row + (x * repeats), repeats, float{row[x]});
      }
    }
    for (const double square : down) {
      rows_.push_back(
          &gains_[(std::ranges::lower_bound(distinct, square) - distinct.begin()) * length]);
    }
  }

  const float* row(int y) const { return rows_[y]; }

 private:
  // All distances are squared.
  static void FillRow(const Lens& lens, std::span<const double> across, double down, double rim,
                      float* gains) {
    const double scale = lens.angle * lens.angle / rim;
    const auto natural = [=](double square) {
      const double cosine = CosineOfRoot(square * scale);
      return (cosine * cosine) * (cosine * cosine);
    };
    // The distances fall and then rise, so those within the rim are a single run.
    const auto within = [&](double square) { return square + down <= rim; };
    const std::size_t begin = std::ranges::find_if(across, within) - across.begin();
    const std::size_t end =
        std::ranges::find_if_not(across.subspan(begin), within) - across.begin();
    std::fill_n(gains, across.size(), lens.undo ? kMaxGain : 0);
    for (std::size_t x = begin; x < end; ++x) {
      const double gain = natural(across[x] + down);
      gains[x] = static_cast<float>(lens.undo ? 1 / std::max(gain, 1 / kMaxGain) : gain);
    }
  }

  std::vector<float> gains_;
  std::vector<const float*> rows_;
};

class Falloff::Shader final : public RowKernel {
 public:
  Shader(const Falloff& falloff, std::int64_t picture, bool dither)
      : RowKernel(
            {.in_place = true, .scratch_bytes = sizeof(std::uint32_t) * 3 * falloff.shape_.width}),
        falloff_(falloff),
        layout_(&PixelLayout::Of(falloff.shape_.pixel_format)),
        dither_(dither) {
    std::uint64_t samples = 0;
    for (int p = 0; p < layout_->plane_count; ++p) {
      first_sample_[p] = samples;
      samples += std::uint64_t{1} * RowSamples(p) * layout_->PlaneHeight(p, falloff.shape_.height);
    }
    for (std::uint64_t& first : first_sample_) first += samples * picture;
  }

  void Run(const Strip& strip) const override {
    for (int p = 0; p < layout_->plane_count; ++p) {
      layout_->depth > 8 ? RunPlane<std::uint16_t>(strip, p) : RunPlane<std::uint8_t>(strip, p);
    }
  }

 private:
  int RowSamples(int p) const {
    return layout_->RowBytes(p, falloff_.shape_.width) / (layout_->depth > 8 ? 2 : 1);
  }

  template <class Sample>
  void RunPlane(const Strip& strip, int p) const {
    const auto [begin, end] = strip.rows[p];
    const int count = RowSamples(p);
    const bool chroma = p > 0 && !layout_->rgb;
    const GainMap& map = chroma ? *falloff_.chroma_ : *falloff_.full_;
    // At 8 bits, ffmpeg's grey is 127.
    const int zero = chroma ? (1 << (layout_->depth - 1)) - (layout_->depth == 8 ? 1 : 0) : 0;

    auto* dither = reinterpret_cast<std::uint32_t*>(strip.scratch);
    constexpr Leap kStep = Leap::Of(1);
    std::uint32_t state = Leap::Of(first_sample_[p] + (std::uint64_t{1} * begin * count)).term;
    for (int x = 0; x < count; ++x, state = kStep.From(state)) dither[x] = dither_ ? state : 0;
    const Leap down = Leap::Of(count);
    for (int y = begin; y < end; ++y) {
      Shade(strip.in[p].row<Sample>(y), map.row(y), dither, strip.out[p].row<Sample>(y), count,
            zero, layout_->depth);
      if (!dither_) continue;
      for (int x = 0; x < count; ++x) dither[x] = down.From(dither[x]);
    }
  }

  Falloff falloff_;
  const PixelLayout* layout_;
  bool dither_;
  std::array<std::uint64_t, 3> first_sample_ = {};  // Of each plane, counted through the stream.
};

Falloff::Falloff(const Lens& lens, const FrameShape& shape)
    : shape_(shape), full_(std::make_shared<GainMap>(lens, shape, 0)), chroma_(full_) {
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  if (layout.chroma_shift_x + layout.chroma_shift_y > 0) {
    chroma_ = std::make_shared<GainMap>(lens, shape, 1);
  }
}

Kernel Falloff::MakeKernel(std::int64_t picture, bool dither) const {
  return std::make_shared<Shader>(*this, picture, dither);
}

}  // namespace fgraph
