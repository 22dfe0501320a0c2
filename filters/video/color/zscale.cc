#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/color/color_tags.h"
#include "video/color/zimg_converter.h"
#include "video/families.h"
#include "video/geometry/geometry.h"
#include "video/geometry/scale_size.h"

extern "C" {
#include <libavutil/cpu.h>
}

namespace fgraph {
namespace {

bool ZimgTakes(const PixelLayout& layout) {
  return IsPlanarYuv(layout) || (layout.rgb && layout.plain && layout.planar) || IsFloatRgb(layout);
}

// Whether light beyond an ordinary display's white survives that transfer.
bool HoldsHdr(AVColorTransferCharacteristic transfer) {
  return transfer == AVCOL_TRC_LINEAR || transfer == AVCOL_TRC_SMPTE2084 ||
         transfer == AVCOL_TRC_ARIB_STD_B67;
}

class ZScale final : public Filter {
 public:
  ZScale() {
    AddInput({.min_perms = Perms::kRead | Perms::kAlign});
    AddOutput({.min_perms = Perms::kRead | Perms::kAlign, .may_vary = true});
    SetReach({});
    zimg_graph_builder_params_default(&parameters_, ZIMG_API_VERSION);
    parameters_.resample_filter = ZIMG_RESIZE_BILINEAR;
    AddSizeOptions();
    AddColorOptions();
    options()
        .Add("npl", &nominal_peak_,
             "The light, in cd/m², of a linear sample of 1 when converting HDR; by default, 100.")
        .Range(1e-6, 1e6);
    options().Add("agamma", &approximate_, "Evaluate transfer curves faster, and less exactly.");
    options()
        .Add("param_a", &param_a_, "The b of bicubic, or the number of lobes of lanczos.")
        .Range(-kMaxParameter, kMaxParameter);
    options().Add("param_b", &param_b_, "The c of bicubic.").Range(-kMaxParameter, kMaxParameter);
  }

 private:
  static constexpr double kMaxParameter = 64;

  void AddSizeOptions() {
    size_.AddSides(options(),
                   "The height. 0 is the input's; -n keeps the shape, in a multiple of n.");
    options().AddChoice("dither|d", &parameters_.dither_type,
                        {{"none", ZIMG_DITHER_NONE, "Round to the nearest level."},
                         {"ordered", ZIMG_DITHER_ORDERED, "A regular pattern."},
                         {"random", ZIMG_DITHER_RANDOM, "A fixed pattern of fine noise."},
                         {"error_diffusion", ZIMG_DITHER_ERROR_DIFFUSION, "It uses one thread."}},
                        "How to hide the steps between the output's levels.");
    options().AddChoice("filter|f", &parameters_.resample_filter,
                        {{"point", ZIMG_RESIZE_POINT},
                         {"bilinear", ZIMG_RESIZE_BILINEAR},
                         {"bicubic", ZIMG_RESIZE_BICUBIC},
                         {"spline16", ZIMG_RESIZE_SPLINE16},
                         {"spline36", ZIMG_RESIZE_SPLINE36},
                         {"lanczos", ZIMG_RESIZE_LANCZOS},
                         {"spline64", ZIMG_RESIZE_SPLINE64}},
                        "How to resample, chroma included.");
  }

  void AddColorOptions() {
    AddRange("out_range|range|r", &out_range_, "The range of YUV to convert to.");
    AddPrimariesOption(options(), "primaries|p", &out_.primaries, "The primaries to convert to.");
    AddTransferOption(options(), "transfer|t", &out_.transfer, "The transfer curve to convert to.");
    AddMatrixOption(options(), "matrix|m", &out_.matrix, "The matrix of YUV to convert to.");
    AddRange("in_range|rangein|rin", &in_range_, "The input's range, whatever its tag says.");
    AddPrimariesOption(options(), "primariesin|pin", &in_.primaries,
                       "The input's primaries, whatever its tag says.");
    AddTransferOption(options(), "transferin|tin", &in_.transfer,
                      "The input's transfer curve, whatever its tag says.");
    AddMatrixOption(options(), "matrixin|min", &in_.matrix,
                    "The input's matrix, whatever its tag says.");
    AddLocation("chromal|c", &out_location_, "Where to put chroma samples among their pixels.");
    AddLocation("chromalin|cin", &in_location_,
                "Where the input's chroma samples lie, whatever its tag says.");
  }

