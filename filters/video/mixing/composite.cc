#include "video/mixing/composite.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fgraph/interleave.h"
#include "video/mixing/kernels/alpha_composite.h"

namespace fgraph {
namespace {

constexpr int kAlpha = 3;

// Shows an area of a picture a row at a time, with each component's samples side by side. Those of
// a packed plane, of which there is at most one, are copies.
template <class Byte>
class Components {
 public:
  // `plane_of(p)` gives plane `p` of the picture.
  Components(const PixelLayout& layout, Rect area, auto plane_of) : layout_(layout) {
    for (int p = 0; p < layout.plane_count; ++p) {
      const PixelLayout::PlaneInfo& info = layout.planes[p];
      BasicPlane<Byte>& plane = planes_[p] = plane_of(p);
      plane.data = plane.row(area.y >> info.shift_y) + ((area.x >> info.shift_x) * info.step);
      plane.width = layout.PlaneWidth(p, area.width);
      if (layout.depth > 8 || info.step == 1) continue;
      packed_ = p;
      memory_.resize(static_cast<std::size_t>(plane.width) * info.step);
      for (int i = 0; i < info.step; ++i) copies_[i] = &memory_[i * plane.width];
    }
  }

  // Moves to row `y` of the area.
  void Load(int y) {
    y_ = y;
    if (Byte* pixels = PackedRow()) {
      Deinterleave(pixels, copies_, planes_[packed_].width, layout_.planes[packed_].step);
    }
  }

  // Puts the copies back into the picture.
  void Store() {
    if (Byte* pixels = PackedRow()) {
      Interleave(copies_, pixels, planes_[packed_].width, layout_.planes[packed_].step);
    }
  }

  Byte* operator[](int component) const {
    const int p = layout_.components[component].plane;
    return p == packed_ ? copies_[layout_.components[component].offset] : PlaneRow(p);
  }

  // For formats with subsampled rows, whose alpha is a plane.
  Byte* next_alpha() const { return planes_[kAlpha].row(y_ + 1); }

 private:
  Byte* PlaneRow(int p) const { return planes_[p].row(y_ >> layout_.planes[p].shift_y); }

  // Null unless a packed row starts at this row of the picture.
  Byte* PackedRow() const {
    const bool starts = packed_ >= 0 && y_ % (1 << layout_.planes[packed_].shift_y) == 0;
    return starts ? PlaneRow(packed_) : nullptr;
  }

  const PixelLayout& layout_;
  std::array<BasicPlane<Byte>, 4> planes_;
  int packed_ = -1;
  std::vector<std::uint8_t> memory_;
  SampleRows copies_ = {};
  int y_ = 0;
};

kernels::Premultiplied PremultipliedRule(const Frame& under, int component) {
  const PixelLayout& layout = under.layout();
  // In packed RGB alone, ffmpeg ignores the colour of a transparent pixel.
  if (layout.rgb) return {.additive = layout.planar};
  if (component > 0) return {.zero = 1 << (layout.depth - 1)};
  if (IsFullRange(layout.format, under.info().color)) return {};
  // At 8 bits ffmpeg takes all of black's level off whatever the alpha, and graphs expect it.
  if (layout.depth == 8) return {.bias = -16};
  return {.zero = 16 << (layout.depth - 8)};
}

class Compositor {
 public:
  Compositor(WritableFrame& under, const Frame& over, const Overlap& overlap, AlphaMode mode)
      : layout_(under.layout()),
        mode_(mode),
        size_{overlap.under.width, overlap.under.height},
        under_(layout_, overlap.under, [&](int p) { return under.mutable_plane(p); }),
        over_(over.layout(), overlap.over, [&](int p) { return over.plane(p); }) {
    if (mode == AlphaMode::kPremultiplied) {
      for (int c = 0; c < kAlpha; ++c) rules_[c] = PremultipliedRule(under, c);
    }
    // As in ffmpeg, the overlay's last chroma column and row take the alpha of their first pixels.
    averaged_ = {((over.width() - 1) | 1) - overlap.over.x,
                 ((over.height() - 1) | 1) - overlap.over.y};
    for (auto* row : {&weights_, &over_halved_, &under_halved_}) {
      row->resize(size_.width * sizeof(std::uint16_t));
    }
  }

  void CompositeRow(int y) {
    under_.Load(y);
    over_.Load(y);
    const bool subsampled = layout_.chroma_shift_x != 0;
    Blend(0, subsampled ? 1 : kAlpha, layout_.alpha ? under_[kAlpha] : nullptr, over_[kAlpha],
          size_.width);
    if (subsampled && y % (1 << layout_.chroma_shift_y) == 0) BlendSubsampledChroma(y);
    if (layout_.alpha) {
      kernels::MergeAlpha(under_[kAlpha], over_[kAlpha], size_.width, layout_.depth);
    }
    under_.Store();
  }

 private:
  // Blends `count` samples of components [first, last).
  void Blend(int first, int last, const std::uint8_t* under_alpha, const std::uint8_t* over_alpha,
             int count) {
    const std::uint8_t* weights = over_alpha;
    if (layout_.alpha) {
      kernels::ShareOfAlpha(under_alpha, over_alpha, weights_.data(), count, layout_.depth);
      weights = weights_.data();
    }
    for (int c = first; c < last; ++c) {
      if (mode_ == AlphaMode::kStraight) {
        kernels::Blend(under_[c], over_[c], weights, count, layout_.depth);
      } else {
        kernels::BlendPremultiplied(under_[c], over_[c], weights, count, layout_.depth, rules_[c]);
      }
    }
  }

  // Where the lower picture ends within a chroma sample, the upper may go on.
  void BlendSubsampledChroma(int y) {
    const int count = (size_.width + 1) / 2;
    const int columns = std::min(2 * count, averaged_.width);
    const bool two_rows = layout_.chroma_shift_y != 0 && y + 1 < averaged_.height;
    kernels::HalveAlpha(over_[kAlpha], two_rows ? over_.next_alpha() : nullptr, over_halved_.data(),
                        columns, layout_.depth);
    if (layout_.alpha) {
      kernels::HalveAlpha(under_[kAlpha],
                          two_rows && y + 1 < size_.height ? under_.next_alpha() : nullptr,
                          under_halved_.data(), std::min(columns, size_.width), layout_.depth);
    }
    Blend(1, kAlpha, under_halved_.data(), over_halved_.data(), count);
  }

  const PixelLayout& layout_;
  AlphaMode mode_;
  Size size_;
  Size averaged_;  // How far from the overlap's corner alpha counts towards chroma.
  Components<std::uint8_t> under_;
  Components<const std::uint8_t> over_;
  std::array<kernels::Premultiplied, kAlpha> rules_;
  std::vector<std::uint8_t> weights_;
  std::vector<std::uint8_t> over_halved_;
  std::vector<std::uint8_t> under_halved_;
};

}  // namespace

Overlap Overlap::Of(Size under, Size over, int x, int y) {
  x = std::clamp(x, -over.width, under.width);
  y = std::clamp(y, -over.height, under.height);
  const int left = std::max(x, 0);
  const int top = std::max(y, 0);
  const int width = std::min(x + over.width, under.width) - left;
  const int height = std::min(y + over.height, under.height) - top;
  return {{left, top, width, height}, {left - x, top - y, width, height}};
}

void Composite(WritableFrame& under, const Frame& over, const Overlap& overlap, AlphaMode mode,
               int begin, int end) {
  Compositor compositor(under, over, overlap, mode);
  for (int y = begin; y < end; ++y) compositor.CompositeRow(y);
}

}  // namespace fgraph
