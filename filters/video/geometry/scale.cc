#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "fgraph/convert.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"

namespace fgraph {
namespace {

enum class Fields : std::int8_t { kAsTagged = -1, kTogether = 0, kApart = 1 };
enum class Fit : std::uint8_t { kStretch, kInside, kCover };

// libswscale's way to say "the usual place".
constexpr int kUsualChromaPosition = -513;

// `length * num / den` to the nearest multiple of `step`, and at least one step.
std::int64_t Proportion(std::int64_t length, int num, int den, std::int64_t step = 1) {
  const std::int64_t divisor = den * step;
  return std::max<std::int64_t>(((length * num) + (divisor / 2)) / divisor, 1) * step;
}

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

class Scale final : public Filter {
 public:
  Scale() {
    AddInput({.min_perms = Perms::kNone, .resizing = Resizing::kAny});
    AddOutput({.may_vary = true});
    options()
        .Add("w|width", &width_text_,
             "The width, an expression like h; or, without h, a size such as hd720.")
        .Runtime();
    options()
        .Add("h|height", &height_,
             "The height. 0 is the input's; -n keeps the shape, in a multiple of n.")
        .Runtime();
    options().Add("flags", &flags_, "libswscale's flags, such as lanczos; by default, bicubic.");
    options().AddChoice("interl", &fields_,
                        {{"false", Fields::kTogether},
                         {"true", Fields::kApart},
                         {"auto", Fields::kAsTagged, "If the frame is tagged as interlaced."}},
                        "Scale the two fields apart.");
    options().Add("size|s", &size_, "The width and height together.");
    AddMatrix("in_color_matrix", &in_color_, "The input's matrix, whatever its tag says.");
    AddMatrix("out_color_matrix", &out_color_, "The matrix to convert to.");
    AddRange("in_range", &in_color_, "The input's range, whatever its tag says.");
    AddRange("out_range", &out_color_, "The range to convert to.");
    for (ChromaPosition& position : chroma_positions_) {
      options()
          .Add(position.option, &position.value, "Where chroma lies, in 256ths of a luma pixel.")
          .Range(kUsualChromaPosition, 512);
    }
    options().AddChoice("force_original_aspect_ratio", &fit_,
                        {{"disable", Fit::kStretch},
                         {"decrease", Fit::kInside, "Fit inside the size given."},
                         {"increase", Fit::kCover, "Cover the size given."}},
                        "Keep the input's shape by changing one side.");
    options()
        .Add("force_divisible_by", &divisor_,
             "With force_original_aspect_ratio, make both sides multiples of this.")
        .Range(1, 256);
    options().Add("param0", &param0_, "The scaling algorithm's first parameter.").Range(-1e6, 1e6);
    options().Add("param1", &param1_, "The scaling algorithm's second parameter.").Range(-1e6, 1e6);
    options().AddChoice("eval", &every_frame_, {{"init", false}, {"frame", true}},
                        "When the size is worked out.");
    options().ForwardUnknown([this](std::string_view name, std::string_view value) {
      return scaler_.SetOption(name, value);
    });
  }

 private:
  struct ChromaPosition {
    std::string_view option;
    std::string_view scaler_option;
    int value = kUsualChromaPosition;
  };