  void AddRange(std::string_view names, int* value, std::string_view help) {
    options().AddChoice(names, value,
                        {{"input", kSameTag, "As the input is tagged."},
                         {"unknown", kSameTag},
                         {"limited", ZIMG_RANGE_LIMITED},
                         {"tv", ZIMG_RANGE_LIMITED},
                         {"full", ZIMG_RANGE_FULL},
                         {"pc", ZIMG_RANGE_FULL}},
                        help);
  }

  void AddLocation(std::string_view names, int* value, std::string_view help) {
    options().AddChoice(names, value,
                        {{"input", kSameTag, "As the input is tagged, or else left."},
                         {"left", ZIMG_CHROMA_LEFT},
                         {"center", ZIMG_CHROMA_CENTER},
                         {"topleft", ZIMG_CHROMA_TOP_LEFT},
                         {"top", ZIMG_CHROMA_TOP},
                         {"bottomleft", ZIMG_CHROMA_BOTTOM_LEFT},
                         {"bottom", ZIMG_CHROMA_BOTTOM}},
                        help);
  }

  absl::Status Init() override {
    // The options take zimg's numbers, which for these are one less than libavutil's.
    const auto as_tag = [](int value) { return value == kSameTag ? kSameTag : value + 1; };
    in_.range = as_tag(in_range_);
    out_.range = as_tag(out_range_);
    in_.chroma_location = as_tag(in_location_);
    out_.chroma_location = as_tag(out_location_);

    parameters_.resample_filter_uv = parameters_.resample_filter;
    parameters_.filter_param_a = parameters_.filter_param_a_uv = param_a_.value_or(NAN);
    parameters_.filter_param_b = parameters_.filter_param_b_uv = param_b_.value_or(NAN);
    parameters_.nominal_peak_luminance = nominal_peak_.value_or(NAN);
    parameters_.allow_approximate_gamma = static_cast<char>(approximate_);
    if (parameters_.resample_filter == ZIMG_RESIZE_LANCZOS && param_a_ && *param_a_ < 1) {
      return InvalidOption("param_a", "lanczos needs at least 1 lobe");
    }
    return size_.Init(options());
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(input(), PixelFormatsWhere(ZimgTakes));
    query.Set(output(), PixelFormatsWhere([&](const PixelLayout& layout) {
                if (out_.matrix == AVCOL_SPC_RGB && !layout.rgb) return false;
                return ZimgTakes(layout) && (!IsYuvj(layout) || out_.range != AVCOL_RANGE_MPEG);
              }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& in = input().format();
    StreamFormat& out = output().mutable_format();
    FGRAPH_RETURN_IF_ERROR(Resize());
    out.width = shape_.width;
    out.height = shape_.height;
    out.sample_aspect = AspectToKeepShape(in, out.size());
    out.color = OutputColor(in.color);
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    FGRAPH_RETURN_IF_ERROR(size_.ReadExpressions());
    return Resize();
  }

  absl::Status Resize() {
    const StreamFormat& in = input().format();
    FGRAPH_ASSIGN_OR_RETURN(const Size size,
                            size_.Evaluate({&in, in.size()}, {}, output().format()));
    shape_ = {output().format().pixel_format, size.width, size.height};
    return absl::OkStatus();
  }

  // The tags of what is made from a picture with the tags `tagged`. As in ffmpeg, the options for
  // the input say what it really is, and it is converted to what it claimed to be.
  ColorSpace OutputColor(const ColorSpace& tagged) const {
    const PixelLayout& layout = output().layout();
    const ColorSpace real = in_.Over(tagged);
    ColorSpace color = tagged;
    if (color.primaries == AVCOL_PRI_UNSPECIFIED) color.primaries = real.primaries;
    if (color.transfer == AVCOL_TRC_UNSPECIFIED) color.transfer = real.transfer;
    if (color.matrix == AVCOL_SPC_UNSPECIFIED && !layout.rgb && !input().layout().rgb) {
      color.matrix = real.matrix;
    }
    if (color.range == AVCOL_RANGE_UNSPECIFIED && (real.range != color.range || Reformats())) {
      const bool full = IsFullRange(input().layout().format, tagged);
      color.range = full ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    }
    color = out_.Over(color);
    if (out_.matrix == AVCOL_SPC_RGB) color.matrix = tagged.matrix;
    if (IsYuvj(layout)) color.range = AVCOL_RANGE_JPEG;
    // All RGB is full range. Only a tag on the YUV that it came from makes scale restore that.
    const bool from_full_yuv = tagged.range == AVCOL_RANGE_JPEG && !IsYuvj(input().layout());
    if (layout.rgb && color.range == AVCOL_RANGE_JPEG && !from_full_yuv) {
      color.range = AVCOL_RANGE_UNSPECIFIED;
    }
    return color;
  }

  bool Reformats() const { return input().format().pixel_format != output().format().pixel_format; }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FrameInfo info = frame.info();
    info.color = OutputColor(info.color);
    ZimgPicture from = {frame.shape(), in_.Over(frame.info().color)};
    ZimgPicture to = {shape_, info.color};
    FGRAPH_RETURN_IF_ERROR(CompleteTags(from.color, to.color));
    if (HoldsHdr(from.color.transfer) && !HoldsHdr(to.color.transfer)) ForgetHdr(info);
    if (from != to) {
      FGRAPH_RETURN_IF_ERROR(Prepare(from, to));
      FGRAPH_ASSIGN_OR_RETURN(frame, Convert(std::move(frame)));
    }
    frame.info() = std::move(info);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  absl::Status Prepare(const ZimgPicture& from, const ZimgPicture& to) {
    if (from == from_ && to == to_) return absl::OkStatus();
    const bool wide = (av_get_cpu_flags() & AV_CPU_FLAG_AVX512) != 0;
    parameters_.cpu_type = wide ? ZIMG_CPU_AUTO_64B : ZIMG_CPU_AUTO;
    FGRAPH_ASSIGN_OR_RETURN(converter_, ZimgConverter::Make(from, to, parameters_));
    from_ = from;
    to_ = to;
    scratch_.assign(std::min(thread_count(), converter_.band_count()),
                    std::vector<Block>((converter_.scratch_bytes() / sizeof(Block)) + 1));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Convert(Frame frame) {
    const FrameShape padded = to_.padded_shape();
    const bool as_linked = padded == FrameShape::Of(output().format());
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out,
                            as_linked ? output().NewFrame() : output().NewFrame(padded));
    if (!skimming()) FGRAPH_RETURN_IF_ERROR(Render(std::move(frame), out));
    FGRAPH_RETURN_IF_ERROR(out.Crop({0, 0, shape_.width, shape_.height}));
    return out;
  }

  absl::Status Render(Frame frame, WritableFrame& out) {
    if (from_.padded_shape() != frame.shape()) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame padded, output().NewFrame(from_.padded_shape()));
      Extend(frame, padded);
      frame = std::move(padded);
    }
    std::atomic<int> next = 0;
    std::atomic<bool> failed = false;
    ParallelFor(static_cast<int>(scratch_.size()), [&](int worker) {
      for (int band = next++; band < converter_.band_count(); band = next++) {
        if (!converter_.Convert(band, frame, out, scratch_[worker].data())) failed = true;
      }
    });
    return failed ? Failed("zimg failed to convert a picture") : absl::OkStatus();
  }

