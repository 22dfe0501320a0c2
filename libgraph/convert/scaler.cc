#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <optional>
#include <vector>

#include "base/libav.h"
#include "convert/av_options.h"
#include "convert/route.h"
#include "fgraph/convert.h"
#include "fgraph/option_types.h"
#include "frame/buffer.h"
#include "frame/pool.h"

extern "C" {
#include <libavutil/opt.h>
#include <libswscale/swscale.h>
}

namespace fgraph {
namespace {

using internal::CheckAV;
using internal::FrameAccess;

struct FreeSws {
  void operator()(SwsContext* context) const { sws_freeContext(context); }
};
using SwsHandle = std::unique_ptr<SwsContext, FreeSws>;

// The yuvj formats are the plain ones at full range; libswscale complains of the old names.
AVPixelFormat WithoutRange(AVPixelFormat format) {
  switch (format) {
    case AV_PIX_FMT_YUVJ411P:
      return AV_PIX_FMT_YUV411P;
    case AV_PIX_FMT_YUVJ420P:
      return AV_PIX_FMT_YUV420P;
    case AV_PIX_FMT_YUVJ422P:
      return AV_PIX_FMT_YUV422P;
    case AV_PIX_FMT_YUVJ440P:
      return AV_PIX_FMT_YUV440P;
    case AV_PIX_FMT_YUVJ444P:
      return AV_PIX_FMT_YUV444P;
    default:
      return format;
  }
}

// One end of a conversion: all that a context depends on.
struct Side {
  FrameShape shape;
  AVPixelFormat format = AV_PIX_FMT_NONE;  // As libswscale is told it.
  Size size;
  bool full_range = false;
  AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED;

  static Side Of(const FrameShape& shape, const ColorSpace& color) {
    const bool rgb = PixelLayout::Of(shape.pixel_format).rgb;
    return {shape,
            WithoutRange(shape.pixel_format),
            {shape.width, shape.height},
            !rgb && IsFullRange(shape.pixel_format, color),
            rgb ? AVCOL_SPC_UNSPECIFIED : color.matrix};
  }
  static Side Of(const Frame& frame) { return Of(frame.shape(), frame.info().color); }
  friend bool operator==(const Side&, const Side&) = default;
};

// The whole picture, or one field of it.
enum class Part : std::uint8_t { kFrame, kTopField, kBottomField };

int Rows(int height, Part part) {
  if (part == Part::kFrame) return height;
  return (height + (part == Part::kTopField ? 1 : 0)) / 2;
}

// Where 4:2:0 chroma sits below the part's first row, in 256ths of a row.
int ChromaPosition(Part part) {
  if (part == Part::kFrame) return 128;
  return part == Part::kTopField ? 64 : 192;
}

struct Pointers {
  std::array<std::uint8_t*, 4> data = {};
  std::array<int, 4> strides = {};

