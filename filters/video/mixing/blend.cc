// blend and tblend.
#include <array>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "fgraph/registry.h"
#include "fgraph/row_kernel.h"
#include "fgraph/sync_filter.h"
#include "video/families.h"
#include "video/mixing/kernels/blend_modes.h"
#include "video/mixing/two_pictures.h"

namespace fgraph {
namespace {

using kernels::Blending;
using kernels::BlendMode;

const std::initializer_list<Choice<BlendMode>> kModes = {
    {"normal", BlendMode::kNormal},
    {"addition", BlendMode::kAddition},
    {"and", BlendMode::kAnd},
    {"average", BlendMode::kAverage},
    {"bleach", BlendMode::kBleach},
    {"burn", BlendMode::kBurn},
    {"darken", BlendMode::kDarken},
    {"difference", BlendMode::kDifference},
    {"divide", BlendMode::kDivide},
    {"dodge", BlendMode::kDodge},
    {"exclusion", BlendMode::kExclusion},
    {"extremity", BlendMode::kExtremity},
    {"freeze", BlendMode::kFreeze},
    {"geometric", BlendMode::kGeometric},
    {"glow", BlendMode::kGlow},
    {"grainextract", BlendMode::kGrainExtract},
    {"grainmerge", BlendMode::kGrainMerge},
    {"hardlight", BlendMode::kHardLight},
    {"hardmix", BlendMode::kHardMix},
    {"hardoverlay", BlendMode::kHardOverlay},
    {"harmonic", BlendMode::kHarmonic},
    {"heat", BlendMode::kHeat},
    {"interpolate", BlendMode::kInterpolate},
    {"lighten", BlendMode::kLighten},
    {"linearlight", BlendMode::kLinearLight},
    {"multiply", BlendMode::kMultiply},
    {"multiply128", BlendMode::kMultiply128},
    {"negation", BlendMode::kNegation},
    {"or", BlendMode::kOr},
    {"overlay", BlendMode::kOverlay},
    {"phoenix", BlendMode::kPhoenix},
    {"pinlight", BlendMode::kPinLight},
    {"reflect", BlendMode::kReflect},
    {"screen", BlendMode::kScreen},
    {"softdifference", BlendMode::kSoftDifference},
    {"softlight", BlendMode::kSoftLight},
    {"stain", BlendMode::kStain},
    {"subtract", BlendMode::kSubtract},
    {"vividlight", BlendMode::kVividLight},
    {"xor", BlendMode::kXor},
    {"addition128", BlendMode::kGrainMerge},
    {"difference128", BlendMode::kGrainExtract},
};

PixelFormats BlendFormats() {
  return PixelFormatsWhere([](const PixelLayout& layout) {
    return (layout.plain && layout.planar) || IsPlanarFloat(layout);
  });
}

class ModeKernel final : public RowKernel {
 public:
  ModeKernel(unsigned planes, const std::array<Blending, 4>& blendings, int depth)
      : RowKernel({.in_place = true, .planes = planes}), blendings_(blendings), depth_(depth) {}

  void Run(const Strip& strip) const override {
    for (int p = 0; p < 4; ++p) {
      const OutputRows& out = strip.out[p];
      for (int y = strip.rows[p].begin; out.table != nullptr && y < strip.rows[p].end; ++y) {
        kernels::BlendRow(blendings_[p], strip.in[p].row(y), strip.others[0][p].row(y), out.row(y),
                          out.width, depth_);
      }
    }
  }

 private:
  std::array<Blending, 4> blendings_;
  int depth_;
};

// The options and the work of both filters, which differ in where the bottom picture comes from.
class Blender {
 public:
  Blender(Options& options, FilterServices filter) : filter_(std::move(filter)) {
    constexpr std::array kPrefixes = {"c0", "c1", "c2", "c3", "all"};
    const auto whose = [](int i) { return i == kAll ? Cat("every plane") : Cat("plane ", i); };
    for (int i = 0; i <= kAll; ++i) {
      Option& mode = options.AddChoice(Cat(kPrefixes[i], "_mode"), &modes_[i], kModes,
                                       Cat("How to combine the samples of ", whose(i), "."));
      mode.Runtime();
      if (i == kAll) mode.Range(-1, static_cast<int>(BlendMode::kHardOverlay));
    }
    for (int i = 0; i <= kAll; ++i) {
      options
          .Add(Cat(kPrefixes[i], "_expr"), &expressions_[i],
               Cat("A formula for ", whose(i), ", in place of a mode and an opacity."))
          .Runtime();
    }
    for (int i = 0; i <= kAll; ++i) {
      options
          .Add(Cat(kPrefixes[i], "_opacity"), &opacities_[i],
               Cat("The strength of the mode in ", whose(i), "."))
          .Range(0, 1)
          .Runtime();
    }
  }

  void Configure(const PixelLayout& layout) {
    std::array<Blending, 4> blendings;
    unsigned planes = 0;
    formulas_.clear();
    for (int p = 0; p < layout.plane_count; ++p) {
      const std::string& text = expressions_[expressions_[p].text().empty() ? kAll : p].text();
      if (!text.empty()) {
        // Parsed again, so that each plane has registers of its own.
        formulas_.emplace_back(p, Expression(scope_, text));
        continue;
      }
      blendings[p] = {modes_[modes_[kAll] != BlendMode::kUnset ? kAll : p],
                      static_cast<float>(opacities_[opacities_[kAll] < 1 ? kAll : p])};
      const bool only_top =
          blendings[p].opacity == (blendings[p].mode == BlendMode::kNormal ? 1.0F : 0.0F);
      if (!only_top) planes |= 1U << p;
    }
    kernel_ = planes != 0 ? std::make_shared<ModeKernel>(planes, blendings, layout.depth) : nullptr;
  }

