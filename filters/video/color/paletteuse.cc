#include <algorithm>
#include <memory>
#include <utility>

#include "fgraph/registry.h"
#include "fgraph/sync_filter.h"
#include "video/color/palette/dither.h"
#include "video/color/palette/palette_map.h"

namespace fgraph {
namespace {

// The least rectangle that holds every pixel in which two pictures differ.
Rect ChangedArea(const ConstPlane& before, const ConstPlane& now) {
  int left = now.width;
  int right = 0;
  int top = now.height;
  int bottom = 0;
  for (int y = 0; y < now.height; ++y) {
    const Argb* a = before.row<Argb>(y);
    const Argb* b = now.row<Argb>(y);
    if (std::equal(a, a + now.width, b)) continue;
    top = std::min(top, y);
    bottom = y + 1;
    left = static_cast<int>(std::mismatch(a, a + left, b).first - a);
    int end = now.width;
    while (end > right && a[end - 1] == b[end - 1]) --end;
    right = end;
  }
  return top < bottom ? Rect{left, top, right - left, bottom - top} : Rect();
}

class PaletteUse final : public SyncFilter {
 public:
  PaletteUse() {
    AddSyncedInput({}, kMain);
    AddSyncedInput({.name = "palette"}, {.rank = 1, .before = Outside::kHold});
    options().AddChoice(
        "dither", &dithering_.method,
        {{"none", Dither::kNone, "The nearest colour: the smallest file, but gradients band."},
         {"bayer", Dither::kBayer, "A fixed pattern, which keeps still and compresses well."},
         {"heckbert", Dither::kHeckbert, "Error diffusion to 3 neighbours, the simplest."},
         {"floyd_steinberg", Dither::kFloydSteinberg, "Error diffusion to 4 neighbours."},
         {"sierra2", Dither::kSierra2, "Error diffusion to 7 neighbours."},
         {"sierra2_4a", Dither::kSierraLite, "Error diffusion to 3 neighbours."},
         {"sierra3", Dither::kSierra3, "Error diffusion to 10 neighbours."},
         {"burkes", Dither::kBurkes, "Error diffusion to 7 neighbours."},
         {"atkinson", Dither::kAtkinson, "Diffusion of three quarters of the error."}},
        "How colours that the palette lacks are mixed from those that it has.");
    options()
        .Add("bayer_scale", &dithering_.bayer_scale,
             "Each step halves the strength of bayer's pattern, which shows less but bands more.")
        .Range(0, 5);
    options().AddChoice("diff_mode", &changes_only_,
                        {{"none", false, "All of it."},
                         {"rectangle", true, "The rectangle that changed; the rest keeps still."}},
                        "How much of each picture is dithered afresh.");
    options().Add("new", &renew_, "Follow a stream of palettes, rather than keep the first.");
    options()
        .Add("alpha_threshold", &alpha_.threshold,
             "Pixels with less alpha become the transparent entry, if there is one.")
        .Range(0, 255);
    options().Add("use_alpha", &alpha_.graded,
                  "Match alpha like a colour, for a palette made with use_alpha.");
    for (const char* name : {"debug_kdtree", "color_search", "mean_err", "debug_accuracy"}) {
      options().Refuse(name, "it is for debugging ffmpeg's search; the nearest colour is found");
    }
  }

 private:
  absl::Status Init() override {
    if (!changes_only_) output().spec().yield = Yield::kNew;
    if (renew_ && !changes_only_) {
      SetReach({});
    } else {
      NeedWholeStream(renew_ ? "it keeps what does not change" : "it keeps the first palette");
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(output(), PixelFormats{AV_PIX_FMT_PAL8});
    query.SetAll(PixelFormats{AV_PIX_FMT_RGB32});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const Size size = input(1).format().size();
    if (size.width * size.height == kPaletteSize) return absl::OkStatus();
    return Invalid("its second input must be a palette of 256 pixels, as palettegen makes, but is ",
                   size);
  }

  absl::StatusOr<Frame> Combine() override {
    if (current(1) && (map_ == nullptr || renew_)) ReadPalette(current(1).plane(0));
    if (map_ == nullptr) {
      if (frame_number() == 0) Log(LogLevel::kWarning, "no palette came, so there is no output");
      input().Close();
      return Frame();
    }
    Frame in = Take(0);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(in));
    Rect area = {0, 0, in.width(), in.height()};
    if (last_in_) {
      area = ChangedArea(last_in_.plane(0), in.plane(0));
      CopyRows(last_out_, out, 0, out.height());
    }
    if (!skimming()) MapToPalette(in.plane(0), out.mutable_plane(0), area, dithering_, *map_);
    std::ranges::copy(map_->palette(), out.mutable_palette().begin());
    if (!changes_only_) return out;
    last_in_ = std::move(in);
    last_out_ = std::move(out);
    return last_out_.Share();
  }

  void ReadPalette(const ConstPlane& picture) {
    Palette palette = {};
    for (int y = 0; y < picture.height; ++y) {
      std::copy_n(picture.row<Argb>(y), picture.width, &palette[y * picture.width]);
    }
    if (map_ != nullptr && palette == given_) return;
    given_ = palette;
    map_ = nullptr;
    map_ = std::make_unique<PaletteMap>(palette, alpha_);
    last_in_ = Frame();  // The last output's indices mean other colours now.
  }

  Dithering dithering_;
  bool changes_only_ = false;
  bool renew_ = false;
  AlphaRule alpha_;

  Palette given_ = {};
  std::unique_ptr<PaletteMap> map_;
  Frame last_in_;
  Frame last_out_;
};

}  // namespace

void RegisterPaletteuse(Registry& registry) {
  registry.Add<PaletteUse>("paletteuse", "Redraw the video in the colours of a palette, for a GIF.")
      .Example("fps=12,scale=240:-1:flags=lanczos,split[a][b];[a]palettegen[p];[b][p]paletteuse",
               "Makes a good GIF in one run. The pictures wait for the palette, in a temporary "
               "file if they are many.")
      .Example("split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1",
               "Gives each picture a palette of its own.");
}

}  // namespace fgraph