  Pointers(const Frame& frame, Part part) {
    const std::span<const PlanePointer> planes = FrameAccess::planes(frame);
    for (std::size_t p = 0; p < planes.size(); ++p) {
      const bool rows = std::cmp_less(p, frame.plane_count());
      data[p] = planes[p].data + (rows && part == Part::kBottomField ? planes[p].stride : 0);
      strides[p] = static_cast<int>(planes[p].stride) * (part == Part::kFrame ? 1 : 2);
    }
  }
};

// libswscale works in whole vectors, so it reads and writes past the ends of rows.
bool HasSlack(const Frame& frame) {
  constexpr int kVectorPixels = 16;
  const int width = internal::RoundUp(frame.width(), kVectorPixels);
  const bool padded = FrameAccess::buffer(frame)->padded;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    const std::ptrdiff_t room =
        padded ? std::abs(plane.stride) : internal::RoundUp(plane.row_bytes, kAlignment);
    if (room < frame.layout().RowBytes(p, width)) return false;
  }
  return padded || frame.Has(Perms::kAlign);
}

// Copies the last pixel of each row into the padding that a pooled frame of odd width has.
void RepeatLastColumn(WritableFrame& frame) {
  for (int p = 0; p < frame.plane_count(); ++p) {
    const Plane plane = frame.mutable_plane(p);
    const int step = frame.layout().planes[p].step;
    for (int y = 0; y < plane.height; ++y) {
      std::uint8_t* end = plane.row(y) + plane.row_bytes;
      std::copy(end - step, end, end);
    }
  }
}

// The fixed palette that libswscale's pal8 output assumes: 3 bits of red, 3 of green, 2 of blue.
void WritePalette(std::span<std::uint32_t> palette) {
  for (std::uint32_t i = 0; i < palette.size(); ++i) {
    palette[i] =
        0xFF000000U | ((i & 7U) * 36 << 16U) | (((i >> 3U) & 7U) * 36 << 8U) | ((i >> 6U) * 85);
  }
}

bool FollowFlags(int flags, internal::ScalerSettings& settings) {
  using Kind = internal::Interpolation::Kind;
  settings.accurate = (flags & SWS_ACCURATE_RND) != 0;
  settings.interpolate_chroma = (flags & SWS_FULL_CHR_H_INT) != 0;
  settings.read_all_chroma = (flags & SWS_FULL_CHR_H_INP) != 0;
  const int rest = flags & ~(SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP);
  if (rest == SWS_BILINEAR) settings.interpolation.kind = Kind::kBilinear;
  if (rest == SWS_LANCZOS) settings.interpolation.kind = Kind::kLanczos;
  return rest == 0 || rest == SWS_BILINEAR || rest == SWS_BICUBIC || rest == SWS_LANCZOS;
}

// Whether our kernels can do as one of libswscale's options says.
bool Follow(std::string_view name, double value, internal::ScalerSettings& settings) {
  if (name == "sws_flags") return FollowFlags(static_cast<int>(value), settings);
  if (name == "param0" || name == "param1") {
    if (value == SWS_PARAM_DEFAULT) return true;
    (name == "param0" ? settings.interpolation.param0 : settings.interpolation.param1) = value;
    return true;
  }
  if (!name.ends_with("_chr_pos")) return false;
  auto& position = name.starts_with("src") ? settings.from_chroma : settings.to_chroma;
  // Both of these mean the usual place.
  if (value == -1 || value <= -513) return true;
  (name.ends_with("h_chr_pos") ? position.x : position.y) = static_cast<int>(value);
  return true;
}

}  // namespace

ColorSpace ConvertedColor(AVPixelFormat from, const ColorSpace& color, AVPixelFormat to,
                          const ColorSpace& preferred) {
  const PixelLayout& source = PixelLayout::Of(from);
  const PixelLayout& target = PixelLayout::Of(to);
  if (from == to) return color;
  // Leaving a format whose name says its range is how users ask for the usual one.
  const auto implies_range = [](const PixelLayout& layout) {
    return layout.gray() || WithoutRange(layout.format) != layout.format;
  };
  ColorSpace result = color;
  if (implies_range(source)) result.range = AVCOL_RANGE_UNSPECIFIED;
  if (target.rgb) return result;
  if (source.rgb || source.gray()) {
    if (preferred.matrix != AVCOL_SPC_UNSPECIFIED) result.matrix = preferred.matrix;
    if (preferred.range != AVCOL_RANGE_UNSPECIFIED) result.range = preferred.range;
  } else if (implies_range(source) && preferred.range == AVCOL_RANGE_JPEG) {
    result.range = AVCOL_RANGE_JPEG;
  }
  if (implies_range(target)) result.range = AVCOL_RANGE_JPEG;
  if (result.range == AVCOL_RANGE_UNSPECIFIED && (source.rgb || implies_range(source))) {
    result.range = AVCOL_RANGE_MPEG;
  }
  return result;
}

