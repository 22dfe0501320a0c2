#include "video/geometry/scale_size.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace fgraph {
namespace {

// `length * num / den` to the nearest multiple of `step`, and at least one step.
std::int64_t Proportion(std::int64_t length, int num, int den, std::int64_t step = 1) {
  const std::int64_t divisor = den * step;
  return std::max<std::int64_t>(((length * num) + (divisor / 2)) / divisor, 1) * step;
}

bool UsesAny(const Expression& expression, std::initializer_list<const double*> variables) {
  return std::ranges::any_of(variables, [&](const double* each) { return expression.Uses(each); });
}

}  // namespace

ScaleSize::ScaleSize(Basis basis) : basis_(basis) {}

Scope ScaleSize::MakeScope() {
  const auto other = [&](std::string_view as_reference, std::string_view as_main) {
    return basis_ == Basis::kMain ? as_reference : as_main;
  };
  return {{"in_w|iw", &in_.width},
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
          {"n", &in_.n},
          {"t", &in_.t},
          {"pos", &in_.position},
          {other("ref_w|rw", "main_w"), &other_.width},
          {other("ref_h|rh", "main_h"), &other_.height},
          {other("ref_a", "main_a"), &other_.aspect},
          {other("ref_sar", "main_sar"), &other_.sar},
          {other("ref_dar|rdar", "main_dar|mdar"), &other_.dar},
          {other("ref_hsub", "main_hsub"), &other_.hsub},
          {other("ref_vsub", "main_vsub"), &other_.vsub},
          {other("ref_n", "main_n"), &other_.n},
          {other("ref_t", "main_t"), &other_.t},
          {other("ref_pos", "main_pos"), &other_.position}};
}

void ScaleSize::AddSides(Options& options, std::string_view height_help) {
  options
      .Add("w|width", &width_text_,
           "The width, an expression like h; or, without h, a size such as hd720.")
      .Runtime();
  options.Add("h|height", &height_, height_help).Runtime();
  options.Add("size|s", &size_, "The width and height together.");
}

void ScaleSize::AddOptions(Options& options) {
  AddSides(options,
           basis_ == Basis::kMain
               ? "The height. 0 is the input's; -n keeps the shape, in a multiple of n. Naming rw, "
                 "rh or any ref_ variable adds a second input, which they describe."
               : "The height. 0 is the reference's; -n takes its shape, in a multiple of n. iw, ih "
                 "and their kin describe the reference, and main_ variables the first input.");
  options.AddChoice("force_original_aspect_ratio", &fit_,
                    {{"disable", Fit::kStretch},
                     {"decrease", Fit::kInside, "Fit inside the size given."},
                     {"increase", Fit::kCover, "Cover the size given."}},
                    "Keep the shape of iw by ih, by changing one side.");
  options
      .Add("force_divisible_by", &divisor_,
           "With force_original_aspect_ratio, make both sides multiples of this.")
      .Range(1, 256);
  has_eval_ = true;
  options.AddChoice("eval", &every_frame_, {{"init", false}, {"frame", true}},
                    "When the size is worked out.");
  options
      .Add("reset_sar", &square_pixels_,
           "Make the pixels square. Where the shape is kept, it is then the displayed one.")
      .NamedOnly();
}

absl::Status ScaleSize::Init(const Options& options) {
  if (size_ && (options.given("w") || options.given("h"))) {
    return InvalidOption("size", "give either a size, or a width and a height");
  }
  if (options.given("w") && !options.given("h")) FGRAPH_RETURN_IF_ERROR(ReadLoneSize());
  if (size_) {
    width_text_ = ToString(size_->width);
    FGRAPH_RETURN_IF_ERROR(height_.Parse(ToString(size_->height)));
  }
  return ReadExpressions();
}

// Takes `w` for a whole size if it is written as one.
absl::Status ScaleSize::ReadLoneSize() {
  if (width_text_.find_first_of("*/+^") != std::string::npos) return absl::OkStatus();
  Size size;
  const absl::Status status = ParseValue(width_text_, &size);
  if (size == Size()) return absl::OkStatus();
  if (!status.ok()) return InvalidOption("w", std::string(status.message()));
  size_ = size;
  return absl::OkStatus();
}

