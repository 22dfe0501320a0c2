#include "fgraph/paint.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>

namespace fgraph {
namespace {

// How much of luma is red and how much blue; the rest is green.
struct LumaWeights {
  double red;
  double blue;
};

LumaWeights WeightsOf(AVColorSpace matrix) {
  switch (matrix) {
    case AVCOL_SPC_BT709:
      return {0.2126, 0.0722};
    case AVCOL_SPC_FCC:
      return {0.30, 0.11};
    case AVCOL_SPC_SMPTE240M:
      return {0.212, 0.087};
    case AVCOL_SPC_BT2020_NCL:
    case AVCOL_SPC_BT2020_CL:
      return {0.2627, 0.0593};
    default:
      return {0.299, 0.114};
  }
}

// The components in the layout's order, as fractions of the largest sample. Deep formats thus
// stretch the 8-bit levels rather than shift them, as ffmpeg's do: 128 is 514 at 10 bits.
std::array<double, 4> Levels(Rgba color, const PixelLayout& layout, const ColorSpace& space) {
  const double red = color.red / 255.0;
  const double green = color.green / 255.0;
  const double blue = color.blue / 255.0;
  const double alpha = color.alpha / 255.0;
  if (layout.rgb) return {red, green, blue, alpha};

  // Working from green leaves a grey with no chroma at all, rather than a rounding error.
  const LumaWeights weights = WeightsOf(space.matrix);
  const double luma = green + (weights.red * (red - green)) + (weights.blue * (blue - green));
  const double cb = (blue - luma) / (2 * (1 - weights.blue));
  const double cr = (red - luma) / (2 * (1 - weights.red));

  const bool full = IsFullRange(layout.format, space);
  const double y = full ? luma : (16 + (219 * luma)) / 255;
  if (layout.gray()) return {y, alpha};
  const auto chroma = [&](double c) { return full ? c + 0.5 : (128 + (224 * c)) / 255; };
  return {y, chroma(cb), chroma(cr), alpha};
}

}  // namespace

Paint::Paint(Rgba color, const StreamFormat& format) {
  const PixelLayout& layout = PixelLayout::Of(format.pixel_format);
  if (!Supports(layout)) return;
  layout_ = &layout;
  const std::array<double, 4> levels = Levels(color, layout, format.color);
  for (int c = 0; c < layout.component_count; ++c) {
    const PixelLayout::Component& component = layout.components[c];
    const auto sample = static_cast<std::uint16_t>(std::lround(levels[c] * layout.max_value()));
    samples_[c] = sample;
    std::uint8_t* place = &pixels_[component.plane].bytes[component.offset];
    if (layout.depth > 8) {
      std::memcpy(place, &sample, sizeof sample);
    } else {
      *place = static_cast<std::uint8_t>(sample);
    }
  }
  for (int p = 0; p < layout.plane_count; ++p) {
    const auto& bytes = pixels_[p].bytes;
    const int step = layout.planes[p].step;
    pixels_[p].uniform = std::count(bytes.begin(), bytes.begin() + step, bytes[0]) == step;
  }
}

void Paint::Fill(WritableFrame& frame, Rect area) const {
  if (layout_ == nullptr || layout_->format != frame.shape().pixel_format) return;
  const auto clip = [](std::int64_t position, int side) {
    return static_cast<int>(std::clamp<std::int64_t>(position, 0, side));
  };
  const int left = clip(area.x, frame.width());
  const int top = clip(area.y, frame.height());
  const int right = clip(std::int64_t{area.x} + area.width, frame.width());
  const int bottom = clip(std::int64_t{area.y} + area.height, frame.height());

  for (int p = 0; p < layout_->plane_count; ++p) {
    const std::ptrdiff_t step = layout_->planes[p].step;
    const std::ptrdiff_t offset = layout_->PlaneWidth(p, left) * step;
    const std::ptrdiff_t bytes = (layout_->PlaneWidth(p, right) * step) - offset;
    const int begin = layout_->PlaneHeight(p, top);
    const int end = layout_->PlaneHeight(p, bottom);
    if (bytes <= 0 || begin >= end) continue;

    const Plane plane = frame.mutable_plane(p);
    const Pixel& pixel = pixels_[p];
    if (pixel.uniform) {
      for (int y = begin; y < end; ++y) std::memset(plane.row(y) + offset, pixel.bytes[0], bytes);
      continue;
    }
    std::uint8_t* first = plane.row(begin) + offset;
    std::memcpy(first, pixel.bytes.data(), step);
    for (std::ptrdiff_t done = step; done < bytes; done *= 2) {
      std::memcpy(first + done, first, std::min(done, bytes - done));
    }
    for (int y = begin + 1; y < end; ++y) std::memcpy(plane.row(y) + offset, first, bytes);
  }
}

}  // namespace fgraph
