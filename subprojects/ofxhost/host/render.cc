// The actions that make a frame, in the standard's order: the region of definition, the render
// window within it, identity, the regions of interest, and the render.
#include <algorithm>

#include "host/instance.h"

namespace ofxhost {
namespace {

// More bands than threads, as some parts of a picture cost more than others.
constexpr int kBandsPerThread = 4;
constexpr int kLeastBandPixels = 1 << 14;

RectD Union(const RectD& a, const RectD& b) {
  if (a.empty()) return b;
  return {std::min(a.x1, b.x1), std::min(a.y1, b.y1), std::max(a.x2, b.x2), std::max(a.y2, b.y2)};
}

std::vector<RectI> Cut(const RectI& window, int width, int height) {
  std::vector<RectI> tiles;
  for (int y = window.y1; y < window.y2; y += height) {
    for (int x = window.x1; x < window.x2; x += width)
      tiles.push_back(Intersect(window, {x, y, x + width, y + height}));
  }
  return tiles;
}

}  // namespace

bool Instance::takes_tiles(const Clip& clip) const {
  return properties.Flag(ofx::kPropSupportsTiles) &&
         properties.Flag(ofx::kPropSupportsMultiResolution) &&
         clip.properties.Flag(ofx::kPropSupportsTiles);
}

// Whether frames may be out of order or at once. A plugin is told this before the first.
bool Instance::may_overlap() const {
  const bool banded = properties.Flag(ofx::kPluginPropHostFrameThreading) && takes_tiles(*output_);
  return SafetyOf(properties) == ThreadSafety::kFullySafe && preferences_.sequential == 0 &&
         !banded;
}

bool Instance::concurrent() const { return may_overlap() && rendered_ && !threads_itself_; }

std::vector<Instance::Pass> Instance::Passes(double time) const {
  const Field first = preferences_.field_order;
  if (first == Field::kNone) return {{time}};
  if (!properties.Flag(ofx::kPluginPropFieldRenderTwiceAlways) &&
      std::ranges::none_of(params.all, &Param::animated)) {
    return {{time, Field::kBoth}};
  }
  const double scale = output_->extraction() == Extraction::kSingle ? 0.5 : 1;
  return {{time, first, scale},
          {time + 0.5, first == Field::kLower ? Field::kUpper : Field::kLower, scale}};
}

void Instance::AddArguments(const Pass& pass, Properties& in) const {
  in.Define({{ofx::kPropTime, {pass.time}},
             {ofx::kPropRenderScale, {setup_.scale, setup_.scale}},
             {ofx::kPropFieldToRender, {NameOf(ofx::kFields, pass.field)}},
             {ofx::kPropSequentialRenderStatus, {!may_overlap()}},
             {ofx::kPropInteractiveRenderStatus, {setup_.interactive}},
             {ofx::kPropRenderQualityDraft, {setup_.draft}},
             {ofx::kPropOpenGLEnabled, {0}}});
}

absl::StatusOr<RectD> Instance::Region(double time) {
  RectD region;
  for (const auto& clip : clips) {
    if (clip->source < 0 || clip->properties.Flag(ofx::kClipPropIsMask) ||
        setup_.context == Context::kGenerator)
      continue;
    const Source& source = setup_.sources[clip->source];
    region = Union(region, RasterOf(*clip).ToCanonical({0, 0, source.width, source.height}));
  }
  if (region.empty()) region = {0, 0, setup_.project.extent.x, setup_.project.extent.y};
  Properties in;
  AddArguments({time}, in);
  Properties out = {{ofx::kPropRegionOfDefinition, ValuesOf(region)}};
  Call call(this, time);
  const absl::StatusOr<bool> handled = Act(call, ofx::kActionGetRegionOfDefinition, &in, &out);
  OFXHOST_RETURN_IF_ERROR(handled.status());
  return *handled ? out.Region(ofx::kPropRegionOfDefinition) : region;
}

absl::StatusOr<std::optional<Instance::Identity>> Instance::AskIdentity(const Pass& pass,
                                                                        const RectI& window) {
  Properties in = {{ofx::kPropRenderWindow, ValuesOf(window)}};
  AddArguments(pass, in);
  Properties out = {{ofx::kPropName, {""}}, {ofx::kPropTime, {pass.time}}};
  Call call(this, pass.time, pass.field);
  const absl::StatusOr<bool> handled = Act(call, ofx::kActionIsIdentity, &in, &out);
  OFXHOST_RETURN_IF_ERROR(handled.status());
  const Clip* clip = *handled ? FindClip(out.Text(ofx::kPropName)) : nullptr;
  if (clip == nullptr || clip->is_output()) return std::nullopt;
  return Identity{clip, out.Number(ofx::kPropTime)};
}

absl::StatusOr<std::vector<std::vector<Range>>> Instance::FramesNeeded(double time) {
  std::vector<std::vector<Range>> needed(setup_.sources.size());
  for (const Pass& pass : Passes(time)) {
    Properties out;
    for (const auto& clip : clips)
      out.Define(ofx::kClipPrefixFrameRange + clip->name, {pass.time, pass.time});
    if (properties.Flag(ofx::kPropTemporalClipAccess)) {
      Properties in;
      AddArguments(pass, in);
      Call call(this, pass.time, pass.field);
      OFXHOST_RETURN_IF_ERROR(Act(call, ofx::kActionGetFramesNeeded, &in, &out).status());
    }
    for (const auto& clip : clips) {
      if (clip->source < 0) continue;
      const Timing timing = TimingOf(*clip);
      const std::vector<double> ends = out.Numbers(ofx::kClipPrefixFrameRange + clip->name);
      for (std::size_t i = 0; i + 1 < ends.size(); i += 2) {
        const auto [from, to] = std::minmax(ends[i], ends[i + 1]);
        needed[clip->source].push_back({timing.Position(from), timing.Position(to)});
      }
    }
  }
  return needed;
}

absl::StatusOr<Plan> Instance::PlanFrame(double time, const RectI& frame) {
  latest_time_ = time;
  Plan plan;
  bool whole = true;
  for (const Pass& pass : Passes(time)) {
    const absl::StatusOr<RectD> region = Region(pass.time);
    OFXHOST_RETURN_IF_ERROR(region.status());
    plan.region = Union(plan.region, *region);
    if (!whole || Intersect(RasterOf(*output_).ToPixels(*region), frame) != frame) {
      whole = false;
      continue;
    }
    const RectI window =
        RasterOf(*output_, pass.field_scale).ToPixels(RasterOf(*output_).ToCanonical(frame));
    const absl::StatusOr<std::optional<Identity>> identity = AskIdentity(pass, window);
    OFXHOST_RETURN_IF_ERROR(identity.status());
    whole = *identity && (*identity)->clip->source >= 0;
    if (!whole) continue;

    // Both fields must be those of one frame, each in its own place.
    const Clip& clip = *(*identity)->clip;
    const Source& source = setup_.sources[clip.source];
    const Timing timing = TimingOf(clip);
    const Plan::Identity found = {clip.source, timing.FrameAt((*identity)->time)};
    const bool in_place = source.field_order == Field::kNone || pass.field == Field::kBoth ||
                          (pass.one_field() && (source.field_order == pass.field) !=
                                                   timing.InSecondField((*identity)->time));
    whole = in_place && frame == RectI{0, 0, source.width, source.height} &&
            (!plan.identity ||
             (plan.identity->source == found.source && plan.identity->frame == found.frame));
    plan.identity = found;
  }
  if (!whole) plan.identity.reset();
  return plan;
}

absl::Status Instance::Sequence(const char* action) {
  Properties in = {{ofx::kPropFrameRange, {time_bounds().min, time_bounds().max}},
                   {ofx::kPropFrameStep, {Passes(0).size() == 2 ? 0.5 : 1.0}},
                   {ofx::kPropIsInteractive, {setup_.interactive}}};
  AddArguments({latest_time_}, in);
  Call call(this, latest_time_);
  return Act(call, action, &in).status();
}

absl::Status Instance::EndSequence() {
  const std::lock_guard lock(sequence_mutex_);
  return std::exchange(in_sequence_, false) ? Sequence(ofx::kActionEndSequenceRender)
                                            : absl::OkStatus();
}

absl::Status Instance::Render(double time, const Picture& output) {
  if (output.format != preferences_.output)
    return absl::InvalidArgumentError("the output is not in the preferred format");
  {
    const std::lock_guard lock(sequence_mutex_);
    if (!in_sequence_) OFXHOST_RETURN_IF_ERROR(Sequence(ofx::kActionBeginSequenceRender));
    in_sequence_ = true;
  }
  for (const Pass& pass : Passes(time)) {
    OFXHOST_RETURN_IF_ERROR(pass.one_field() ? RenderField(pass, output)
                                             : RenderPass(pass, output));
  }
  return absl::OkStatus();
}

// A single field is rendered straight into its lines, unless it needs padding. Otherwise the plugin
// renders a picture of full height, of which those lines are kept.
absl::Status Instance::RenderField(const Pass& pass, const Picture& output) {
  const Picture lines = output.Lines(pass.field);
  const bool single = pass.field_scale != 1;
  RectI bounds = output.bounds;
  if (single) bounds = {bounds.x1, bounds.y1 >> 1, bounds.x2, (bounds.y2 + 1) >> 1};
  if (single && bounds == lines.bounds) return RenderPass(pass, lines);
  const absl::StatusOr<Picture> scratch = Scratch(output.format, bounds);
  OFXHOST_RETURN_IF_ERROR(scratch.status());
  OFXHOST_RETURN_IF_ERROR(RenderPass(pass, *scratch));
  Convert(single ? *scratch : scratch->Lines(pass.field), lines);
  return absl::OkStatus();
}

absl::Status Instance::RenderPass(const Pass& pass, const Picture& target) {
  const absl::StatusOr<RectD> canonical = Region(pass.time);
  OFXHOST_RETURN_IF_ERROR(canonical.status());
  const RectI region = RasterOf(*output_, pass.field_scale).ToPixels(*canonical);
  const Picture window = target.Crop(region);
  ClearOutside(target, window.bounds);
  if (window.bounds.empty()) return absl::OkStatus();

  const absl::StatusOr<std::optional<Identity>> identity = AskIdentity(pass, window.bounds);
  OFXHOST_RETURN_IF_ERROR(identity.status());
  if (*identity) {
    const auto fetched = Fetch(*(*identity)->clip, (*identity)->time, pass.field,
                               pass.field_scale != 1 ? Extraction::kSingle : Extraction::kDoubled);
    ClearOutside(window, fetched ? fetched->picture.bounds : RectI());
    if (fetched) Convert(fetched->picture, window);
    return absl::OkStatus();
  }

  if (takes_tiles(*output_)) return RenderTiles(pass, window, region);
  // Without tiles, the plugin must be given all of its region, even where that is out of view.
  const RectI all = Bounded(region, target.bounds);
  if (all == window.bounds) return RenderWindow(pass, window, all);
  const absl::StatusOr<Picture> scratch = Scratch(target.format, all);
  OFXHOST_RETURN_IF_ERROR(scratch.status());
  OFXHOST_RETURN_IF_ERROR(RenderWindow(pass, *scratch, all));
  Convert(*scratch, window);
  return absl::OkStatus();
}

absl::Status Instance::RenderTiles(const Pass& pass, const Picture& target, const RectI& region) {
  const RectI& window = target.bounds;
  const int threads = environment_->ThreadCount();
  const bool together = threads > 1 && SafetyOf(properties) == ThreadSafety::kFullySafe &&
                        properties.Flag(ofx::kPluginPropHostFrameThreading);
  int height = setup_.tile_height > 0 ? setup_.tile_height : window.height();
  if (together && setup_.tile_height == 0) {
    const int bands = threads * kBandsPerThread;
    height = std::max((height + bands - 1) / bands, kLeastBandPixels / window.width());
  }
  const std::vector<RectI> tiles =
      Cut(window, setup_.tile_width > 0 ? setup_.tile_width : window.width(), height);
  if (!together) {
    for (const RectI& tile : tiles)
      OFXHOST_RETURN_IF_ERROR(RenderWindow(pass, target.Crop(tile), region));
    return absl::OkStatus();
  }
  std::vector<absl::Status> results(tiles.size());
  environment_->ParallelFor(static_cast<int>(tiles.size()), [&](int i) {
    results[i] = RenderWindow(pass, target.Crop(tiles[i]), region);
  });
  for (const absl::Status& result : results) OFXHOST_RETURN_IF_ERROR(result);
  return absl::OkStatus();
}

absl::Status Instance::RenderWindow(const Pass& pass, const Picture& target, const RectI& region) {
  if (environment_->Aborted()) return absl::CancelledError("the render was aborted");
  const RectD wanted = RasterOf(*output_, pass.field_scale).ToCanonical(target.bounds);
  Properties in = {{ofx::kPropRegionOfInterest, ValuesOf(wanted)},
                   {ofx::kPropRenderWindow, ValuesOf(target.bounds)}};
  AddArguments(pass, in);
  Properties out;
  for (const auto& clip : clips) out.Define(ofx::kClipPrefixRoI + clip->name, ValuesOf(wanted));
  Call call(this, pass.time, pass.field);
  OFXHOST_RETURN_IF_ERROR(Act(call, ofx::kActionGetRegionsOfInterest, &in, &out).status());
  for (const auto& clip : clips) {
    if (clip->source >= 0) call.interest[clip.get()] = out.Region(ofx::kClipPrefixRoI + clip->name);
  }

  call.output = target;
  call.output_region = region;
  const absl::StatusOr<bool> handled = Act(call, ofx::kActionRender, &in);
  OFXHOST_RETURN_IF_ERROR(handled.status());
  // It drew nothing, and what the memory last held is no picture.
  if (!*handled) ClearOutside(target, {});
  rendered_ = true;
  return absl::OkStatus();
}

}  // namespace ofxhost