  void AddMatrix(std::string_view name, ColorSpace* color, std::string_view help) {
    options().AddChoice(name, &color->matrix,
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

  void AddRange(std::string_view name, ColorSpace* color, std::string_view help) {
    options().AddChoice(name, &color->range,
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

  absl::Status Init() override {
    if (size_ && (options().given("w") || options().given("h"))) {
      return InvalidOption("size", "give either a size, or a width and a height");
    }
    if (options().given("w") && !options().given("h")) FGRAPH_RETURN_IF_ERROR(ReadLoneSize());
    if (size_) {
      width_text_ = ToString(size_->width);
      FGRAPH_RETURN_IF_ERROR(height_.Parse(ToString(size_->height)));
    }
    FGRAPH_RETURN_IF_ERROR(ReadExpressions());
    return TuneScaler();
  }

  // Takes `w` for a whole size if it is written as one.
  absl::Status ReadLoneSize() {
    if (width_text_.find_first_of("*/+^") != std::string::npos) return absl::OkStatus();
    Size size;
    const absl::Status status = ParseValue(width_text_, &size);
    if (size == Size()) return absl::OkStatus();
    if (!status.ok()) return InvalidOption("w", std::string(status.message()));
    size_ = size;
    return absl::OkStatus();
  }

  absl::Status ReadExpressions() {
    if (const absl::Status status = width_.Parse(width_text_); !status.ok()) {
      return InvalidOption("w", std::string(status.message()));
    }
    const auto uses_frame = [&](const Expression& side) {
      return side.Uses(&n_) || side.Uses(&t_) || side.Uses(&position_);
    };
    if (!every_frame_ && (uses_frame(width_) || uses_frame(height_))) {
      return InvalidOption(uses_frame(width_) ? "w" : "h", "n, t and pos need eval=frame");
    }
    return absl::OkStatus();
  }

  absl::Status TuneScaler() {
    const auto tune = [&](std::string_view option, std::string_view name, std::string_view value) {
      const absl::Status status = scaler_.SetOption(name, value);
      return status.ok() ? status : InvalidOption(option, std::string(status.message()));
    };
    const std::string& flags = options().given("flags") ? flags_ : default_scaler_flags();
    if (!flags.empty()) FGRAPH_RETURN_IF_ERROR(tune("flags", "sws_flags", flags));
    if (param0_) FGRAPH_RETURN_IF_ERROR(tune("param0", "param0", ToString(*param0_)));
    if (param1_) FGRAPH_RETURN_IF_ERROR(tune("param1", "param1", ToString(*param1_)));
    for (const ChromaPosition& position : chroma_positions_) {
      if (position.value == kUsualChromaPosition) continue;
      FGRAPH_RETURN_IF_ERROR(
          tune(position.option, position.scaler_option, ToString(position.value)));
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(input(), PixelFormatsWhere(Scaler::CanRead));
    // Many readers take a yuvj format for full range whatever its tag says.
    const auto suits = [&](const PixelLayout& layout) {
      const bool yuvj = !layout.rgb && !layout.gray() && IsFullRange(layout.format, {});
      return Scaler::CanWrite(layout) && (!yuvj || out_color_.range != AVCOL_RANGE_MPEG);
    };
    query.Set(output(), PixelFormatsWhere(suits));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& in = input().format();
    StreamFormat& out = output().mutable_format();
    FGRAPH_RETURN_IF_ERROR(Resize(in.size()));
    out.width = to_.width;
    out.height = to_.height;
    if (in.sample_aspect.known()) {
      out.sample_aspect = in.sample_aspect * Rational::Reduce(std::int64_t{out.height} * in.width,
                                                              std::int64_t{out.width} * in.height);
    }
    const ColorSpace color = Override(in.color, in_color_);
    out.color = OutputColor(color);
    if (!every_frame_ && Unchanged(color, out.color)) {
      input().ForwardBuffers(output());
    } else if (fields_ != Fields::kApart &&
               (every_frame_ ||
                !scaler_.Kernels(FrameShape::Of(in), color, FrameShape::Of(out), out.color)
                     .empty())) {
      output().spec().yield = Yield::kPending;
    } else {
      output().spec().yield = Yield::kNew;
      input().spec().min_perms = Perms::kRead;
    }
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    FGRAPH_RETURN_IF_ERROR(ReadExpressions());
    return Resize(from_);
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Size size = {frame.width(), frame.height()};
    if (every_frame_ || size != from_) {
      n_ = static_cast<double>(input().frame_count() - 1);
      const double time = Seconds(frame.info().pts, input().format().time_base);
      if (!std::isnan(time)) t_ = time;
      FGRAPH_RETURN_IF_ERROR(Resize(size));
    }
    FrameInfo& info = frame.info();
    info.color = Override(info.color, in_color_);
    const ColorSpace color = OutputColor(info.color);
    if (Unchanged(info.color, color)) {
      info.color = color;
    } else {
      FGRAPH_ASSIGN_OR_RETURN(frame, Convert(std::move(frame), color));
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Convert(Frame frame, const ColorSpace& color) {
    const FrameShape shape = {
        .pixel_format = output().format().pixel_format, .width = to_.width, .height = to_.height};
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

    FGRAPH_ASSIGN_OR_RETURN(frame, input().MakeReadable(std::move(frame)));
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, to_ == output().format().size()
                                                   ? output().NewFrame()
                                                   : output().NewFrame(shape));
    out.info() = frame.info();
    out.info().color = color;
    FGRAPH_RETURN_IF_ERROR(scaler_.Scale(frame, out, by_field));
    return out;
  }

  ColorSpace OutputColor(const ColorSpace& color) const {
    return Override(ConvertedColor(input().format().pixel_format, color,
                                   output().format().pixel_format, output().preferred_color()),
                    out_color_);
  }

  bool Unchanged(const ColorSpace& in, const ColorSpace& out) const {
    return from_ == to_ && input().format().pixel_format == output().format().pixel_format &&
           SameSamples(input().layout(), in, out);
  }

  // Works out the size to make from a picture of size `from`.
  absl::Status Resize(Size from) {
    in_ = PictureVariables::Of(input().format(), from);
    out_ = PictureVariables::Of(output().format(), from);
    out_.width = out_.height = NAN;
    // Either side may refer to the other, so the width has a second turn.
    const auto side = [](const Expression& expression, double otherwise) {
      const double length = std::trunc(expression.Eval());
      return length == 0 ? otherwise : length;
    };
    out_.width = side(width_, in_.width);
    out_.height = side(height_, in_.height);
    out_.width = side(width_, in_.width);
    FGRAPH_ASSIGN_OR_RETURN(std::int64_t width, WholePixels("w", width_, out_.width));
    FGRAPH_ASSIGN_OR_RETURN(std::int64_t height, WholePixels("h", height_, out_.height));

    if (width < 0 && height < 0) {
      width = from.width;
      height = from.height;
    } else if (width < 0) {
      width = Proportion(height, from.width, from.height, -width);
    } else if (height < 0) {
      height = Proportion(width, from.height, from.width, -height);
    }
    if (fit_ != Fit::kStretch && std::max(width, height) <= kMaxPicturePixels) {
      const auto fit = [&](std::int64_t asked, std::int64_t in_shape) {
        const std::int64_t length = fit_ == Fit::kInside ? std::min(asked, in_shape)
                                                         : std::max(asked, in_shape) + divisor_ - 1;
        return std::max<std::int64_t>(length / divisor_, 1) * divisor_;
      };
      const std::int64_t fitted = fit(width, Proportion(height, from.width, from.height));
      height = fit(height, Proportion(width, from.height, from.width));
      width = fitted;
    }
    FGRAPH_RETURN_IF_ERROR(CheckPictureSize(width, height));
    from_ = from;
    to_ = {static_cast<int>(width), static_cast<int>(height)};
    return absl::OkStatus();
  }

  PictureVariables in_;
  PictureVariables out_;
  // The link's size is that of a frame 0 at time 0.
  double n_ = 0;
  double t_ = 0;
  double position_ = NAN;
  Scope scope_ = {{"in_w|iw", &in_.width},
                  {"in_h|ih", &in_.height},
                  {"out_w|ow", &out_.width},
                  {"out_h|oh", &out_.height},
                  {"a", &in_.aspect},
                  {"sar", &in_.sar},
                  {"dar", &in_.dar},
                  {"hsub", &in_.hsub},
                  {"vsub", &in_.vsub},
                  {"ohsub", &out_.hsub},
                  {"ovsub", &out_.vsub},
                  {"n", &n_},
                  {"t", &t_},
                  {"pos", &position_}};

  std::string width_text_ = "iw";
  Expression width_ = {scope_, "iw"};
  Expression height_ = {scope_, "ih"};
  std::optional<Size> size_;
  std::string flags_;
  Fields fields_ = Fields::kTogether;
  ColorSpace in_color_;
  ColorSpace out_color_;
  std::array<ChromaPosition, 4> chroma_positions_ = {{{"in_v_chr_pos", "src_v_chr_pos"},
                                                      {"in_h_chr_pos", "src_h_chr_pos"},
                                                      {"out_v_chr_pos", "dst_v_chr_pos"},
                                                      {"out_h_chr_pos", "dst_h_chr_pos"}}};
  Fit fit_ = Fit::kStretch;
  int divisor_ = 1;
  std::optional<double> param0_;
  std::optional<double> param1_;
  bool every_frame_ = false;

  Scaler scaler_;
  Size from_;
  Size to_;
};

}  // namespace

void RegisterScale(Registry& registry) {
  registry.Add<Scale>(
      "scale", "Change the size, pixel format, matrix and range; takes libswscale's options.");
}

}  // namespace fgraph
