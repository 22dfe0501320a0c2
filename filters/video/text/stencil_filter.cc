#include "video/text/stencil_filter.h"

#include <algorithm>
#include <array>

#include "fgraph/paint.h"
#include "video/text/rects.h"

namespace fgraph {
namespace {

constexpr int kAlpha = 3;
// Rows are drawn so many samples at a time: a whole number of pixels in any format.
constexpr int kRun = 768;

// Rounded, for up to 255 * 255. It stays within 16 bits, so that the loops round it vectorise well.
inline std::uint16_t Over255(std::uint16_t value) {
  value += 128;
  return static_cast<std::uint16_t>(value + (value >> 8)) >> 8;
}

void Mix(std::uint8_t* __restrict row, const std::uint8_t* coverage, const std::uint8_t* ink,
         const std::uint8_t* opacity, int count) {
  for (int i = 0; i < count; ++i) {
    const std::uint16_t share = Over255(coverage[i] * opacity[i]);
    row[i] = Over255((row[i] * (255 - share)) + (ink[i] * share));
  }
}

void Mix(std::uint16_t* __restrict row, const std::uint8_t* coverage, const std::uint16_t* ink,
         const std::uint8_t* opacity, int count) {
  for (int i = 0; i < count; ++i) {
    const float share = static_cast<float>(coverage[i] * opacity[i]) * (1.0F / (255 * 255));
    const auto under = static_cast<float>(row[i]);
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative.
    row[i] = static_cast<int>(under + ((static_cast<float>(ink[i]) - under) * share) + 0.5F);
  }
}

template <int kTimes>
void Repeat(const std::uint8_t* from, int count, std::uint8_t* __restrict to) {
  for (int i = 0; i < count * kTimes; i += kTimes, ++from) {
    for (int k = 0; k < kTimes; ++k) to[i + k] = *from;
  }
}

// Draws a stencil that lies within the picture on one plane.
template <class Sample>
class PlaneStamp {
 public:
  PlaneStamp(const Stencil& stencil, const Paint& paint, bool alpha, const PixelLayout& layout,
             int plane)
      : stencil_(stencil),
        info_(layout.planes[plane]),
        samples_(info_.step / static_cast<int>(sizeof(Sample))),
        left_(stencil.area.x >> info_.shift_x),
        right_(layout.PlaneWidth(plane, stencil.area.x + stencil.area.width)) {
    std::array<Sample, 4> ink = {};
    std::array<std::uint8_t, 4> opacity = {};
    for (int c = 0; c < layout.component_count; ++c) {
      const bool is_alpha = layout.alpha && c == layout.component_count - 1;
      if (layout.components[c].plane != plane || (is_alpha && !alpha)) continue;
      const std::size_t lane = layout.components[c].offset / sizeof(Sample);
      ink[lane] = static_cast<Sample>(paint.samples()[c]);
      opacity[lane] = stencil.color.alpha;
    }
    const int count = std::min((right_ - left_) * samples_, kRun);
    for (int lane = 0; lane < samples_; ++lane) {
      for (int i = lane; i < count; i += samples_) {
        ink_[i] = ink[lane];
        opacity_[i] = opacity[lane];
      }
    }
  }

  void Draw(const Plane& plane) {
    const Rect& area = stencil_.area;
    const int bottom = -(-(area.y + area.height) >> info_.shift_y);
    // No more than kRun of the mask's pixels, nor of the plane's samples.
    const int run = std::min(kRun / samples_, kRun >> info_.shift_x);
    for (int y = area.y >> info_.shift_y; y < bottom; ++y) {
      for (int x = left_; x < right_; x += run) {
        const int count = std::min(run, right_ - x);
        Mix(plane.row<Sample>(y) + (x * samples_), Spread(Coverage(x, y, count), count),
            ink_.data(), opacity_.data(), count * samples_);
      }
    }
  }

 private:
  // Of the picture's pixels from (x, y), which is in the area.
  const std::uint8_t* MaskAt(int x, int y) const {
    static constexpr auto kWhole = [] {
      std::array<std::uint8_t, kRun> whole = {};
      whole.fill(255);
      return whole;
    }();
    if (stencil_.coverage == nullptr) return kWhole.data();
    return stencil_.coverage + ((y - stencil_.area.y) * stencil_.stride) + (x - stencil_.area.x);
  }

