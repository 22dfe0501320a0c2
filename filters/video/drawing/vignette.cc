#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/drawing/falloff.h"
#include "video/families.h"

namespace fgraph {
namespace {

class Vignette final : public KernelFilter {
 public:
  Vignette() {
    options().Add("angle|a", &angle_,
                  "The lens's angle of view from the centre to a corner, in radians from 0 to "
                  "PI/2. The wider it is, the darker the corners.");
    options().Add("x0", &x_, "The centre's distance from the left, in pixels.");
    options().Add("y0", &y_, "The centre's distance from the top, in pixels.");
    options().AddChoice(
        "mode", &undo_,
        {{"forward", false, "Darken toward the edges."},
         {"backward", true, "Brighten toward the edges, to undo a lens's falloff."}},
        "Whether to make the effect or remove it.");
    options().AddChoice(
        "eval", &each_frame_,
        {{"init", false, "Once. If one has no value without n, pts or t, then for each frame."},
         {"frame", true, "For each frame."}},
        "When to evaluate the expressions.");
    options().Add("dither", &dither_, "Round at random, so that no rings show.");
    options()
        .Add("aspect", &aspect_, "The shape of the bright area: its width over its height.")
        .Range(0, INT32_MAX);
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      if (layout.alpha || IsYuvj(layout)) return false;
      return layout.rgb ? IsDenseRgb(layout) : layout.plain && layout.planar;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    width_ = format.width;
    height_ = format.height;
    rate_ = format.frame_rate.known() ? format.frame_rate.value() : NAN;
    tick_ = format.time_base.value();
    const absl::StatusOr<Lens> lens = Evaluate();
    each_frame_ = each_frame_ || !lens.ok();
    if (each_frame_) return absl::OkStatus();
    Use(*lens);
    SetKernel(falloff_->MakeKernel(0, dither_));
    return absl::OkStatus();
  }

  absl::Status BeginFrame(FrameInfo& info) override {
    if (each_frame_) {
      n_ = static_cast<double>(frame_number());
      pts_ = info.pts != kNoTime ? static_cast<double>(info.pts) : NAN;
      t_ = frame_time();
      FGRAPH_ASSIGN_OR_RETURN(const Lens lens, Evaluate());
      if (!falloff_ || (lens != lens_ && !skimming())) Use(lens);
    }
    SetKernel(falloff_->MakeKernel(pictures_++, dither_));
    return absl::OkStatus();
  }

  absl::StatusOr<Lens> Evaluate() const {
    Lens lens = {.angle = angle_.Eval(), .x = x_.Eval(), .y = y_.Eval(), .undo = undo_};
    for (const auto& [name, value] :
         {std::pair{"angle", lens.angle}, {"x0", lens.x}, {"y0", lens.y}}) {
      if (!std::isnan(value)) continue;
      return InvalidOption(name, Cat(name, " is not a number at frame ", n_,
                                     "; use if(isnan(...)) to give it a value there"));
    }
    lens.angle = static_cast<float>(std::clamp(lens.angle, 0.0, std::numbers::pi / 2));
    const Rational given = input().format().sample_aspect;
    const double pixel = given.known() ? given.value() : 1;
    if (pixel > 1) {
      lens.scale_x = static_cast<float>(pixel / aspect_.value());
    } else {
      lens.scale_y = static_cast<float>(aspect_.value() / pixel);
    }
    return lens;
  }

  void Use(const Lens& lens) {
    lens_ = lens;
    falloff_.emplace(lens, FrameShape::Of(input().format()));
  }

  double width_ = 0, height_ = 0, n_ = NAN, pts_ = NAN, rate_ = NAN, t_ = NAN, tick_ = NAN;
  Scope scope_{{"w", &width_}, {"h", &height_}, {"n", &n_},    {"pts", &pts_},
               {"r", &rate_},  {"t", &t_},      {"tb", &tick_}};
  Expression angle_{scope_, "PI/5"};
  Expression x_{scope_, "w/2"};
  Expression y_{scope_, "h/2"};
  bool undo_ = false;
  bool each_frame_ = false;
  bool dither_ = true;
  Rational aspect_ = {1, 1};

  Lens lens_;
  std::optional<Falloff> falloff_;
  std::int64_t pictures_ = 0;
};

}  // namespace

void RegisterVignette(Registry& registry) {
  registry.Add<Vignette>("vignette", "Darken the picture toward its corners, as a lens does.")
      .Example("vignette=PI/4", "Darken the corners strongly.")
      .Example("vignette='PI/4+random(1)*PI/50':eval=frame", "Make it flicker, like an old film.");
}

}  // namespace fgraph
