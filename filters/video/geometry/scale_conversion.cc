#include "video/geometry/scale_conversion.h"

#include <utility>
#include <vector>

#include "video/families.h"

namespace fgraph {
namespace {

// The matrix in force, under one of its names.
AVColorSpace EffectiveMatrix(const ColorSpace& color) {
  const bool bt601 = color.matrix == AVCOL_SPC_UNSPECIFIED || color.matrix == AVCOL_SPC_BT470BG;
  return bt601 ? AVCOL_SPC_SMPTE170M : color.matrix;
}

// Whether samples of that layout mean the same in both colour spaces.
bool SameSamples(const PixelLayout& layout, const ColorSpace& a, const ColorSpace& b) {
  if (a == b || layout.rgb) return true;
  return IsFullRange(layout.format, a) == IsFullRange(layout.format, b) &&
         (layout.gray() || EffectiveMatrix(a) == EffectiveMatrix(b));
}

// `color` with the matrix and range of `user`, where it has them.
ColorSpace Override(ColorSpace color, const ColorSpace& user) {
  if (user.matrix != AVCOL_SPC_UNSPECIFIED) color.matrix = user.matrix;
  if (user.range != AVCOL_RANGE_UNSPECIFIED) color.range = user.range;
  return color;
}

// Whether a picture is the same in both forms.
bool SamePicture(const FrameShape& a, const ColorSpace& a_color, const FrameShape& b,
                 const ColorSpace& b_color) {
  return a == b && SameSamples(PixelLayout::Of(a.pixel_format), a_color, b_color);
}

void AddMatrix(Options& options, std::string_view name, ColorSpace* color, std::string_view help) {
  options.AddChoice(name, &color->matrix,
                    {{"auto", AVCOL_SPC_UNSPECIFIED},
                     {"bt601", AVCOL_SPC_BT470BG},
                     {"bt470", AVCOL_SPC_BT470BG},
                     {"bt470bg", AVCOL_SPC_BT470BG},
                     {"smpte170m", AVCOL_SPC_SMPTE170M},
                     {"bt709", AVCOL_SPC_BT709},
                     {"fcc", AVCOL_SPC_FCC},
                     {"smpte240m", AVCOL_SPC_SMPTE240M},
                     {"bt2020", AVCOL_SPC_BT2020_NCL},
                     {"bt2020nc", AVCOL_SPC_BT2020_NCL}},
                    help);
}

void AddRange(Options& options, std::string_view name, ColorSpace* color, std::string_view help) {
  options.AddChoice(name, &color->range,
                    {{"auto", AVCOL_RANGE_UNSPECIFIED},
                     {"unknown", AVCOL_RANGE_UNSPECIFIED},
                     {"full", AVCOL_RANGE_JPEG},
                     {"jpeg", AVCOL_RANGE_JPEG},
                     {"pc", AVCOL_RANGE_JPEG},
                     {"limited", AVCOL_RANGE_MPEG},
                     {"mpeg", AVCOL_RANGE_MPEG},
                     {"tv", AVCOL_RANGE_MPEG}},
                    help);
}

}  // namespace

void ScaleConversion::AddOptions(Options& options) {
  options.Add("flags", &flags_, "libswscale's flags, such as lanczos; by default, bicubic.");
  options.AddChoice("interl", &fields_,
                    {{"false", Fields::kTogether},
                     {"true", Fields::kApart},
                     {"auto", Fields::kAsTagged, "If the frame is tagged as interlaced."}},
                    "Scale the two fields apart.");
  AddMatrix(options, "in_color_matrix", &in_color_, "The input's matrix, whatever its tag says.");
  AddMatrix(options, "out_color_matrix", &out_color_, "The matrix to convert to.");
  AddRange(options, "in_range", &in_color_, "The input's range, whatever its tag says.");
  AddRange(options, "out_range", &out_color_, "The range to convert to.");
  for (ChromaPosition& position : chroma_positions_) {
    options.Add(position.option, &position.value, "Where chroma lies, in 256ths of a luma pixel.")
        .Range(kUsualChromaPosition, 512);
  }
  options.Add("param0", &param0_, "The scaling algorithm's first parameter.").Range(-1e6, 1e6);
  options.Add("param1", &param1_, "The scaling algorithm's second parameter.").Range(-1e6, 1e6);
  options.ForwardUnknown([this](std::string_view name, std::string_view value) {
    return scaler_.SetOption(name, value);
  });
}

absl::Status ScaleConversion::Init(const Options& options, const std::string& default_flags) {
  const auto tune = [&](std::string_view option, std::string_view name, std::string_view value) {
    const absl::Status status = scaler_.SetOption(name, value);
    return status.ok() ? status : InvalidOption(option, std::string(status.message()));
  };
  const std::string& flags = options.given("flags") ? flags_ : default_flags;
  if (!flags.empty()) FGRAPH_RETURN_IF_ERROR(tune("flags", "sws_flags", flags));
  if (param0_) FGRAPH_RETURN_IF_ERROR(tune("param0", "param0", ToString(*param0_)));
  if (param1_) FGRAPH_RETURN_IF_ERROR(tune("param1", "param1", ToString(*param1_)));
  for (const ChromaPosition& position : chroma_positions_) {
    if (position.value == kUsualChromaPosition) continue;
    FGRAPH_RETURN_IF_ERROR(tune(position.option, position.scaler_option, ToString(position.value)));
  }
  return absl::OkStatus();
}

void ScaleConversion::QueryFormats(FormatQuery& query) const {
  query.Set(input_, PixelFormatsWhere(Scaler::CanRead));
  // Many readers take a yuvj format for full range whatever its tag says.
  const auto suits = [&](const PixelLayout& layout) {
    return Scaler::CanWrite(layout) && (!IsYuvj(layout) || out_color_.range != AVCOL_RANGE_MPEG);
  };
  query.Set(output_, PixelFormatsWhere(suits));
}

void ScaleConversion::Configure(const ColorSpace& preferred, bool sizes_vary) {
  preferred_ = preferred;
  StreamFormat& out = output_.mutable_format();
  const ColorSpace color = Override(input_.format().color, in_color_);
  out.color = OutputColor(color);
  const FrameShape from = FrameShape::Of(input_.format());
  const FrameShape to = FrameShape::Of(out);
  if (!sizes_vary && SamePicture(from, color, to, out.color)) {
    input_.ForwardBuffers(output_);
  } else if (fields_ != Fields::kApart &&
             (sizes_vary || !scaler_.Kernels(from, color, to, out.color).empty())) {
    output_.spec().yield = Yield::kPending;
  } else {
    output_.spec().yield = Yield::kNew;
    input_.spec().min_perms = Perms::kRead;
  }
}

absl::StatusOr<Frame> ScaleConversion::Convert(Frame frame, Size size, bool blank) {
  const FrameShape shape = {
      .pixel_format = output_.format().pixel_format, .width = size.width, .height = size.height};
  frame.info().color = Override(frame.info().color, in_color_);
  const ColorSpace color = OutputColor(frame.info().color);
  if (SamePicture(frame.shape(), frame.info().color, shape, color)) {
    frame.info().color = color;
    return frame;
  }

  const bool by_field = fields_ == Fields::kAsTagged
                            ? frame.info().field_order != FieldOrder::kProgressive
                            : fields_ == Fields::kApart;
  const std::vector<Kernel>& kernels =
      scaler_.Kernels(frame.shape(), frame.info().color, shape, color);
  if (!by_field && !kernels.empty()) {
    for (const Kernel& kernel : kernels) frame = Apply(kernel, std::move(frame));
    frame.info().color = color;
    return frame;
  }

  FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, size == output_.format().size()
                                                 ? output_.NewFrame()
                                                 : output_.NewFrame(shape));
  out.info() = frame.info();
  out.info().color = color;
  if (blank) return out;
  FGRAPH_ASSIGN_OR_RETURN(frame, input_.MakeReadable(std::move(frame)));
  FGRAPH_RETURN_IF_ERROR(scaler_.Scale(frame, out, by_field));
  return out;
}

ColorSpace ScaleConversion::OutputColor(const ColorSpace& color) const {
  return Override(ConvertedColor(input_.format().pixel_format, color, output_.format().pixel_format,
                                 preferred_),
                  out_color_);
}

}  // namespace fgraph
