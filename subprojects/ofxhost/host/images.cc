// What a clip gives a plugin: which frame, which lines of it, and which part.
#include <climits>

#include "absl/strings/str_cat.h"
#include "host/instance.h"

namespace ofxhost {
namespace {

Field Other(Field field) { return field == Field::kLower ? Field::kUpper : Field::kLower; }

}  // namespace

absl::StatusOr<Picture> Instance::Scratch(PixelFormat format, const RectI& bounds) const {
  const std::int64_t width = std::int64_t{bounds.x2} - bounds.x1;
  const std::int64_t height = std::int64_t{bounds.y2} - bounds.y1;
  // An image's row bytes are an int, and are doubled for a field.
  const bool fits = width * format.pixel_bytes() < INT_MAX / 4 && height < INT_MAX;
  std::shared_ptr<void> memory = fits ? environment_->Allocate(BytesFor(format, bounds)) : nullptr;
  if (memory != nullptr) return Lay(format, bounds, std::move(memory));
  return absl::ResourceExhaustedError(absl::StrCat(plugin_->id().identifier, " needs an image of ",
                                                   width, "x", height,
                                                   ", and there is no memory for that"));
}

std::optional<Instance::Fetched> Instance::Fetch(const Clip& clip, double time, Field rendering,
                                                 Extraction extraction) const {
  if (clip.source < 0) return std::nullopt;
  const Timing timing = TimingOf(clip);
  const std::int64_t frame = timing.FrameAt(time);
  const std::optional<Picture> whole =
      frame >= 0 ? environment_->Fetch(clip.source, frame) : std::nullopt;
  if (!whole) return std::nullopt;

  const Field order = setup_.sources[clip.source].field_order;
  const bool one_field = rendering == Field::kLower || rendering == Field::kUpper;
  if (order == Field::kNone) {
    // Beside fields at half height, a progressive picture must be so too.
    if (!one_field || extraction != Extraction::kSingle)
      return Fetched{*whole, rendering, 1, frame};
  } else if (extraction == Extraction::kBoth || rendering == Field::kBoth) {
    return Fetched{*whole, Field::kBoth, 1, frame};
  }
  Field field = rendering;
  if (order != Field::kNone) field = timing.InSecondField(time) ? Other(order) : order;
  const Picture lines = whole->Lines(field);
  RectI bounds = whole->bounds;
  if (extraction == Extraction::kSingle) {
    bounds.y2 = (bounds.y2 + 1) / 2;
    if (lines.bounds == bounds) return Fetched{lines, field, 0.5, frame};
  }

  const absl::StatusOr<Picture> made = Scratch(whole->format, bounds);
  if (!made.ok()) throw std::bad_alloc();
  if (extraction == Extraction::kSingle) {
    // With an odd number of lines, the upper field is padded to match the lower.
    ClearOutside(*made, lines.bounds);
    Convert(lines, *made);
    return Fetched{*made, field, 0.5, frame};
  }
  for (const Field half : {Field::kLower, Field::kUpper}) {
    ClearOutside(made->Lines(half), lines.bounds);
    Convert(lines, made->Lines(half));
  }
  // Plugins refuse an image whose field is not the one that they are rendering.
  return Fetched{*made, rendering, 1, frame};
}

ofx::Handle Instance::GetImage(const Clip& clip, double time, const RectD* region) {
  Call* call = FindCall(time);
  if (call == nullptr) return nullptr;
  std::optional<Fetched> fetched;
  RectI defined = call->output_region;
  if (clip.is_output()) {
    if (call->output.data != nullptr)
      fetched = {call->output, call->field, 1, FloorFrame(call->time)};
  } else {
    fetched = Fetch(clip, time, call->field, clip.extraction());
    if (!fetched) return nullptr;
    defined = fetched->picture.bounds;
    const auto interest = call->interest.find(&clip);
    // A thread of the plugin's own may be working for any tile.
    if (region == nullptr && interest != call->interest.end() && call == Call::Current())
      region = &interest->second;
    if (region != nullptr && takes_tiles(clip)) {
      fetched->picture =
          fetched->picture.Crop(RasterOf(clip, fetched->field_scale).ToPixels(*region));
    }
  }
  if (!fetched || fetched->picture.bounds.empty()) return nullptr;

  Image& image = call->NewImage();
  image.picture = std::move(fetched->picture);
  const Picture& picture = image.picture;
  // Equal identifiers promise equal pixels.
  const std::string identifier =
      absl::StrCat(reinterpret_cast<std::uintptr_t>(&clip), "/", fetched->frame, "/",
                   clip.source >= 0 && TimingOf(clip).InSecondField(time) ? "b" : "a");
  image.Define({{ofx::kPropType, {ofx::kTypeImage}},
                {ofx::kImagePropData, {static_cast<void*>(picture.data)}},
                {ofx::kImagePropBounds, ValuesOf(picture.bounds)},
                {ofx::kImagePropRegionOfDefinition, ValuesOf(defined)},
                {ofx::kImagePropRowBytes, {static_cast<int>(picture.row_bytes)}},
                {ofx::kImagePropPixelAspectRatio, {clip.pixel_aspect}},
                {ofx::kImagePropField, {NameOf(ofx::kFields, fetched->field)}},
                {ofx::kImagePropUniqueIdentifier, {identifier}},
                {ofx::kPropPixelDepth, {NameOf(ofx::kDepths, picture.format.depth)}},
                {ofx::kPropComponents, {NameOf(ofx::kComponents, picture.format.components)}},
                {ofx::kPropPreMultiplication, {clip.properties.Text(ofx::kPropPreMultiplication)}},
                {ofx::kPropRenderScale, {setup_.scale, setup_.scale}}});
  return image.handle();
}

absl::StatusOr<RectD> Instance::ClipRegion(const Clip& clip, double time) {
  if (clip.source >= 0) {
    const Source& source = setup_.sources[clip.source];
    return RasterOf(clip).ToCanonical({0, 0, source.width, source.height});
  }
  if (!clip.is_output()) return RectD();
  // A plugin that asks this while it works the answer out, or before it exists, gets the project.
  const Call* call = Call::Current();
  if (!created_ ||
      (call != nullptr && std::string_view(call->action) == ofx::kActionGetRegionOfDefinition)) {
    return RectD{0, 0, setup_.project.extent.x, setup_.project.extent.y};
  }
  return Region(time);
}

}  // namespace ofxhost
