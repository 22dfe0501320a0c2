// The fades and the masks. Where a pixel changes all at once, the arithmetic is in floats
// and in ffmpeg's order, so that it changes in the same frame.
#include "video/mixing/transitions.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <functional>
#include <span>
#include <utility>

#include "video/mixing/kernels/crossfade.h"
#include "video/mixing/transition_lines.h"

namespace fgraph::transitions {
namespace {

using kernels::RowPair;
constexpr int kAlphaPlane = 3;

class LineKernel final : public RowKernel {
 public:
  LineKernel(const PixelLayout& layout, std::size_t scratch_bytes,
             std::function<void(const Line&)> mix)
      : RowKernel({.in_place = true, .scratch_bytes = scratch_bytes}),
        layout_(&layout),
        mix_(std::move(mix)) {}

  void Run(const Strip& strip) const override {
    std::array<RowPair, 4> planes;
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      for (int p = 0; p < layout_->plane_count; ++p) {
        planes[p] = {strip.in[p].row(y), strip.others[0][p].row(y), strip.out[p].row(y),
                     strip.out[p].width, layout_->depth};
      }
      mix_({std::span(planes).first(layout_->plane_count), y, strip.scratch});
    }
  }

 private:
  const PixelLayout* layout_;
  std::function<void(const Line&)> mix_;
};

// A padded row for each plane.
using FlatRows = std::array<std::vector<std::uint16_t>, 4>;
const std::uint8_t* Bytes(const std::vector<std::uint16_t>& row) {
  return reinterpret_cast<const std::uint8_t*>(row.data());
}

// Rows of an opaque grey. `chroma` is for YUV.
FlatRows Flat(const Moment& now, int level, int chroma) {
  const PixelLayout& layout = *now.layout;
  if (layout.rgb) chroma = level;
  const std::array<int, 4> values = {level, chroma, chroma, layout.max_value()};
  FlatRows rows;
  for (int p = 0; p < layout.plane_count; ++p) {
    rows[p].assign(PaddedWidth(now.size.width), values[p] * (layout.depth == 8 ? 0x101 : 1));
  }
  return rows;
}
// As in ffmpeg, these span the full range even in limited-range YUV.
FlatRows Black(const Moment& now) { return Flat(now, 0, now.layout->max_value() / 2); }
FlatRows White(const Moment& now) {
  return Flat(now, now.layout->max_value(), now.layout->max_value() / 2);
}

// `a` turns into `after_a` early on, and `b` comes out of `before_b` slowly.
void FadeThrough(RowPair rows, const std::uint8_t* after_a, const std::uint8_t* before_b,
                 float remaining) {
  constexpr float kPhase = 0.2F;
  kernels::CrossfadeThrough(rows, {after_a, SmoothStep(1 - kPhase, 1, remaining)},
                            {before_b, SmoothStep(kPhase, 1, remaining)}, remaining);
}

Kernel FadeThroughFlat(const Moment& now, FlatRows flat) {
  return EachLine(now, 0, [now, flat = std::move(flat)](const Line& line) {
    for (int p = 0; p < std::ssize(line.planes); ++p) {
      FadeThrough(line.planes[p], Bytes(flat[p]), Bytes(flat[p]), now.remaining);
    }
  });
}

// The weight of `a` is remaining ^ (1 + ln(base + slope * difference)).
Kernel FadeByDifference(const Moment& now, float base, float slope) {
  const float unit = 1.0F / static_cast<float>(now.layout->max_value());
  std::vector<float> weights(now.layout->max_value() + 1);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] =
        std::pow(now.remaining, 1 + std::log(base + (slope * static_cast<float>(i) * unit)));
  }
  return EachLine(now, 0, [weights = std::move(weights)](const Line& line) {
    for (const RowPair& rows : line.planes) kernels::CrossfadeByDifference(rows, weights.data());
  });
}

// Columns or rows from `begin` up to `end`. It may be empty, or reach outside the picture.
struct Span {
  int begin = 0;
  int end = 0;

  bool Holds(int i) const { return i >= begin && i < end; }
};

// Shows `inside` in the span of each row, and around it `outside`, or `b` if that has no rows.
Kernel Mask(const Moment& now, const std::uint8_t* RowPair::* inside, FlatRows outside,
            std::function<Span(int y)> span_of) {
  const int step = now.layout->planes[0].step;
  return EachLine(
      now, 0, [=, outside = std::move(outside), span_of = std::move(span_of)](const Line& line) {
        const int width = now.size.width;
        const Span span = span_of(line.y);
        const int begin = std::clamp(span.begin, 0, width);
        const int end = std::clamp(span.end, begin, width);
        for (int p = 0; p < std::ssize(line.planes); ++p) {
          const RowPair& rows = line.planes[p];
          const auto copy = [&](const std::uint8_t* from, int x, int stop) {
            if (from != rows.out)
              std::memcpy(rows.out + (x * step), from + (x * step), (stop - x) * step);
          };
          const std::uint8_t* around = outside[p].empty() ? rows.b : Bytes(outside[p]);
          copy(around, 0, begin);
          copy(rows.*inside, begin, end);
          copy(around, end, width);
        }
      });
}

