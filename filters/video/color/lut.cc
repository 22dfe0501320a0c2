#include <algorithm>
#include <array>
#include <cmath>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

// Expressions see the samples themselves, so these are exactly the formats that ffmpeg takes.
using FormatTest = bool (*)(const PixelLayout&);

bool TakesYuv(const PixelLayout& layout) {
  return IsPlanarYuv(layout) && layout.format != AV_PIX_FMT_YUVJ411P &&
         (!layout.alpha || layout.depth % 8 == 0);
}

bool TakesRgb(const PixelLayout& layout) {
  return IsDenseRgb(layout) && layout.format != AV_PIX_FMT_BGR48 &&
         layout.format != AV_PIX_FMT_BGRA64;
}

bool TakesAny(const PixelLayout& layout) {
  return TakesYuv(layout) || TakesRgb(layout) || (layout.plain && layout.component_count == 1);
}

// The greatest result. As in ffmpeg, that of deep planar RGB and grey is 255 with zeros after it.
int Ceiling(const PixelLayout& layout) {
  return layout.planar && !IsPlanarYuv(layout) ? 255 << (layout.depth - 8) : layout.max_value();
}

class Lut final : public KernelFilter {
 public:
  explicit Lut(FormatTest takes) : takes_(takes) {
    scope_.Define("gammaval", [this](double gamma) { return AtLevel(std::pow(Level(), gamma)); });
    scope_.Define("gammaval709", [this](double gamma) {
      const double level = Level();
      return AtLevel(level < 0.018 ? 4.5 * level : (1.099 * std::pow(level, 1 / gamma)) - 0.099);
    });
    options().Add("c0|y|r", &expressions_[0], "What luma, grey or red becomes.").Runtime();
    options().Add("c1|u|g", &expressions_[1], "What U or green becomes.").Runtime();
    options().Add("c2|v|b", &expressions_[2], "What V or blue becomes.").Runtime();
    options().Add("c3|a", &expressions_[3], "What alpha becomes.").Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(takes_));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    width_ = input().format().width;
    height_ = input().format().height;
    Tables tables;
    for (int c = 0; c < layout.component_count; ++c) {
      FGRAPH_ASSIGN_OR_RETURN(tables[c], TableOf(layout, c));
    }
    SetKernel(LookUp(layout, std::move(tables)));
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::uint16_t>> TableOf(const PixelLayout& layout, int component) {
    const double ceiling = Ceiling(layout);
    const bool limited = component < 3 && !IsFullRange(layout.format, {});
    min_ = limited ? 16 << (layout.depth - 8) : 0;
    max_ = limited ? (component == 0 ? 235 : 240) << (layout.depth - 8) : ceiling;

    const Expression& expression = expressions_[component];
    std::vector<std::uint16_t> table(layout.max_value() + 1);
    for (int value = 0; value <= layout.max_value(); ++value) {
      value_ = value;
      clipped_ = std::clamp(value_, min_, max_);
      negated_ = min_ + max_ - clipped_;
      const double result = expression.Eval();
      if (std::isnan(result)) {
        return InvalidOption(Cat("c", component),
                             Cat("'", expression, "' is not a number where val is ", value,
                                 "; guard it with if() or max()"));
      }
      table[value] = static_cast<std::uint16_t>(std::clamp(result, 0.0, ceiling));
    }
    return table;
  }

  // Between the sample and its place from 0 to 1 in the nominal range.
  double Level() const { return (clipped_ - min_) / (max_ - min_); }
  double AtLevel(double level) const { return (level * (max_ - min_)) + min_; }

  FormatTest takes_;
  double width_ = 0;
  double height_ = 0;
  double value_ = 0;
  double max_ = 0;
  double min_ = 0;
  double negated_ = 0;
  double clipped_ = 0;
  Scope scope_ = {{"w", &width_},        {"h", &height_},   {"val", &value_},
                  {"maxval", &max_},     {"minval", &min_}, {"negval", &negated_},
                  {"clipval", &clipped_}};
  std::array<Expression, 4> expressions_ = {
      {{scope_, "clipval"}, {scope_, "clipval"}, {scope_, "clipval"}, {scope_, "clipval"}}};
};

}  // namespace

void RegisterLut(Registry& registry) {
  registry.Add<Lut>("lut", "Replace each sample by an expression of it.", &TakesAny)
      .Example("format=gray,lut=c0='255*gt(val,128)'", "Make every pixel black or white.");
  registry.Add<Lut>("lutrgb", "Replace each sample of RGB by an expression of it.", &TakesRgb)
      .Example("lutrgb=g=0:b=0", "Keep the red alone.");
  registry.Add<Lut>("lutyuv", "Replace each sample of YUV by an expression of it.", &TakesYuv)
      .Example("lutyuv=y=negval", "Invert the brightness but not the colours.");
}

}  // namespace fgraph
