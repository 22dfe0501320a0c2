#include <cmath>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/color/fed_rgb.h"
#include "video/families.h"

namespace fgraph {
namespace {

enum class Eval : std::uint8_t { kInit, kFrame };

// What is done to one component. To U and V, contrast is saturation.
struct Tone {
  double contrast = 1;
  double brightness = 0;
  double gamma = 1;
  double gamma_weight = 1;

  friend bool operator==(const Tone&, const Tone&) = default;
};

// Without gamma, ffmpeg works in fixed point, and lands up to two levels of 255 below the true
// line. Pictures have been graded by eye on that, so its roundings are kept, at every depth.
std::vector<std::uint16_t> StraightTable(const PixelLayout& layout, const Tone& tone) {
  constexpr int kGainBits = 12;
  const auto gain = static_cast<int>(tone.contrast * (1 << kGainBits));
  const auto percent = static_cast<int>((100 * tone.brightness) + 100);
  const int offset = ((percent * 511 / 200) - 128 - (gain / 32)) * (1 << (layout.depth - 8));
  return Tabulate(layout, [=](int value) { return ((value * gain) >> kGainBits) + offset; });
}

std::vector<std::uint16_t> CurvedTable(const PixelLayout& layout, const Tone& tone) {
  const double white = 255 << (layout.depth - 8);
  return Tabulate(layout, [&](int value) {
    const double level = (tone.contrast * ((value / white) - 0.5)) + 0.5 + tone.brightness;
    if (level <= 0) return 0;
    const double bent =
        (level * (1 - tone.gamma_weight)) + (std::pow(level, 1 / tone.gamma) * tone.gamma_weight);
    return static_cast<int>(std::ldexp(std::fmin(bent, 1), layout.depth));
  });
}

std::vector<std::uint16_t> TableOf(const PixelLayout& layout, const Tone& tone) {
  constexpr double kSteepestStraight = 7.9;
  if (tone.gamma != 1 || std::abs(tone.contrast) >= kSteepestStraight) {
    return CurvedTable(layout, tone);
  }
  if (tone.contrast == 1 && tone.brightness == 0) return {};
  return StraightTable(layout, tone);
}

// Its value within the bounds, in single precision as in ffmpeg. NaN gives `min`.
double Bounded(const Expression& expression, double min, double max) {
  return static_cast<float>(std::fmin(std::fmax(expression.Eval(), min), max));
}

class Eq final : public KernelFilter {
 public:
  Eq() {
    const auto add = [this](std::string_view name, Expression* value, std::string_view help) {
      options().Add(name, value, help).Runtime();
    };
    add("contrast", &contrast_, "The gain of luma about mid-grey, from -1000 to 1000.");
    add("brightness", &brightness_, "What is added to luma, from -1 to 1.");
    add("saturation", &saturation_, "The gain of chroma, from 0 to 3.");
    add("gamma", &gamma_, "From 0.1 to 10; above 1 it lightens the middle tones.");
    add("gamma_r", &gamma_r_, "The gamma of red, from 0.1 to 10.");
    add("gamma_g", &gamma_g_, "The gamma of green, from 0.1 to 10.");
    add("gamma_b", &gamma_b_, "The gamma of blue, from 0.1 to 10.");
    add("gamma_weight", &gamma_weight_, "How much of the gammas' effect is kept, from 0 to 1.");
    options().AddChoice("eval", &eval_,
                        {{"init", Eval::kInit, "At the start, and after a command."},
                         {"frame", Eval::kFrame, "For every frame."}},
                        "When the expressions are worked out.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    const bool shallow = IsFedRgb(query, input());
    query.SetAll(PixelFormatsWhere([shallow](const PixelLayout& layout) {
      if (shallow && layout.depth > 8) return false;
      if (layout.gray()) return layout.plain && !layout.alpha;
      return IsPlanarYuv(layout) && !IsYuvj(layout) &&
             layout.chroma_shift_y <= layout.chroma_shift_x;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const Rational rate = input().format().frame_rate;
    rate_ = rate.known() ? rate.value() : NAN;
    if (eval_ == Eval::kInit) Evaluate();
    return absl::OkStatus();
  }

  absl::Status BeginFrame(FrameInfo& /*info*/) override {
    n_ = static_cast<double>(frame_number());
    t_ = frame_time();
    if (eval_ == Eval::kFrame) Evaluate();
    return absl::OkStatus();
  }

  void Evaluate() {
    const double green = Bounded(gamma_g_, 0.1, 10);
    const double weight = Bounded(gamma_weight_, 0, 1);
    const double saturation = Bounded(saturation_, 0, 3);
    const std::array<Tone, 3> tones = {
        Tone{Bounded(contrast_, -1000, 1000), Bounded(brightness_, -1, 1),
             Bounded(gamma_, 0.1, 10) * green, weight},
        Tone{saturation, 0, std::sqrt(Bounded(gamma_b_, 0.1, 10) / green), weight},
        Tone{saturation, 0, std::sqrt(Bounded(gamma_r_, 0.1, 10) / green), weight}};
    if (std::exchange(tones_, tones) == tones) return;

    const PixelLayout& layout = input().layout();
    Tables tables;
    for (int c = 0; c < (layout.gray() ? 1 : 3); ++c) tables[c] = TableOf(layout, tones[c]);
    SetKernel(LookUp(layout, std::move(tables)));
  }

  double n_ = 0;
  double position_ = NAN;  // Frames do not remember where in a file they were.
  double rate_ = NAN;
  double t_ = 0;
  Scope scope_ = {{"n", &n_}, {"pos", &position_}, {"r", &rate_}, {"t", &t_}};

  Expression contrast_ = {scope_, "1.0"};
  Expression brightness_ = {scope_, "0.0"};
  Expression saturation_ = {scope_, "1.0"};
  Expression gamma_ = {scope_, "1.0"};
  Expression gamma_r_ = {scope_, "1.0"};
  Expression gamma_g_ = {scope_, "1.0"};
  Expression gamma_b_ = {scope_, "1.0"};
  Expression gamma_weight_ = {scope_, "1.0"};
  Eval eval_ = Eval::kInit;
  std::array<Tone, 3> tones_;  // Those of the present kernel.
};

}  // namespace

void RegisterEq(Registry& registry) {
  registry.Add<Eq>("eq", "Adjust contrast, brightness, saturation and gamma.")
      .Example("eq=contrast=1.2:saturation=1.3", "Add contrast and colour.");
}

}  // namespace fgraph