  // Whether Blend() writes on the top frame.
  bool writes() const { return !formulas_.empty(); }

  // Whether a formula carries anything from one sample to the next, and so from frame to frame.
  bool remembers() {
    return std::ranges::any_of(
        formulas_, [&](const auto& formula) { return KeepsState({&formula.second, &sample_}); });
  }

  // `top` came by `pad`. `n` and `t` are for expressions.
  absl::StatusOr<Frame> Blend(const InputPad& pad, Frame top, Frame bottom, std::int64_t n,
                              double t) {
    if (!formulas_.empty()) {
      n_ = static_cast<double>(n);
      t_ = t;
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, pad.MakeWritable(std::move(top)));
      for (const auto& [p, expression] : formulas_) {
        width_ = out.plane(p).width;
        height_ = out.plane(p).height;
        scale_x_ = width_ / out.width();
        scale_y_ = height_ / out.height();
        EvaluatePlane({&expression, &sample_}, out.layout(), out.plane(p), bottom.plane(p),
                      out.mutable_plane(p), filter_);
      }
      top = std::move(out);
    }
    std::vector<Frame> others;
    others.push_back(std::move(bottom));
    return Apply(kernel_, std::move(top), std::move(others));
  }

 private:
  // The options go by plane, and then there is one for all planes.
  static constexpr int kAll = 4;

  SampleVariables sample_;
  double width_ = 0, height_ = 0, scale_x_ = 1, scale_y_ = 1, n_ = 0, t_ = 0;
  Scope scope_{{"X", &sample_.x},     {"Y", &sample_.y},       {"W", &width_}, {"H", &height_},
               {"SW", &scale_x_},     {"SH", &scale_y_},       {"T", &t_},     {"N", &n_},
               {"A|TOP", &sample_.a}, {"B|BOTTOM", &sample_.b}};
  std::vector<Expression> expressions_{kAll + 1, Expression(scope_, "")};
  std::array<BlendMode, kAll + 1> modes_ = {BlendMode::kNormal, BlendMode::kNormal,
                                            BlendMode::kNormal, BlendMode::kNormal,
                                            BlendMode::kUnset};
  std::array<double, kAll + 1> opacities_ = {1, 1, 1, 1, 1};

  FilterServices filter_;
  Kernel kernel_;
  std::vector<std::pair<int, Expression>> formulas_;  // With their planes.
};

class Blend final : public SyncFilter {
 public:
  Blend() {
    const InputPad top = AddSyncedInput({.name = "top"}, kMain);
    AddSyncedInput({.name = "bottom"}, kSecondary).MatchColor(top);
    output().spec().yield = Yield::kPending;
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(BlendFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    FGRAPH_RETURN_IF_ERROR(CheckSameSize(input(0), input(1)));
    // The bottom input sets the pace once the top one has ended, so its times must fit too.
    output().mutable_format().time_base = common_time_base();
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    blender_.Configure(input().layout());
    input().spec().in_place = blender_.writes();
    blender_.remembers() ? NeedWholeStream(kKeepsState) : SetReach({});
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Combine() override {
    if (!current(1)) return Take(0);
    // ffmpeg's blend counts the top input's frames, and from 1.
    return blender_.Blend(input(0), Take(0), Take(1), input(0).frame_count(), frame_time());
  }

  Blender blender_{options(),
                   {std::bind_front(&Blend::ParallelRows, this), [this] { return cancelled(); }}};
};

// Not a WindowFilter, as the first frame has no output even where `enable` is off.
class TemporalBlend final : public Filter {
 public:
  TemporalBlend() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput({.yield = Yield::kPending});
    AddEnableOption();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(BlendFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override { return OptionsChanged(); }

  absl::Status OptionsChanged() override {
    blender_.Configure(input().layout());
    input().spec().in_place = blender_.writes();
    blender_.remembers() ? NeedWholeStream(kKeepsState) : SetReach({.before = 1});
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    Frame bottom = std::exchange(previous_, frame.Share());
    if (!bottom) return absl::OkStatus();
    const std::int64_t n = input().frame_count() - 1;
    const double t = Seconds(frame.info().pts, input().format().time_base);
    if (Enabled(t, n)) {
      FGRAPH_ASSIGN_OR_RETURN(frame,
                              blender_.Blend(input(), std::move(frame), std::move(bottom), n, t));
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  Blender blender_{options(), {std::bind_front(&TemporalBlend::ParallelRows, this), [this] {
                                 return cancelled();
                               }}};
  Frame previous_;
};

}  // namespace

void RegisterBlend(Registry& registry) {
  registry.Add<Blend>("blend", "Combine two videos, sample by sample.")
      .Example("[0:v][1:v]blend=all_mode=screen", "Lighten one video with another.")
      .Example("[0:v][1:v]blend=all_expr='A*(1-X/W)+B*X/W'",
               "Go from the first video at the left to the second at the right.");
  registry.Add<TemporalBlend>("tblend", "Combine each frame with the one before it.")
      .Example("tblend=all_mode=difference", "Show what has changed since the frame before.");
}

}  // namespace fgraph