  // Of `count` of the plane's pixels from (x, y): the mean of the picture's that each stands for.
  const std::uint8_t* Coverage(int x, int y, int count) {
    const int shift_x = info_.shift_x;
    const int shift = shift_x + info_.shift_y;
    if (shift == 0) return MaskAt(x, y);
    const Rect block = {x << shift_x, y << info_.shift_y, count << shift_x, 1 << info_.shift_y};
    const Rect part = Intersection(block, stencil_.area);
    std::uint16_t* __restrict sums = sums_.data();
    std::fill_n(sums, block.width, 0);
    for (int row = part.y; row < part.y + part.height; ++row) {
      const std::uint8_t* mask = MaskAt(part.x, row);
      for (int i = 0; i < part.width; ++i) sums[part.x - block.x + i] += mask[i];
    }
    for (int width = block.width / 2; width >= count; width /= 2) {
      for (int i = 0; i < width; ++i) sums[i] = sums[2 * i] + sums[(2 * i) + 1];
    }
    for (int i = 0; i < count; ++i) means_[i] = sums[i] >> shift;
    return means_.data();
  }

  // From one value for each pixel to one for each sample.
  const std::uint8_t* Spread(const std::uint8_t* coverage, int count) {
    if (samples_ == 1) return coverage;
    const auto repeat = samples_ == 2 ? Repeat<2> : samples_ == 3 ? Repeat<3> : Repeat<4>;
    repeat(coverage, count, spread_.data());
    return spread_.data();
  }

  Stencil stencil_;
  PixelLayout::PlaneInfo info_;
  int samples_;  // In a pixel of the plane.
  int left_;
  int right_;
  std::array<Sample, kRun> ink_;
  std::array<std::uint8_t, kRun> opacity_;
  std::array<std::uint16_t, kRun> sums_;
  std::array<std::uint8_t, kRun> means_;
  std::array<std::uint8_t, kRun> spread_;
};

void Stamp(const Stencil& stencil, const StreamFormat& format, bool alpha, WritableFrame& frame) {
  if (IsEmpty(stencil.area)) return;
  const PixelLayout& layout = frame.layout();
  const Paint paint(stencil.color, format);
  for (int p = 0; p < (alpha ? layout.plane_count : std::min(layout.plane_count, kAlpha)); ++p) {
    if (layout.depth > 8) {
      PlaneStamp<std::uint16_t>(stencil, paint, alpha, layout, p).Draw(frame.mutable_plane(p));
    } else {
      PlaneStamp<std::uint8_t>(stencil, paint, alpha, layout, p).Draw(frame.mutable_plane(p));
    }
  }
}

}  // namespace

Stencil Clipped(Stencil stencil, Rect bounds) {
  const Rect area = Intersection(stencil.area, bounds);
  if (stencil.coverage != nullptr && !IsEmpty(area)) {
    stencil.coverage += ((area.y - stencil.area.y) * stencil.stride) + (area.x - stencil.area.x);
  }
  stencil.area = area;
  return stencil;
}

StencilFilter::StencilFilter() { input().spec().in_place = true; }

absl::Status StencilFilter::QueryFormats(FormatQuery& query) {
  query.SetAll(PixelFormatsWhere(Paint::Supports));
  return absl::OkStatus();
}

absl::StatusOr<Frame> StencilFilter::Process(Frame frame) {
  FGRAPH_ASSIGN_OR_RETURN(std::vector<Stencil> stencils, Compose(frame.info()));
  const int width = frame.width();
  int top = frame.height();
  int bottom = 0;
  std::int64_t pixels = 0;
  for (const Stencil& stencil : stencils) {
    const Rect area = Intersection(stencil.area, {0, 0, width, frame.height()});
    if (IsEmpty(area) || stencil.color.alpha == 0) continue;
    // Slices must not part the rows that share chroma.
    top = std::min(top, area.y & -(1 << frame.layout().chroma_shift_y));
    bottom = std::max(bottom, area.y + area.height);
    pixels += std::int64_t{area.width} * area.height;
  }
  if (pixels == 0 || skimming()) return frame;

  FGRAPH_ASSIGN_OR_RETURN(WritableFrame canvas, input().MakeWritable(std::move(frame)));
  const StreamFormat& format = input().format();
  ParallelRows(bottom - top, pixels / (bottom - top), [&](int begin, int end) {
    for (const Stencil& stencil : stencils) {
      Stamp(Clipped(stencil, {0, top + begin, width, end - begin}), format, draws_alpha(), canvas);
    }
  });
  return canvas;
}

}  // namespace fgraph
