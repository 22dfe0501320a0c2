#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/color/palette/histogram.h"
#include "video/color/palette/quantize.h"

namespace fgraph {
namespace {

enum class Counted : std::uint8_t { kAll, kChanges, kEachPicture };

// A palette is a square picture.
constexpr int kSide = 16;

class PaletteGen final : public Filter {
 public:
  PaletteGen() {
    AddInput();
    AddOutput({.yield = Yield::kNew});
    options()
        .Add("max_colors", &max_colors_, "The most colours, counting the transparent one.")
        .Range(2, kPaletteSize);
    options().Add("reserve_transparent", &reserve_transparent_,
                  "Make the last entry transparent. An animated GIF needs one to leave out the "
                  "pixels that do not change.");
    options().Add("transparency_color", &transparent_, "The colour of the transparent entry.");
    options().AddChoice(
        "stats_mode", &counted_,
        {{"full", Counted::kAll, "Every pixel of the stream, for one palette."},
         {"diff", Counted::kChanges, "Those that have just changed, to favour what moves."},
         {"single", Counted::kEachPicture, "Those of each picture, for a palette of its own."}},
        "Which pixels are counted.");
    options().Add("use_alpha", &use_alpha_,
                  "Choose translucent colours too, as PNG can hold; none is then reserved.");
  }

 private:
  absl::Status Init() override {
    if (use_alpha_) reserve_transparent_ = false;
    if (counted_ == Counted::kChanges) input().spec().min_perms = Perms::kRead | Perms::kPreserve;
    if (counted_ == Counted::kEachPicture) {
      SetReach({});
    } else {
      NeedWholeStream("its palette comes from every picture");
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{AV_PIX_FMT_RGB32});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (input().format().endless && counted_ != Counted::kEachPicture) {
      return Invalid("its input never ends, so the palette would never be ready; put ",
                     "trim=duration=SECONDS before it, or give stats_mode=single");
    }
    StreamFormat& format = output().mutable_format();
    format.width = format.height = kSide;
    format.sample_aspect = {1, 1};
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (counted_ != Counted::kEachPicture && input().frame_count() > 0) {
      FGRAPH_RETURN_IF_ERROR(PushPalette({.pts = 0}));
    }
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    for (int y = 0; y < frame.height(); ++y) {
      Count(frame.plane(0).row<Argb>(y), previous_ ? previous_.plane(0).row<Argb>(y) : nullptr,
            frame.width());
    }
    if (counted_ == Counted::kEachPicture) {
      return PushPalette({.pts = frame.info().pts, .duration = frame.info().duration});
    }
    if (counted_ == Counted::kChanges) previous_ = std::move(frame);
    return absl::OkStatus();
  }

  // Counts the pixels of `row` that differ from those of `before`, if there is such a row.
  void Count(const Argb* row, const Argb* before, int width) {
    constexpr int kLookAhead = 16;
    const Argb forced = use_alpha_ ? 0 : kOpaque;
    for (int x = 0; x < width; ++x) {
      if (before != nullptr && row[x] == before[x]) continue;
      histogram_.Expect(row[std::min(x + kLookAhead, width - 1)] | forced);
      histogram_.Add(row[x] | forced, 1);
    }
  }

  absl::Status PushPalette(FrameInfo info) {
    std::vector<CountedColor> colors = histogram_.Take();
    const std::vector<Argb> chosen = Quantize(colors, max_colors_ - (reserve_transparent_ ? 1 : 0));
    Palette palette = {};
    palette.fill(chosen.back());
    std::ranges::copy(chosen, palette.begin());
    if (reserve_transparent_) {
      palette.back() = (transparent_.red << 16) | (transparent_.green << 8) | transparent_.blue;
    }

    const std::string ratio = absl::StrFormat(
        "%f", static_cast<double>(chosen.size()) / static_cast<double>(colors.size()));
    if (counted_ != Counted::kEachPicture) {
      Report(Cat(chosen.size(), reserve_transparent_ ? "(+1)" : "", " colors generated out of ",
                 colors.size(), " colors; ratio=", ratio));
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame());
    for (int y = 0; y < kSide; ++y) {
      std::copy_n(&palette[y * kSide], kSide, frame.mutable_plane(0).row<Argb>(y));
    }
    frame.info() = std::move(info);
    frame.info().SetMetadata("lavfi.color_quant_ratio", ratio);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  int max_colors_ = kPaletteSize;
  bool reserve_transparent_ = true;
  Rgba transparent_ = {0, 255, 0};
  Counted counted_ = Counted::kAll;
  bool use_alpha_ = false;

  ColorHistogram histogram_;
  Frame previous_;
};

}  // namespace

void RegisterPalettegen(Registry& registry) {
  registry
      .Add<PaletteGen>("palettegen",
                       "Choose up to 256 colours for paletteuse, as a picture of 16x16 pixels.")
      .Example("palettegen=max_colors=64:stats_mode=diff",
               "Makes a palette of 64 colours that favours what moves, to be saved as a PNG file.");
}

}  // namespace fgraph
