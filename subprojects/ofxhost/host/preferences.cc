// The formats, rates and ranges of an instance's clips.
#include <algorithm>
#include <array>
#include <cmath>

#include "host/instance.h"

namespace ofxhost {
namespace {

// Stands for a length that is not known. It is exact as a float.
constexpr std::int64_t kOpenEnded = 1 << 24;

// The first of `order` that is among `allowed`, or else the first.
template <class T, std::size_t kSize>
T FirstAllowed(const std::array<T, kSize>& order, const std::vector<T>& allowed) {
  const auto found = std::ranges::find_first_of(order, allowed);
  return found != order.end() ? *found : order[0];
}

Depth Nearest(Depth depth, const std::vector<Depth>& allowed) {
  using enum Depth;
  constexpr std::array<std::array<Depth, 4>, 4> kOrders = {{{kByte, kShort, kHalf, kFloat},
                                                            {kShort, kFloat, kHalf, kByte},
                                                            {kHalf, kFloat, kShort, kByte},
                                                            {kFloat, kHalf, kShort, kByte}}};
  return FirstAllowed(kOrders[static_cast<int>(depth)], allowed);
}

Components Nearest(Components components, const std::vector<Components>& allowed) {
  return FirstAllowed(
      std::array{components, Components::kRgba, Components::kRgb, Components::kAlpha}, allowed);
}

double PositiveOr(double value, double otherwise) {
  return std::isfinite(value) && value > 0 ? value : otherwise;
}

}  // namespace

Timing Instance::TimingOf(const Clip& clip) const {
  const Source& source = setup_.sources[clip.source];
  return {source.start, source.frame_rate, preferences_.frame_rate};
}

Raster Instance::RasterOf(const Clip& clip, double field_scale) const {
  return {clip.pixel_aspect, setup_.scale, field_scale};
}

Range Instance::time_bounds() const {
  if (setup_.duration) return {0, *setup_.duration - 1};
  if (setup_.sources.empty()) return {0, kOpenEnded - 1};
  const Clip& first = *FindClip(setup_.sources[0].clip);
  return {0, TimingOf(first).FrameRange(setup_.sources[0].frame_count.value_or(kOpenEnded)).max};
}

void Instance::ChooseDefaults() {
  const auto depths = ListOf<Depth>(properties, ofx::kPropSupportedPixelDepths, ofx::kDepths);
  Depth deepest = setup_.output.depth;
  Premultiplication premultiplication =
      setup_.sources.empty() ? Premultiplication::kPremultiplied : Premultiplication::kOpaque;
  for (const Source& source : setup_.sources) {
    deepest = std::max(deepest, source.format.depth);
    const bool mask = FindClip(source.clip)->properties.Flag(ofx::kClipPropIsMask);
    if (!mask && premultiplication != Premultiplication::kPremultiplied &&
        source.premultiplication != Premultiplication::kOpaque) {
      premultiplication = source.premultiplication;
    }
  }
  const bool own_aspects = properties.Flag(ofx::kPropSupportsMultipleClipPARs);
  for (const auto& clip : clips) {
    const Source* source = clip->source >= 0 ? &setup_.sources[clip->source] : nullptr;
    clip->format = {Nearest(setup_.depth.value_or(deepest), depths),
                    Nearest((source != nullptr ? source->format : setup_.output).components,
                            clip->supported())};
    clip->pixel_aspect =
        source != nullptr && own_aspects ? source->pixel_aspect : setup_.project.pixel_aspect;
  }
  preferences_.premultiplication = premultiplication;
  preferences_.frame_rate = setup_.frame_rate;
  preferences_.field_order = setup_.sources.empty() ? Field::kNone : setup_.sources[0].field_order;
}

absl::Status Instance::AskPreferences() {
  ChooseDefaults();
  PublishClips();
  Properties out = {{ofx::kPropFrameRate, {preferences_.frame_rate}},
                    {ofx::kClipPropFieldOrder, {NameOf(ofx::kFields, preferences_.field_order)}},
                    {ofx::kPropPreMultiplication,
                     {NameOf(ofx::kPremultiplications, preferences_.premultiplication)}},
                    {ofx::kClipPropContinuousSamples, {0}},
                    {ofx::kPropFrameVarying, {0}}};
  for (const auto& clip : clips) {
    out.Define({{ofx::kClipPrefixComponents + clip->name,
                 {NameOf(ofx::kComponents, clip->format.components)}},
                {ofx::kClipPrefixDepth + clip->name, {NameOf(ofx::kDepths, clip->format.depth)}},
                {ofx::kClipPrefixPAR + clip->name, {clip->pixel_aspect}}});
  }
  Call call(this, latest_time_);
  OFXHOST_RETURN_IF_ERROR(Act(call, ofx::kActionGetClipPreferences, nullptr, &out).status());

  for (const auto& clip : clips) {
    PixelFormat& format = clip->format;
    format = {
        FromName<Depth>(ofx::kDepths, out.Text(ofx::kClipPrefixDepth + clip->name))
            .value_or(format.depth),
        FromName<Components>(ofx::kComponents, out.Text(ofx::kClipPrefixComponents + clip->name))
            .value_or(format.components)};
  }
  // An input's pixels are not resampled, so only the output's shape is the plugin's to choose.
  output_->pixel_aspect =
      PositiveOr(out.Number(ofx::kClipPrefixPAR + output_->name), output_->pixel_aspect);
  preferences_.frame_rate = PositiveOr(out.Number(ofx::kPropFrameRate), preferences_.frame_rate);
  const Field order =
      FromName<Field>(ofx::kFields, out.Text(ofx::kClipPropFieldOrder)).value_or(Field::kBoth);
  if (order != Field::kBoth) preferences_.field_order = order;
  preferences_.premultiplication =
      FromName<Premultiplication>(ofx::kPremultiplications, out.Text(ofx::kPropPreMultiplication))
          .value_or(preferences_.premultiplication);
  preferences_.sequential = Saturate(properties.Number(ofx::kPropSequentialRender));
  PublishClips();
  return AskTimeDomain();
}

absl::Status Instance::AskTimeDomain() {
  preferences_.time_domain.reset();
  // A plugin that can generate has a picture for any time. Its domain is only a length to suggest
  // to an editor, and is usually one frame.
  const auto contexts = ListOf<Context>(properties, ofx::kPropSupportedContexts, ofx::kContexts);
  if (setup_.context != Context::kGeneral || std::ranges::count(contexts, Context::kGenerator) > 0)
    return absl::OkStatus();
  Properties out = {{ofx::kPropFrameRange, {time_bounds().min, time_bounds().max}}};
  Call call(this, latest_time_);
  const absl::StatusOr<bool> handled = Act(call, ofx::kActionGetTimeDomain, nullptr, &out);
  if (handled.value_or(false))
    preferences_.time_domain = {out.Number(ofx::kPropFrameRange, 0),
                                out.Number(ofx::kPropFrameRange, 1)};
  return handled.status();
}

void Instance::PublishClips() {
  preferences_.output = output_->format;
  preferences_.pixel_aspect = output_->pixel_aspect;
  preferences_.sources.resize(setup_.sources.size());
  const Range whole = time_bounds();
  properties.Define({{ofx::kPropFrameRate, {preferences_.frame_rate}},
                     {ofx::kPropEffectDuration, {whole.max + 1}}});
  for (const auto& clip : clips) {
    Source facts = {.clip = clip->name,
                    .format = clip->format,
                    .premultiplication = preferences_.premultiplication,
                    .frame_rate = preferences_.frame_rate,
                    .field_order = preferences_.field_order};
    Range range = whole;
    if (clip->source >= 0) {
      facts = setup_.sources[clip->source];
      range = TimingOf(*clip).FrameRange(facts.frame_count.value_or(kOpenEnded));
      preferences_.sources[clip->source] = clip->format;
    }
    const bool connected = clip->source >= 0 || clip->is_output();
    if (clip->format.components == Components::kRgb)
      facts.premultiplication = Premultiplication::kOpaque;
    clip->properties.Define(
        {{ofx::kClipPropConnected, {connected}},
         {ofx::kPropPixelDepth, {NameOf(ofx::kDepths, clip->format.depth)}},
         {ofx::kPropComponents, {NameOf(ofx::kComponents, clip->format.components)}},
         // Plugins give their output this depth, and take it that their source then has it too.
         {ofx::kClipPropUnmappedPixelDepth,
          {connected ? NameOf(ofx::kDepths, clip->format.depth) : ofx::kBitDepthNone}},
         {ofx::kClipPropUnmappedComponents,
          {connected ? NameOf(ofx::kComponents, facts.format.components)
                     : ofx::kImageComponentNone}},
         {ofx::kPropPreMultiplication, {NameOf(ofx::kPremultiplications, facts.premultiplication)}},
         {ofx::kImagePropPixelAspectRatio, {clip->pixel_aspect}},
         {ofx::kClipPropFieldOrder, {NameOf(ofx::kFields, facts.field_order)}},
         {ofx::kClipPropContinuousSamples, {0}},
         {ofx::kPropFrameRate, {facts.frame_rate}},
         {ofx::kPropUnmappedFrameRate, {facts.frame_rate}},
         {ofx::kPropFrameRange, {range.min, range.max}},
         {ofx::kPropUnmappedFrameRange, {range.min, range.max}}});
  }
}

}  // namespace ofxhost
