#include "video/color/zimg_converter.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>

extern "C" {
#include <libavutil/pixdesc.h>
}

namespace fgraph {
namespace {

int RoundUp(int value, int step) { return (value + step - 1) / step * step; }

// Bands are multiples of zimg's dither patterns, which so run on from one to the next.
int BandHeight(int height, zimg_dither_type_e dither) {
  constexpr int kPatternRows = 64;
  constexpr int kBands =
      12;  // Each costs tables of its own, and rows that its neighbours read too.
  if (dither == ZIMG_DITHER_ERROR_DIFFUSION) return height;
  return RoundUp((height + kBands - 1) / kBands, kPatternRows);
}

// zimg and libavutil both number matrices, primaries and transfers as ITU-T H.273 does.
zimg_image_format Describe(const ZimgPicture& picture, bool alpha) {
  const PixelLayout& layout = PixelLayout::Of(picture.shape.pixel_format);
  const ColorSpace& color = picture.color;
  zimg_image_format format;
  zimg_image_format_default(&format, ZIMG_API_VERSION);
  format.width = picture.padded_shape().width;
  format.height = picture.padded_shape().height;
  format.depth = layout.depth;
  format.pixel_type = layout.depth > 8 ? ZIMG_PIXEL_WORD : ZIMG_PIXEL_BYTE;
  if (layout.floating) format.pixel_type = ZIMG_PIXEL_FLOAT;
  const bool full = alpha || IsFullRange(layout.format, color);
  format.pixel_range = full ? ZIMG_RANGE_FULL : ZIMG_RANGE_LIMITED;
  if (alpha) return format;

  format.color_family = layout.rgb ? ZIMG_COLOR_RGB : ZIMG_COLOR_YUV;
  format.subsample_w = layout.chroma_shift_x;
  format.subsample_h = layout.chroma_shift_y;
  format.matrix_coefficients =
      layout.rgb ? ZIMG_MATRIX_RGB : static_cast<zimg_matrix_coefficients_e>(color.matrix);
  format.color_primaries = static_cast<zimg_color_primaries_e>(color.primaries);
  format.transfer_characteristics = static_cast<zimg_transfer_characteristics_e>(color.transfer);
  if (color.chroma_location != AVCHROMA_LOC_UNSPECIFIED) {
    format.chroma_location =
        static_cast<zimg_chroma_location_e>(color.chroma_location - AVCHROMA_LOC_LEFT);
  }
  return format;
}

// "yuv420p (bt709/bt709/bt709)", for a message.
std::string Name(const ZimgPicture& picture) {
  const auto name = [](const char* text) { return text != nullptr ? text : "unknown"; };
  const bool rgb = PixelLayout::Of(picture.shape.pixel_format).rgb;
  return Cat(picture.shape.pixel_format, " (",
             rgb ? "gbr" : name(av_color_space_name(picture.color.matrix)), "/",
             name(av_color_primaries_name(picture.color.primaries)), "/",
             name(av_color_transfer_name(picture.color.transfer)), ")");
}

absl::Status LastError(const ZimgPicture& from, const ZimgPicture& to) {
  std::array<char, 256> text = {};
  if (zimg_get_last_error(text.data(), text.size()) == ZIMG_ERROR_OUT_OF_MEMORY) {
    return absl::ResourceExhaustedError("zimg is out of memory");
  }
  return Invalid("zimg cannot convert ", Name(from), " to ", Name(to), ": ", text.data());
}

// Points `buffer` at the rows of the colours, or of alpha, from `top` on.
template <class Buffer, class PlaneAt>
Buffer RowsFrom(int top, bool alpha, const PixelLayout& layout, PlaneAt plane_at) {
  Buffer buffer = {};
  buffer.version = ZIMG_API_VERSION;
  for (int i = 0; i < (alpha ? 1 : 3); ++i) {
    const int p = layout.components[alpha ? 3 : i].plane;
    const auto plane = plane_at(p);
    buffer.plane[i] = {plane.row(top >> layout.planes[p].shift_y), plane.stride, ZIMG_BUFFER_MAX};
  }
  return buffer;
}

void MakeOpaque(WritableFrame& frame, int top, int height) {
  const PixelLayout& layout = frame.layout();
  const Plane alpha = frame.mutable_plane(layout.components[3].plane);
  for (int y = top; y < top + height; ++y) {
    if (layout.floating) {
      std::fill_n(alpha.row<float>(y), alpha.width, 1.0F);
    } else if (layout.depth > 8) {
      std::fill_n(alpha.row<std::uint16_t>(y), alpha.width, layout.max_value());
    } else {
      std::fill_n(alpha.row(y), alpha.width, layout.max_value());
    }
  }
}

}  // namespace

absl::Status CompleteTags(ColorSpace& from, ColorSpace& to) {
  if (to.transfer == AVCOL_TRC_UNSPECIFIED) to.transfer = from.transfer;
  if (to.primaries == AVCOL_PRI_UNSPECIFIED) to.primaries = from.primaries;
  if (from.primaries == AVCOL_PRI_UNSPECIFIED && to.primaries != from.primaries) {
    return Invalid("the input's primaries are not tagged; name them, as in primariesin=bt709");
  }
  if (from.transfer == AVCOL_TRC_UNSPECIFIED &&
      (to.transfer != from.transfer || to.primaries != from.primaries)) {
    return Invalid("the input's transfer is not tagged; name it, as in transferin=bt709, or for ",
                   "HDR transferin=smpte2084 or arib-std-b67");
  }
  for (ColorSpace* color : {&from, &to}) {
    if (color->matrix == AVCOL_SPC_UNSPECIFIED) color->matrix = AVCOL_SPC_SMPTE170M;
    if (color->transfer == AVCOL_TRC_UNSPECIFIED) color->transfer = AVCOL_TRC_BT709;
    if (color->primaries == AVCOL_PRI_UNSPECIFIED) color->primaries = AVCOL_PRI_BT709;
    if (color->chroma_location == AVCHROMA_LOC_UNSPECIFIED) {
      color->chroma_location = AVCHROMA_LOC_LEFT;
    }
  }
  return absl::OkStatus();
}

void Extend(const Frame& from, WritableFrame& to) {
  for (int p = 0; p < from.plane_count(); ++p) {
    const ConstPlane in = from.plane(p);
    const Plane out = to.mutable_plane(p);
    const int step = from.layout().planes[p].step;
    for (int y = 0; y < out.height; ++y) {
      std::uint8_t* row = out.row(y);
      std::memcpy(row, in.row(std::min(y, in.height - 1)), in.row_bytes);
      for (int i = in.row_bytes; i < out.row_bytes; ++i) row[i] = row[i - step];
    }
  }
}

FrameShape ZimgPicture::padded_shape() const {
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  return {.pixel_format = shape.pixel_format,
          .width = RoundUp(shape.width, 1 << layout.chroma_shift_x),
          .height = RoundUp(shape.height, 1 << layout.chroma_shift_y)};
}

absl::StatusOr<ZimgConverter> ZimgConverter::Make(const ZimgPicture& from, const ZimgPicture& to,
                                                  const zimg_graph_builder_params& parameters) {
  ZimgConverter converter;
  FGRAPH_RETURN_IF_ERROR(converter.AddBands(from, to, /*alpha=*/false, parameters));
  // On its own, since zimg would otherwise weigh the colours by it.
  if (PixelLayout::Of(from.shape.pixel_format).alpha &&
      PixelLayout::Of(to.shape.pixel_format).alpha) {
    FGRAPH_RETURN_IF_ERROR(converter.AddBands(from, to, /*alpha=*/true, parameters));
  }
  return converter;
}

absl::Status ZimgConverter::AddBands(const ZimgPicture& from, const ZimgPicture& to, bool alpha,
                                     const zimg_graph_builder_params& parameters) {
  zimg_image_format source = Describe(from, alpha);
  zimg_image_format target = Describe(to, alpha);
  const int height = static_cast<int>(target.height);
  const int band_height = BandHeight(height, parameters.dither_type);
  // Then a band can be a picture of its own, which spares zimg a step that crops.
  const bool row_for_row =
      from.shape.height == to.shape.height && source.subsample_h == 0 && target.subsample_h == 0;
  const auto source_rows = [&](double rows) { return rows * from.shape.height / to.shape.height; };
  source.active_region.width =
      static_cast<double>(target.width) * from.shape.width / to.shape.width;

  for (int top = 0; top < height; top += band_height) {
    target.height = std::min(band_height, height - top);
    if (row_for_row) {
      source.height = target.height;
    } else {
      source.active_region.top = source_rows(top);
      source.active_region.height = source_rows(target.height);
    }
    Band band = {.graph = {zimg_filter_graph_build(&source, &target, &parameters), FreeGraph()},
                 .alpha = alpha,
                 .from_top = row_for_row ? top : 0,
                 .to_top = top,
                 .to_height = static_cast<int>(target.height)};
    std::size_t bytes = 0;
    if (band.graph == nullptr ||
        zimg_filter_graph_get_tmp_size(band.graph.get(), &bytes) != ZIMG_ERROR_SUCCESS) {
      return LastError(from, to);
    }
    scratch_bytes_ = std::max(scratch_bytes_, bytes);
    bands_.push_back(std::move(band));
  }
  return absl::OkStatus();
}

bool ZimgConverter::Convert(int band, const Frame& from, WritableFrame& to, void* scratch) const {
  const auto& [graph, alpha, from_top, to_top, to_height] = bands_[band];
  if (to.layout().alpha && !from.layout().alpha) MakeOpaque(to, to_top, to_height);
  const auto source = RowsFrom<zimg_image_buffer_const>(from_top, alpha, from.layout(),
                                                        [&](int p) { return from.plane(p); });
  const auto target = RowsFrom<zimg_image_buffer>(to_top, alpha, to.layout(),
                                                  [&](int p) { return to.mutable_plane(p); });
  return zimg_filter_graph_process(graph.get(), &source, &target, scratch, nullptr, nullptr,
                                   nullptr, nullptr) == ZIMG_ERROR_SUCCESS;
}

}  // namespace fgraph
