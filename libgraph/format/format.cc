#include "fgraph/format.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "fgraph/limits.h"

extern "C" {
#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
}

namespace fgraph {
namespace {

bool HasFlag(const AVPixFmtDescriptor& descriptor, std::uint64_t flags) {
  return (descriptor.flags & flags) != 0;
}

void DescribePlanes(const AVPixFmtDescriptor& descriptor, PixelLayout& layout) {
  layout.whole_pixels = !HasFlag(descriptor, AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_BAYER);
  for (int c = 0; c < layout.component_count; ++c) {
    const AVComponentDescriptor& from = descriptor.comp[c];
    layout.components[c] = {from.plane, from.step, from.offset, from.shift, from.depth};
    layout.plane_count = std::max(layout.plane_count, from.plane + 1);

    PixelLayout::PlaneInfo& plane = layout.planes[from.plane];
    const bool chroma = (c == 1 || c == 2) && !layout.gray();
    const bool subsampled = layout.chroma_shift_x != 0 || layout.chroma_shift_y != 0;
    if (chroma && subsampled && from.plane == descriptor.comp[0].plane) {
      layout.whole_pixels = false;
    } else if (chroma) {
      plane.shift_x = layout.chroma_shift_x;
      plane.shift_y = layout.chroma_shift_y;
    }
    plane.step = std::max(plane.step, from.step);
  }
  layout.planar = layout.plane_count == layout.component_count && layout.whole_pixels;
}

bool IsPlain(const AVPixFmtDescriptor& descriptor, const PixelLayout& layout) {
  const bool native =
      HasFlag(descriptor, AV_PIX_FMT_FLAG_BE) == (std::endian::native == std::endian::big);
  const bool xyz = layout.format == AV_PIX_FMT_XYZ12LE || layout.format == AV_PIX_FMT_XYZ12BE;
  if (!layout.whole_pixels || layout.palette || layout.floating || xyz) return false;
  if (layout.depth < 8 || layout.depth > 16 || (layout.depth > 8 && !native)) return false;
  return std::all_of(layout.components.begin(), layout.components.begin() + layout.component_count,
                     [&](const PixelLayout::Component& component) {
                       return component.depth == layout.depth && component.shift == 0;
                     });
}

PixelLayout Describe(const AVPixFmtDescriptor& descriptor) {
  PixelLayout layout;
  layout.format = av_pix_fmt_desc_get_id(&descriptor);
  if (HasFlag(descriptor, AV_PIX_FMT_FLAG_HWACCEL)) return layout;
  layout.component_count = descriptor.nb_components;
  layout.depth = descriptor.comp[0].depth;
  layout.chroma_shift_x = descriptor.log2_chroma_w;
  layout.chroma_shift_y = descriptor.log2_chroma_h;
  layout.palette = HasFlag(descriptor, AV_PIX_FMT_FLAG_PAL);
  layout.rgb = HasFlag(descriptor, AV_PIX_FMT_FLAG_RGB) || layout.palette;
  layout.alpha = HasFlag(descriptor, AV_PIX_FMT_FLAG_ALPHA);
  layout.floating = HasFlag(descriptor, AV_PIX_FMT_FLAG_FLOAT);
  DescribePlanes(descriptor, layout);
  layout.plain = IsPlain(descriptor, layout);
  return layout;
}

// Indexed by format. It is sized by the libavutil that runs, which may know more than its headers.
std::vector<PixelLayout> DescribeAll() {
  std::vector<PixelLayout> layouts;
  for (const AVPixFmtDescriptor* descriptor = av_pix_fmt_desc_next(nullptr); descriptor != nullptr;
       descriptor = av_pix_fmt_desc_next(descriptor)) {
    const PixelLayout layout = Describe(*descriptor);
    layouts.resize(std::max<std::size_t>(layouts.size(), layout.format + 1));
    layouts[layout.format] = layout;
  }
  return layouts;
}

}  // namespace

const PixelLayout& PixelLayout::Of(AVPixelFormat format) {
  static constexpr PixelLayout kUnknown;
  static const auto& layouts = *new std::vector<PixelLayout>(DescribeAll());
  return format >= 0 && std::cmp_less(+format, layouts.size()) ? layouts[format] : kUnknown;
}

int PixelLayout::RowBytes(int plane, int width) const {
  if (whole_pixels) return PlaneWidth(plane, width) * planes[plane].step;
  return av_image_get_linesize(format, width, plane);
}

bool IsFullRange(AVPixelFormat format, const ColorSpace& color) {
  const PixelLayout& layout = PixelLayout::Of(format);
  if (layout.rgb) return true;
  if (color.range != AVCOL_RANGE_UNSPECIFIED) return color.range == AVCOL_RANGE_JPEG;
  return layout.gray() || ToString(format).starts_with("yuvj");
}

MediaType StreamFormat::type() const {
  if (pixel_format != AV_PIX_FMT_NONE) return MediaType::kVideo;
  return sample_format != AV_SAMPLE_FMT_NONE ? MediaType::kAudio : MediaType::kData;
}

absl::Status CheckPictureSize(std::int64_t width, std::int64_t height) {
  if (width <= 0 || height <= 0) {
    return Invalid("a picture cannot be ", width, "x", height, ": both sides must be positive");
  }
  if (width > kMaxPictureSide || height > kMaxPictureSide || width * height > kMaxPicturePixels) {
    return Invalid("a picture of ", width, "x", height, " is over the limit of ", kMaxPictureSide,
                   " a side and ", kMaxPicturePixels, " pixels");
  }
  return absl::OkStatus();
}

std::string ToString(MediaType type) {
  if (type == MediaType::kData) return "data";
  return type == MediaType::kVideo ? "video" : "audio";
}

std::string ToString(const StreamFormat& format) {
  if (format.type() == MediaType::kData) return "packets";
  if (format.type() == MediaType::kVideo) return Cat(format.size(), " ", format.pixel_format);
  return Cat(format.sample_rate, " Hz ", format.channel_layout, " ", format.sample_format);
}

}  // namespace fgraph
