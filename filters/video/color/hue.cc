#include "video/color/kernels/hue.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

using kernels::ChromaTurn;

// Of saturation and of brightness, either way.
constexpr double kLimit = 10;

struct Angle {
  Expression expression;
  bool in_degrees = false;

  // In single precision, as in ffmpeg. What is not finite counts as 0.
  float Radians() const {
    const auto value = static_cast<float>(expression.Eval());
    if (!std::isfinite(value)) return 0;
    return in_degrees ? static_cast<float>(value * std::numbers::pi / 180) : value;
  }
};

// The options h and H set the same angle, so the later of them holds.
struct AngleOption {
  Angle* angle;
  bool in_degrees;
};

absl::Status ParseValue(std::string_view text, AngleOption* option) {
  FGRAPH_RETURN_IF_ERROR(option->angle->expression.Parse(text));
  option->angle->in_degrees = option->in_degrees;
  return absl::OkStatus();
}
std::string TypeName(const AngleOption* /*tag*/) { return "expression"; }
std::string ToString(const AngleOption& option) { return option.angle->expression.text(); }

class Hue final : public FrameFilter {
 public:
  Hue() {
    SetReach({});
    input().spec().min_perms = Perms::kNone;
    output().spec().yield = Yield::kPending;
    options().Add("h", &degrees_, "The angle by which hues turn, in degrees.").Runtime();
    options().Add("s", &saturation_, "The gain of chroma, from -10 to 10.").Runtime();
    options().Add("H", &radians_, "The angle in radians, in place of h.").Runtime();
    options()
        .Add("b", &brightness_, "What is added to luma, in tenths of its range, from -10 to 10.")
        .Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return IsPlanarYuv(layout) && !IsYuvj(layout); }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    rate_ = format.frame_rate.known() ? format.frame_rate.value() : NAN;
    time_base_ = format.time_base.value();
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    n_ = static_cast<double>(frame_number());
    pts_ = frame.info().pts == kNoTime ? NAN : static_cast<double>(frame.info().pts);
    t_ = frame_time();

    const float saturation = Bounded("s", saturation_);
    const float brightness = Bounded("b", brightness_);
    const double angle = angle_.Radians();
    const ChromaTurn turn = {
        static_cast<std::int32_t>(std::lrint(std::cos(angle) * ChromaTurn::kOne * saturation)),
        static_cast<std::int32_t>(std::lrint(std::sin(angle) * ChromaTurn::kOne * saturation))};
    if (turn != turn_ || brightness != lift_) MakeKernels(turn, brightness);
    return Apply(turner_, Apply(lookup_, std::move(frame)));
  }

  // In single precision, as in ffmpeg. NaN counts as 0.
  float Bounded(std::string_view option, const Expression& expression) {
    const double value = expression.Eval();
    if (std::abs(value) <= kLimit) return static_cast<float>(value);
    const double bounded = std::isnan(value) ? 0 : std::copysign(kLimit, value);
    if (!std::exchange(warned_, true)) {
      Log(LogLevel::kWarning, Cat(option, " is ", value, " at frame ", frame_number(),
                                  ", which is not from -10 to 10; it is taken as ", bounded));
    }
    return static_cast<float>(bounded);
  }

  // Unless hues turn, U and V do not mix, and tables do it all.
  void MakeKernels(ChromaTurn turn, float brightness) {
    const PixelLayout& layout = input().layout();
    Tables tables;
    if (brightness != 0) {
      const double tenth = (layout.depth == 8 ? 255 : 1 << layout.depth) / 10.0;
      tables[0] = Tabulate(
          layout, [&](int value) { return static_cast<int>(value + (brightness * tenth)); });
    }
    if (turn.sin == 0) {
      const std::int64_t grey = 1 << (layout.depth - 1);
      tables[1] = tables[2] = Tabulate(layout, [&](int value) {
        return static_cast<int>(grey + ((((value - grey) * turn.cos) + (1 << 15)) >> 16));
      });
    }
    lookup_ = LookUp(layout, std::move(tables));
    turner_ = turn.sin == 0 ? nullptr : kernels::TurnChroma(layout, turn);
    turn_ = turn;
    lift_ = brightness;
  }

  double n_ = NAN;
  double pts_ = NAN;
  double rate_ = NAN;
  double t_ = NAN;
  double time_base_ = NAN;
  Scope scope_ = {{"n", &n_}, {"pts", &pts_}, {"r", &rate_}, {"t", &t_}, {"tb", &time_base_}};

  Angle angle_ = {{scope_, "0"}};
  AngleOption degrees_ = {&angle_, true};
  AngleOption radians_ = {&angle_, false};
  Expression saturation_ = {scope_, "1"};
  Expression brightness_ = {scope_, "0"};
  bool warned_ = false;

  // The kernels, and what they were made for.
  Kernel lookup_;
  Kernel turner_;
  ChromaTurn turn_;
  float lift_ = 0;
};

}  // namespace

void RegisterHue(Registry& registry) {
  registry.Add<Hue>("hue", "Turn the hues, and adjust saturation and brightness.")
      .Example("hue=s=0", "Take the colour away.")
      .Example("hue=h=36*t", "Turn through all the hues in ten seconds.");
}

}  // namespace fgraph