// `a` shrinks into black, and then `b` grows out of it.
Kernel Crop(const Moment& now, std::function<Span(int y)> span_of) {
  return Mask(now, now.remaining < 0.5F ? &RowPair::b : &RowPair::a, Black(now),
              std::move(span_of));
}

int Part(int length, float fraction) {
  return static_cast<int>(static_cast<float>(length) * fraction);
}
}  // namespace

Kernel EachLine(const Moment& now, int scratch_words, std::function<void(const Line&)> mix) {
  return std::make_shared<LineKernel>(*now.layout, scratch_words * sizeof(float), std::move(mix));
}

float Length(int x, int y) { return static_cast<float>(std::sqrt((1.0 * x * x) + (1.0 * y * y))); }

float SmoothStep(float low, float high, float x) {
  const float t = std::clamp((x - low) / (high - low), 0.0F, 1.0F);
  return t * t * (3 - (2 * t));
}

Kernel Fade(const Moment& now) {
  return EachLine(now, 0, [now](const Line& line) {
    for (const RowPair& rows : line.planes) kernels::Crossfade(rows, now.remaining);
  });
}

Kernel FadeThroughBlack(const Moment& now) { return FadeThroughFlat(now, Black(now)); }
Kernel FadeThroughWhite(const Moment& now) { return FadeThroughFlat(now, White(now)); }

Kernel FadeThroughGray(const Moment& now) {
  const int padded = PaddedWidth(now.size.width);
  const FlatRows neutral = Flat(now, 0, (now.layout->max_value() + 1) / 2);
  return EachLine(now, padded, [=](const Line& line) {
    const std::span<const RowPair> in = line.planes;
    std::uint8_t* gray_a = line.scratch;
    std::uint8_t* gray_b = line.scratch + (padded * sizeof(std::uint16_t));
    if (now.layout->rgb) {
      kernels::MeanOfThree(in[0].a, in[1].a, in[2].a, gray_a, in[0].width, in[0].depth);
      kernels::MeanOfThree(in[0].b, in[1].b, in[2].b, gray_b, in[0].width, in[0].depth);
    }
    for (int p = 0; p < std::ssize(in); ++p) {
      if (now.layout->rgb && p != kAlphaPlane) {
        FadeThrough(in[p], gray_a, gray_b, now.remaining);
      } else if (p == 0 || p == kAlphaPlane) {
        FadeThrough(in[p], in[p].a, in[p].b, now.remaining);
      } else {
        FadeThrough(in[p], Bytes(neutral[p]), Bytes(neutral[p]), now.remaining);
      }
    }
  });
}

Kernel FadeFast(const Moment& now) { return FadeByDifference(now, 1, 1); }
Kernel FadeSlow(const Moment& now) { return FadeByDifference(now, 2, -1); }

Kernel FadeByDistance(const Moment& now) {
  return EachLine(now, PaddedWidth(now.size.width), [now](const Line& line) {
    auto* weights = reinterpret_cast<float*>(line.scratch);
    kernels::WeighDistance(line.planes, now.remaining, weights);
    for (const RowPair& rows : line.planes) kernels::CrossfadeEach(rows, weights);
  });
}

Kernel FadeBlurred(const Moment& now) {
  const float strength = 2 * std::min(now.remaining, 1 - now.remaining);
  const int half = now.size.width / 2;
  const int window = std::min(static_cast<int>(1 + (static_cast<float>(half) * strength)),
                              kernels::kMaxBlurWindow);
  return EachLine(now, kernels::BlurScratchWords(now.size.width, window), [=](const Line& line) {
    for (const RowPair& rows : line.planes) {
      kernels::CrossfadeBlurred(rows, window, now.remaining,
                                reinterpret_cast<std::uint32_t*>(line.scratch));
    }
  });
}

Kernel Wipe(const Moment& now) {
  const auto left_of_a = [&](int length, int way) {
    return Span{way > 0 ? Part(length, 1 - now.remaining) + 1 : 0,
                way < 0 ? Part(length, now.remaining) + 1 : length};
  };
  const Span columns = left_of_a(now.size.width, now.way_x);
  const Span rows = left_of_a(now.size.height, now.way_y);
  return Mask(now, &RowPair::a, {}, [=](int y) { return rows.Holds(y) ? columns : Span(); });
}

Kernel CropToCircle(const Moment& now) {
  const int middle_x = now.size.width / 2;
  const int middle_y = now.size.height / 2;
  const float radius =
      std::pow(2 * std::abs(now.remaining - 0.5F), 3.0F) * Length(middle_x, middle_y);
  return Crop(now, [=](int y) {
    const int rise = y - middle_y;
    int reach = 1 + static_cast<int>(
                        std::sqrt(std::max((1.0 * radius * radius) - (1.0 * rise * rise), 0.0)));
    while (reach >= 0 && Length(reach, rise) > radius) --reach;
    return Span{middle_x - reach, middle_x + reach + 1};
  });
}

Kernel CropToRectangle(const Moment& now) {
  const auto shown = [&](int length) {
    const int reach = Part(length, std::abs(now.remaining - 0.5F));
    return Span{(length / 2) - reach + 1, (length / 2) + reach};
  };
  const Span columns = shown(now.size.width);
  const Span rows = shown(now.size.height);
  return Crop(now, [=](int y) { return rows.Holds(y) ? columns : Span(); });
}

}  // namespace fgraph::transitions
