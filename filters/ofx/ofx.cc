#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "ofx/layouts.h"
#include "ofx/ofx_filter.h"

namespace fgraph {
namespace openfx {
namespace {

using ofxhost::ClipDescription;
using ofxhost::Components;
using ofxhost::Depth;

constexpr Size kUsualSize = {1920, 1080};
constexpr Rational kUsualRate = {25, 1};

bool Takes(const ClipDescription& clip, Components components) {
  return std::ranges::count(clip.components, components) > 0;
}

// What is known of a neighbour's formats.
struct Neighbor {
  std::optional<std::vector<AVPixelFormat>> formats;

  template <class Test>
  bool Only(Test test) const {
    return formats && std::ranges::all_of(*formats, [&](AVPixelFormat format) {
             return test(PixelLayout::Of(format));
           });
  }
  bool has_alpha() const {
    return Only([](const PixelLayout& layout) { return layout.alpha; });
  }
  bool opaque() const {
    return Only([](const PixelLayout& layout) { return !layout.alpha; });
  }
  bool plain_rgb() const {
    return Only([](const PixelLayout& layout) {
      return layout.format == AV_PIX_FMT_RGB24 || layout.format == AV_PIX_FMT_RGB48;
    });
  }
};

// RGBA where the clip takes it, since any plugin may make transparency.
Components ComponentsFor(const ClipDescription& clip, bool rgb_suffices) {
  if (Takes(clip, Components::kRgb) && (rgb_suffices || !Takes(clip, Components::kRgba)))
    return Components::kRgb;
  return Takes(clip, Components::kRgba) ? Components::kRgba : Components::kAlpha;
}

std::string Names(const std::vector<ClipDescription>& clips) {
  if (clips.empty()) return "none";
  return absl::StrJoin(clips, ", ",
                       [](std::string* text, const ClipDescription& clip) { *text += clip.name; });
}

double AspectOf(const StreamFormat& format) {
  return format.sample_aspect.known() ? format.sample_aspect.value() : 1;
}

ofxhost::Point PointOf(Size size) {
  return {static_cast<double>(size.width), static_cast<double>(size.height)};
}

}  // namespace

OfxFilter::OfxFilter(std::shared_ptr<Library> library) : library_(std::move(library)) {
  AddOutput();
  settings_.Declare(options());
  AddEnableOption();
  options().ForwardUnknown(
      [this](std::string_view name, std::string_view text) { return SetParameter(name, text); },
      [this](std::string_view name, std::string_view text) {
        return Parameters(description_).Parse(name, text).status();
      });
}

OfxFilter::~OfxFilter() { effect_ = nullptr; }

absl::Status OfxFilter::SetParameter(std::string_view name, std::string_view text) {
  if (name.starts_with("host.")) return absl::NotFoundError("");
  // Until Init(), the plugin is not known.
  if (!parameters_) {
    arguments_.emplace_back(name, text);
    return absl::OkStatus();
  }
  FGRAPH_ASSIGN_OR_RETURN(ofxhost::ParamValue value, parameters_->Parse(name, text));
  // The command came with the first input's next frame, and frames before that may still be held.
  std::int64_t frame = next_;
  while (follows_source() && SourceFrame(0, frame) < lanes_[0].window.count()) ++frame;
  changes_.push_back({frame, std::move(value)});
  return absl::OkStatus();
}

absl::Status OfxFilter::Init() {
  if (settings_.plugin.empty())
    return InvalidOption("plugin", "name a plugin; -ofx_plugins lists them");
  FGRAPH_ASSIGN_OR_RETURN(const ofxhost::PluginId id, library_->Find(settings_));
  const bool has_inputs = supplied_input_count() > 0 || !settings_.clips.empty();
  FGRAPH_ASSIGN_OR_RETURN(description_, ofxhost::Describe(id, settings_.Contexts(has_inputs)));
  FGRAPH_RETURN_IF_ERROR(CheckSettings());

  parameters_.emplace(description_);
  if (description_.context == ofxhost::Context::kRetimer)
    arguments_.emplace(arguments_.begin(), ofx::kRetimerParam, "n");
  for (const auto& [name, text] : arguments_) {
    const absl::StatusOr<ofxhost::ParamValue> value = parameters_->Parse(name, text);
    if (!value.ok()) return InvalidOption(name, std::string(value.status().message()));
    std::erase_if(setup_.params,
                  [&](const ofxhost::ParamValue& earlier) { return earlier.name == value->name; });
    setup_.params.push_back(*value);
  }
  output().spec().may_vary = settings_.frame_is_region;
  return AddInputs();
}

absl::Status OfxFilter::CheckSettings() const {
  const std::string& plugin = description_.id.identifier;
  if (settings_.tile && !description_.tiles)
    return InvalidOption("host.tile", Cat(plugin, " cannot render in tiles"));
  if (settings_.depth != Settings::kAuto &&
      std::ranges::count(description_.depths, static_cast<Depth>(settings_.depth)) == 0) {
    return InvalidOption("host.depth", Cat(plugin, " does not take that depth"));
  }
  if (!settings_.project_offset.empty() && settings_.project_offset.size() != 2)
    return InvalidOption("host.project_offset", "write it as x|y");
  if (settings_.size && settings_.project_extent)
    return InvalidOption("host.size", "give either this or host.project_extent");
  return absl::OkStatus();
}

absl::Status OfxFilter::AddInputs() {
  const std::vector<ClipDescription>& all = description_.inputs;
  std::vector<const ClipDescription*> chosen;
  for (const std::string& name : settings_.clips) {
    const auto clip = std::ranges::find(all, name, &ClipDescription::name);
    if (clip == all.end() || std::ranges::count(chosen, &*clip) > 0) {
      return InvalidOption("host.clips",
                           Cat("'", name, "' is not a free clip; the plugin has ", Names(all)));
    }
    chosen.push_back(&*clip);
  }
  for (const ClipDescription& clip : all) {
    if (clip.optional || std::ranges::count(chosen, &clip) > 0) continue;
    if (!settings_.clips.empty())
      return InvalidOption("host.clips", Cat("the plugin also needs the clip '", clip.name, "'"));
    chosen.push_back(&clip);
  }
  // A plugin that is no generator is meant to have something to work on.
  const bool generator = description_.context == ofxhost::Context::kGenerator;
  const int wanted =
      settings_.clips.empty() ? std::max(supplied_input_count(), generator ? 0 : 1) : 0;
  for (const ClipDescription& clip : all) {
    if (clip.optional && !clip.mask && std::ssize(chosen) < wanted) chosen.push_back(&clip);
  }
  if (std::ssize(chosen) < supplied_input_count() && std::ssize(chosen) < std::ssize(all) &&
      settings_.clips.empty()) {
    return Invalid("a mask is fed only if host.clips names it; the plugin has ", Names(all));
  }
  for (const ClipDescription* clip : chosen) {
    AddInput({.name = clip->name, .min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    lanes_.emplace_back().clip = clip;
  }
  return absl::OkStatus();
}

absl::Status OfxFilter::QueryFormats(FormatQuery& query) {
  // The neighbours' lists say whether there is any alpha to carry.
  if (!std::exchange(deferred_, true)) {
    query.Defer();
    return absl::OkStatus();
  }
  // A plugin with any depth beyond bytes gets deep pictures whole, converted here if need be.
  const bool shallow = description_.depths == std::vector{Depth::kByte} ||
                       settings_.depth == static_cast<int>(Depth::kByte);
  std::vector<Depth> depths = {Depth::kByte, Depth::kShort, Depth::kFloat};
  if (shallow) depths.resize(1);

  alpha_dropped_ = Neighbor{query.Peek<AVPixelFormat>(output())}.opaque();
  bool rgb = input_count() > 0 && alpha_dropped_ && Takes(description_.output, Components::kRgb);
  for (int i = 0; i < input_count(); ++i) {
    const bool fits = Neighbor{query.Peek<AVPixelFormat>(input(i))}.plain_rgb() &&
                      Takes(*lanes_[i].clip, Components::kRgb);
    rgb = rgb && (fits || lanes_[i].clip->mask);
  }
  for (int i = 0; i < input_count(); ++i) {
    const Neighbor upstream = {query.Peek<AVPixelFormat>(input(i))};
    Lane& lane = lanes_[i];
    Components components = ComponentsFor(*lane.clip, rgb);
    // A mask is a picture's alpha or, if it has none, its brightness.
    if (components == Components::kAlpha ||
        (lane.clip->mask && Takes(*lane.clip, Components::kAlpha))) {
      components = upstream.has_alpha() ? Components::kRgba : Components::kAlpha;
    }
    lane.opaque = upstream.opaque() && components != Components::kAlpha;
    query.Set(input(i), LinkFormats(components, depths));
  }
  if (settings_.depth != Settings::kAuto) {
    depths = {static_cast<Depth>(settings_.depth)};
  } else if (std::ranges::count(description_.depths, Depth::kByte) == 0) {
    std::swap(depths[0], depths[1]);  // A generator makes the first.
  }
  query.Set(output(), LinkFormats(ComponentsFor(description_.output, rgb), depths));
  return absl::OkStatus();
}

ofxhost::Project OfxFilter::ChooseProject() const {
  ofxhost::Project project = {
      .extent = PointOf(settings_.size.value_or(kUsualSize)), .size = {}, .offset = {}};
  if (input_count() > 0) {
    const StreamFormat& first = input().format();
    project.pixel_aspect = AspectOf(first);
    if (!settings_.size)
      project.extent = {first.width / settings_.scale, first.height / settings_.scale};
    project.extent.x *= project.pixel_aspect;
  }
  if (settings_.project_extent) project.extent = PointOf(*settings_.project_extent);
  project.size = settings_.project_size ? PointOf(*settings_.project_size) : project.extent;
  if (!settings_.project_offset.empty())
    project.offset = {settings_.project_offset[0], settings_.project_offset[1]};
  return project;
}

absl::Status OfxFilter::Configure() {
  const auto rate_of = [&](int i) {
    return input(i).format().frame_rate.known() ? input(i).format().frame_rate : rate_;
  };
  rate_ = settings_.rate.value_or(FrameRate{kUsualRate});
  if (input_count() > 0 && !settings_.rate) rate_ = rate_of(0);
  frames_per_second_ = rate_.value();
  for (int i = 0; i < input_count(); ++i) {
    using enum ofxhost::Premultiplication;
    const StreamFormat& format = input(i).format();
    const ofxhost::Premultiplication alpha =
        settings_.premultiply ? kPremultiplied : kUnpremultiplied;
    setup_.sources.push_back(
        {.clip = lanes_[i].clip->name,
         .format = LayoutOf(format.pixel_format),
         .premultiplication = lanes_[i].opaque && !settings_.premultiply ? kOpaque : alpha,
         .width = format.width,
         .height = format.height,
         .pixel_aspect = AspectOf(format),
         .frame_rate = rate_of(i).value()});
    input(i).PreferRowsUpward();
  }
  setup_.plugin = description_.id;
  setup_.context = description_.context;
  setup_.project = ChooseProject();
  setup_.frame_rate = rate_.value();
  if (settings_.duration)
    setup_.duration =
        static_cast<double>(settings_.duration->ticks(rate_.inverse(), Rounding::kUp));
  setup_.output = LayoutOf(output().format().pixel_format);
  if (settings_.depth != Settings::kAuto) setup_.depth = static_cast<Depth>(settings_.depth);
  setup_.scale = settings_.scale;
  setup_.draft = settings_.draft;
  setup_.interactive = settings_.interactive;
  setup_.tile_width = settings_.tile.value_or(Size()).width;
  setup_.tile_height = settings_.tile.value_or(Size()).height;
  FGRAPH_ASSIGN_OR_RETURN(effect_, ofxhost::Effect::Create(setup_, *this, settings_.isolate));
  DeclareReach(/*with_window=*/false);
  return ChooseOutput();
}

absl::Status OfxFilter::ChooseOutput() {
  const ofxhost::Preferences& preferences = effect_->preferences();
  if (preferences.frame_rate != rate_.value())
    rate_ = Rational::Approximate(preferences.frame_rate, 1'001'000);
  if (!rate_.known())
    return Failed("the plugin asks for ", preferences.frame_rate, " frames a second");
  frames_per_second_ = rate_.value();
  const ofxhost::Raster raster = {preferences.pixel_aspect, settings_.scale};
  project_frame_ = raster.ToPixels({0, 0, setup_.project.extent.x, setup_.project.extent.y});
  FGRAPH_RETURN_IF_ERROR(CheckPictureSize(project_frame_.x2, project_frame_.y2));
  ofxhost::RectI frame = project_frame_;
  if (settings_.frame_is_region) {
    FGRAPH_ASSIGN_OR_RETURN(const ofxhost::Plan plan, effect_->PlanFrame(0, project_frame_));
    FGRAPH_ASSIGN_OR_RETURN(frame, FrameAt(0, plan.region));
  }

  StreamFormat& out = output().mutable_format();
  out.width = frame.width();
  out.height = frame.height();
  if (input_count() == 0 || preferences.pixel_aspect != AspectOf(out))
    out.sample_aspect = Rational::Approximate(preferences.pixel_aspect, 65'535);
  if (input_count() == 0 || rate_.value() != setup_.sources[0].frame_rate)
    out.time_base = rate_.inverse();
  out.frame_rate = rate_;
  out.endless = !setup_.duration;
  for (int i = 0; i < input_count(); ++i)
    out.endless = out.endless && input(i).format().endless && !preferences.time_domain;
  if (input_count() == 0) output().spec().yield = Yield::kNew;
  if (output().layout().gray()) out.color.range = AVCOL_RANGE_JPEG;
  return absl::OkStatus();
}

absl::StatusOr<ofxhost::RectI> OfxFilter::FrameAt(double time, const ofxhost::RectD& region) const {
  if (!settings_.frame_is_region || region.empty()) return project_frame_;
  const ofxhost::Raster raster = {effect_->preferences().pixel_aspect, settings_.scale};
  const ofxhost::RectI frame = ofxhost::Bounded(raster.ToPixels(region), project_frame_);
  const absl::Status fits =
      CheckPictureSize(std::int64_t{frame.x2} - frame.x1, std::int64_t{frame.y2} - frame.y1);
  if (fits.ok()) return frame;
  return InvalidOption("host.frame", Cat("the region of frame ", time,
                                         " will not do: ", std::string(fits.message())));
}

}  // namespace openfx

void RegisterOfx(Registry& registry) {
  registry
      .Add<openfx::OfxFilter>("ofx", "Run an OpenFX plugin.", std::make_shared<openfx::Library>())
      .Example("ofx=Blur:sigma=4", "Run the plugin Blur, from a folder in OFX_PLUGIN_PATH.");
}

}  // namespace fgraph