class Scaler::Impl {
 public:
  absl::Status SetOption(std::string_view name, std::string_view value) {
    // These follow from the frames.
    if (std::ranges::count(
            SplitList("srcw|srch|dstw|dsth|src_format|dst_format|src_range|dst_range|threads"),
            name) > 0) {
      return absl::NotFoundError("");
    }
    if (trial_ == nullptr) trial_.reset(sws_alloc_context());
    if (trial_ == nullptr) return CheckAV(AVERROR(ENOMEM), "cannot make a scaler");
    FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(trial_.get(), name, value));
    options_.emplace_back(name, value);
    contexts_ = {};
    routed_.reset();
    return absl::OkStatus();
  }

  const std::vector<Kernel>& Kernels(const Side& from, const Side& to) {
    const std::pair sides(from, to);
    if (std::exchange(routed_, sides) == sides) return kernels_;
    kernels_.clear();
    const bool from_rgb = PixelLayout::Of(from.format).rgb;
    const bool rematrixed = !from_rgb && to.matrix != AVCOL_SPC_UNSPECIFIED &&
                            std::memcmp(sws_getCoefficients(from.matrix),
                                        sws_getCoefficients(to.matrix), 4 * sizeof(int)) != 0;
    if (const std::optional<internal::ScalerSettings> settings = Settings();
        settings && !rematrixed) {
      kernels_ = internal::Route({from.shape, from.full_range}, {to.shape, to.full_range},
                                 from_rgb ? to.matrix : from.matrix, *settings);
    }
    return kernels_;
  }

  absl::Status Scale(const Frame& from, WritableFrame& to, bool by_field) {
    // libswscale takes the chroma of RGB from pairs of pixels, so it would mix whatever lies after
    // an odd row into the picture.
    const bool unpaired = from.layout().rgb && from.layout().whole_pixels && from.width() % 2 != 0;
    // It reads a little past even a whole vector, which the last row of wrapped memory may not
    // allow.
    if (FrameAccess::buffer(from)->padded && HasSlack(from) && !unpaired)
      return ScalePadded(from, to, by_field);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame staged, Staging(from));
    CopyRows(from, staged, 0, from.height());
    if (unpaired) RepeatLastColumn(staged);
    return ScalePadded(staged, to, by_field);
  }

 private:
  // Nothing if an option has been set that only libswscale can honour.
  std::optional<internal::ScalerSettings> Settings() const {
    internal::ScalerSettings settings;
    for (const auto& [name, text] : options_) {
      double value = 0;
      av_opt_get_double(trial_.get(), name.c_str(), 0, &value);
      if (!Follow(name, value, settings)) return std::nullopt;
    }
    return settings;
  }

  absl::StatusOr<WritableFrame> Staging(const Frame& like) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, pool_->Allocate(like.shape()));
    frame.info().color = like.info().color;
    return frame;
  }

  absl::Status ScalePadded(const Frame& from, WritableFrame& to, bool by_field) {
    // Some of its routines store vectors only at aligned addresses.
    if (HasSlack(to) && to.Has(Perms::kAlign)) return ScaleParts(from, to, by_field);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame staged, Staging(to));
    FGRAPH_RETURN_IF_ERROR(ScaleParts(from, staged, by_field));
    CopyRows(staged, to, 0, to.height());
    return absl::OkStatus();
  }

  absl::Status ScaleParts(const Frame& from, WritableFrame& to, bool by_field) {
    if (Side::Of(from) != from_ || Side::Of(to) != to_) {
      from_ = Side::Of(from);
      to_ = Side::Of(to);
      contexts_ = {};
    }
    // Each field needs whole rows of every plane.
    const auto has_fields = [](const Frame& frame) {
      return frame.height() % (2 << frame.layout().chroma_shift_y) == 0;
    };
    if (by_field && has_fields(from) && has_fields(to)) {
      FGRAPH_RETURN_IF_ERROR(ScalePart(from, to, Part::kTopField));
      FGRAPH_RETURN_IF_ERROR(ScalePart(from, to, Part::kBottomField));
    } else {
      FGRAPH_RETURN_IF_ERROR(ScalePart(from, to, Part::kFrame));
    }
    WritePalette(to.mutable_palette());
    return absl::OkStatus();
  }

  absl::Status ScalePart(const Frame& from, WritableFrame& to, Part part) {
    SwsHandle& context = contexts_[static_cast<int>(part)];
    if (context == nullptr) {
      FGRAPH_ASSIGN_OR_RETURN(context, Open(part));
    }
    const Pointers in(from, part);
    const Pointers out(to, part);
    return CheckAV(sws_scale(context.get(), in.data.data(), in.strides.data(), 0,
                             Rows(from.height(), part), out.data.data(), out.strides.data()),
                   "cannot scale");
  }

  absl::StatusOr<SwsHandle> Open(Part part) const {
    SwsHandle context(sws_alloc_context());
    if (context == nullptr) return CheckAV(AVERROR(ENOMEM), "cannot make a scaler");
    const auto set = [&](const char* name, int value) {
      av_opt_set_int(context.get(), name, value, 0);
    };
    set("srcw", from_.size.width);
    set("srch", Rows(from_.size.height, part));
    set("src_format", from_.format);
    set("src_range", static_cast<int>(from_.full_range));
    set("dstw", to_.size.width);
    set("dsth", Rows(to_.size.height, part));
    set("dst_format", to_.format == AV_PIX_FMT_PAL8 ? AV_PIX_FMT_BGR8 : to_.format);
    set("dst_range", static_cast<int>(to_.full_range));
    if (PixelLayout::Of(from_.format).chroma_shift_y == 1)
      set("src_v_chr_pos", ChromaPosition(part));
    if (PixelLayout::Of(to_.format).chroma_shift_y == 1) set("dst_v_chr_pos", ChromaPosition(part));
    for (const auto& [name, value] : options_) {
      FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(context.get(), name, value));
    }
    // Its short cuts from yuyv422 and the like leave the last chroma of an odd side unset. Any
    // filter, even one that changes nothing, makes it take the general way.
    const PixelLayout& source = PixelLayout::Of(from_.format);
    const bool odd_pairs = source.plane_count == 1 && source.chroma_shift_x > 0 &&
                           PixelLayout::Of(to_.format).planar &&
                           (from_.size.width % 2 != 0 || Rows(from_.size.height, part) % 2 != 0);
    std::array<double, 3> taps = {0, 1, 0};
    SwsVector identity = {taps.data(), static_cast<int>(taps.size())};
    SwsFilter filter = {nullptr, nullptr, &identity, nullptr};
    if (sws_init_context(context.get(), odd_pairs ? &filter : nullptr, nullptr) < 0) {
      return Invalid("cannot scale ", from_.size, " ", from_.format, " to ", to_.size, " ",
                     to_.format, options_.empty() ? "" : " with these options");
    }

    // A side without a matrix of its own takes the other's, so that none is applied twice.
    const bool in_yuv = !PixelLayout::Of(from_.format).rgb;
    const bool out_yuv = !PixelLayout::Of(to_.format).rgb && to_.matrix != AVCOL_SPC_UNSPECIFIED;
    constexpr int kUnity = 1 << 16;
    sws_setColorspaceDetails(context.get(), sws_getCoefficients(in_yuv ? from_.matrix : to_.matrix),
                             static_cast<int>(from_.full_range),
                             sws_getCoefficients(out_yuv ? to_.matrix : from_.matrix),
                             static_cast<int>(to_.full_range), 0, kUnity, kUnity);
    return context;
  }

  std::vector<std::pair<std::string, std::string>> options_;
  SwsHandle trial_;  // It has those options, and does nothing else.
  std::optional<std::pair<Side, Side>> routed_;
  std::vector<Kernel> kernels_;
  Side from_;
  Side to_;
  std::array<SwsHandle, 3> contexts_;  // By Part, made when first needed.
  std::shared_ptr<internal::Pool> pool_ = std::make_shared<internal::Pool>();
};

Scaler::Scaler() : impl_(std::make_unique<Impl>()) {}
Scaler::~Scaler() = default;

bool Scaler::CanRead(const PixelLayout& layout) {
  return sws_isSupportedInput(WithoutRange(layout.format)) != 0;
}

bool Scaler::CanWrite(const PixelLayout& layout) {
  return layout.palette || sws_isSupportedOutput(WithoutRange(layout.format)) != 0;
}

absl::Status Scaler::SetOption(std::string_view name, std::string_view value) {
  return impl_->SetOption(name, value);
}

const std::vector<Kernel>& Scaler::Kernels(const FrameShape& from, const ColorSpace& from_color,
                                           const FrameShape& to, const ColorSpace& to_color) {
  return impl_->Kernels(Side::Of(from, from_color), Side::Of(to, to_color));
}

absl::Status Scaler::Scale(const Frame& from, WritableFrame& to, bool by_field) {
  if (from.type() != MediaType::kVideo || to.type() != MediaType::kVideo) {
    return Invalid("only pictures can be scaled");
  }
  return impl_->Scale(from, to, by_field);
}

}  // namespace fgraph