  ScaleSize size_ = ScaleSize(ScaleSize::Basis::kMain);
  ColorTags in_;
  ColorTags out_;
  int in_range_ = kSameTag;
  int out_range_ = kSameTag;
  int in_location_ = kSameTag;
  int out_location_ = kSameTag;
  std::optional<double> nominal_peak_;
  bool approximate_ = true;
  std::optional<double> param_a_;
  std::optional<double> param_b_;
  zimg_graph_builder_params parameters_ = {};

  FrameShape shape_;  // Of the pictures to make.
  // What the converter was made for.
  ZimgPicture from_;
  ZimgPicture to_;
  ZimgConverter converter_;
  struct alignas(kAlignment) Block {};
  std::vector<std::vector<Block>> scratch_;  // For each thread.
};

}  // namespace

void RegisterZscale(Registry& registry) {
  registry
      .Add<ZScale>("zscale",
                   "Change the size, depth, matrix, range, primaries and transfer, with zimg.")
      .Example("zscale=640:-2:f=spline36:d=ordered", "Resizes to a width of 640.")
      .Example(
          "setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc,"
          "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,tonemap=hable:desat=0,"
          "zscale=t=bt709:m=bt709:r=tv,format=yuv420p",
          "Converts HDR10 for an ordinary display. A file with tags, PQ or HLG, needs no "
          "setparams.");
}

}  // namespace fgraph