absl::Status ScaleSize::ReadExpressions() {
  if (const absl::Status status = width_.Parse(width_text_); !status.ok()) {
    return InvalidOption("w", std::string(status.message()));
  }
  const auto uses_frame = [&](const Expression& side) {
    return UsesAny(side, {&in_.n, &in_.t, &in_.position, &other_.n, &other_.t, &other_.position});
  };
  if (!every_frame_ && (uses_frame(width_) || uses_frame(height_))) {
    return InvalidOption(uses_frame(width_) ? "w" : "h",
                         has_eval_ ? "n, t and pos need eval=frame"
                                   : "the size is worked out once, without n, t or pos; scale "
                                     "has them, with eval=frame");
  }
  return absl::OkStatus();
}

bool ScaleSize::uses_reference() const {
  const auto uses_other = [&](const Expression& side) {
    const Variables& v = other_;
    return UsesAny(side, {&v.width, &v.height, &v.aspect, &v.sar, &v.dar, &v.hsub, &v.vsub, &v.n,
                          &v.t, &v.position});
  };
  return basis_ == Basis::kReference || uses_other(width_) || uses_other(height_);
}

absl::StatusOr<Size> ScaleSize::Evaluate(const SizeSource& main, const SizeSource& reference,
                                         const StreamFormat& output) {
  const auto describe = [](const SizeSource& source) {
    if (source.format == nullptr) return Variables();
    return Variables{PictureVariables::Of(*source.format, source.size), source.n, source.t};
  };
  in_ = describe(basis_ == Basis::kMain ? main : reference);
  other_ = describe(basis_ == Basis::kMain ? reference : main);
  out_ = PictureVariables::Of(output, main.size);
  out_.width = out_.height = NAN;
  // Either side may refer to the other, so the width has a second turn.
  const auto side = [](const Expression& expression, double otherwise) {
    const double length = std::trunc(expression.Eval());
    return length == 0 ? otherwise : length;
  };
  out_.width = side(width_, in_.width);
  out_.height = side(height_, in_.height);
  out_.width = side(width_, in_.width);
  FGRAPH_ASSIGN_OR_RETURN(const std::int64_t width, WholePixels("w", width_, out_.width));
  FGRAPH_ASSIGN_OR_RETURN(const std::int64_t height, WholePixels("h", height_, out_.height));
  return KeepShape(width, height);
}

// Settles negative sides, and force_original_aspect_ratio.
absl::StatusOr<Size> ScaleSize::KeepShape(std::int64_t width, std::int64_t height) const {
  const double shown_width = std::clamp(in_.width * in_.sar, 1.0, 16.0 * kMaxPictureSide);
  const Size shape = {static_cast<int>(square_pixels_ ? std::round(shown_width) : in_.width),
                      static_cast<int>(in_.height)};
  if (width < 0 && height < 0) {
    width = shape.width;
    height = shape.height;
  } else if (width < 0) {
    width = Proportion(height, shape.width, shape.height, -width);
  } else if (height < 0) {
    height = Proportion(width, shape.height, shape.width, -height);
  }
  if (fit_ != Fit::kStretch && std::max(width, height) <= kMaxPicturePixels) {
    const auto fit = [&](std::int64_t asked, std::int64_t in_shape) {
      const std::int64_t length = fit_ == Fit::kInside ? std::min(asked, in_shape)
                                                       : std::max(asked, in_shape) + divisor_ - 1;
      return std::max<std::int64_t>(length / divisor_, 1) * divisor_;
    };
    const std::int64_t fitted = fit(width, Proportion(height, shape.width, shape.height));
    height = fit(height, Proportion(width, shape.height, shape.width));
    width = fitted;
  }
  FGRAPH_RETURN_IF_ERROR(CheckPictureSize(width, height));
  return Size{static_cast<int>(width), static_cast<int>(height)};
}

}  // namespace fgraph
