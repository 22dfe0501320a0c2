#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/sync_filter.h"
#include "video/mixing/composite.h"

namespace fgraph {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// The numbers are ffmpeg 5.1's, which lacks the last.
enum class Family : std::uint8_t {
  kYuv420,
  kYuv420p10,
  kYuv422,
  kYuv422p10,
  kYuv444,
  kRgb,
  kGbrp,
  kAuto,
  kYuv444p10,
};

// The formats for the main picture and for the overlay.
std::pair<PixelFormats, PixelFormats> FormatsOf(Family family) {
  switch (family) {
    case Family::kYuv420:
      return {{AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVJ420P, AV_PIX_FMT_YUVA420P, AV_PIX_FMT_NV12,
               AV_PIX_FMT_NV21},
              {AV_PIX_FMT_YUVA420P}};
    case Family::kYuv420p10:
      return {{AV_PIX_FMT_YUV420P10, AV_PIX_FMT_YUVA420P10}, {AV_PIX_FMT_YUVA420P10}};
    case Family::kYuv422:
      return {{AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUVA422P},
              {AV_PIX_FMT_YUVA422P}};
    case Family::kYuv422p10:
      return {{AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUVA422P10}, {AV_PIX_FMT_YUVA422P10}};
    case Family::kYuv444:
      return {{AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUVJ444P, AV_PIX_FMT_YUVA444P},
              {AV_PIX_FMT_YUVA444P}};
    case Family::kYuv444p10:
      return {{AV_PIX_FMT_YUV444P10, AV_PIX_FMT_YUVA444P10}, {AV_PIX_FMT_YUVA444P10}};
    case Family::kRgb:
      return {{AV_PIX_FMT_ARGB, AV_PIX_FMT_RGBA, AV_PIX_FMT_ABGR, AV_PIX_FMT_BGRA, AV_PIX_FMT_RGB24,
               AV_PIX_FMT_BGR24},
              {AV_PIX_FMT_ARGB, AV_PIX_FMT_RGBA, AV_PIX_FMT_ABGR, AV_PIX_FMT_BGRA}};
    case Family::kGbrp:
      return {{AV_PIX_FMT_GBRP, AV_PIX_FMT_GBRAP}, {AV_PIX_FMT_GBRAP}};
    case Family::kAuto:
      break;
  }
  const PixelFormats shared = {AV_PIX_FMT_YUVA420P,   AV_PIX_FMT_YUVA422P,   AV_PIX_FMT_YUVA444P,
                               AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_ARGB,
                               AV_PIX_FMT_ABGR,       AV_PIX_FMT_RGBA,       AV_PIX_FMT_BGRA,
                               AV_PIX_FMT_GBRAP};
  return {shared, shared};
}

// The whole part of `position`, moved back to the start of its chroma sample. NaN is off-screen.
int ToPixel(double position, int chroma_shift) {
  constexpr double kFar = 2.0 * kMaxPictureSide;
  const auto pixel =
      static_cast<int>(std::isnan(position) ? kFar : std::clamp(position, -kFar, kFar));
  return pixel >> chroma_shift << chroma_shift;
}

class Overlay final : public SyncFilter {
 public:
  Overlay() {
    SetReach({});
    const InputPad main = AddSyncedInput({.name = "main", .in_place = true}, kMain);
    AddSyncedInput({.name = "overlay", .resizing = Resizing::kAny}, kSecondary).MatchColor(main);
    options().Add("x", &x_expression_, "The overlay's left edge; NaN hides it.").Runtime();
    options().Add("y", &y_expression_, "The overlay's top edge; NaN hides it.").Runtime();
    options().AddChoice("eval", &eval_,
                        {{"init", Eval::kInit, "At the start, and after a command."},
                         {"frame", Eval::kFrame, "For every frame."}},
                        "When to evaluate x and y.");
    options().AddChoice("format", &family_,
                        {{"yuv420", Family::kYuv420},
                         {"yuv420p10", Family::kYuv420p10},
                         {"yuv422", Family::kYuv422},
                         {"yuv422p10", Family::kYuv422p10},
                         {"yuv444", Family::kYuv444},
                         {"yuv444p10", Family::kYuv444p10},
                         {"rgb", Family::kRgb, "Packed RGB."},
                         {"gbrp", Family::kGbrp, "Planar RGB."},
                         {"auto", Family::kAuto, "One format with alpha that suits the inputs."}},
                        "The kind of pixel format to work in.");
    options().AddChoice(
        "alpha", &alpha_,
        {{"straight", AlphaMode::kStraight}, {"premultiplied", AlphaMode::kPremultiplied}},
        "Whether the overlay's colours are already multiplied by its alpha.");
    options().SetPositional(
        {"x", "y", "eof_action", "eval", "shortest", "format", "repeatlast", "alpha"});
  }

 private:
  enum class Eval : std::uint8_t { kInit, kFrame };

  absl::Status QueryFormats(FormatQuery& query) override {
    const auto [main, overlay] = FormatsOf(family_);
    query.Set(input(1), overlay);
    query.SetAll(main);
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    main_w_ = input(0).format().width;
    main_h_ = input(0).format().height;
    overlay_w_ = input(1).format().width;
    overlay_h_ = input(1).format().height;
    hsub_ = 1 << input(0).layout().chroma_shift_x;
    vsub_ = 1 << input(0).layout().chroma_shift_y;
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    if (eval_ == Eval::kInit) Evaluate();
    return absl::OkStatus();
  }

  // Each may refer to the other, so x has a second turn.
  void Evaluate() {
    x_ = x_expression_.Eval();
    y_ = y_expression_.Eval();
    x_ = x_expression_.Eval();
  }

  absl::StatusOr<Frame> Combine() override {
    const Frame& over = current(1);
    if (!over) return Take(0);
    if (eval_ == Eval::kFrame) {
      overlay_w_ = over.width();
      overlay_h_ = over.height();
      // ffmpeg's overlay counts the main input's frames, and from 1.
      n_ = static_cast<double>(input(0).frame_count());
      t_ = frame_time();
      Evaluate();
    }

    const PixelLayout& layout = input(0).layout();
    const Overlap overlap =
        Overlap::Of(input(0).format().size(), {over.width(), over.height()},
                    ToPixel(x_, layout.chroma_shift_x), ToPixel(y_, layout.chroma_shift_y));
    if (overlap.empty()) return Take(0);

    Frame main = Take(0);
    std::optional<WritableFrame> under = main.TryWrite();
    if (!under) return CopyAndComposite(main, over, overlap);
    // A pixel has about four samples in each picture.
    const std::int64_t bytes_per_row = std::int64_t{4} * overlap.under.width;
    ParallelRows(overlap.under.height, bytes_per_row,
                 [&](int begin, int end) { Composite(*under, over, overlap, alpha_, begin, end); });
    return *std::move(under);
  }

  // Each slice is drawn on while its copy is in cache.
  absl::StatusOr<Frame> CopyAndComposite(const Frame& main, const Frame& over,
                                         const Overlap& overlap) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(main));
    input(0).CountCopy();
    const auto within = [&](int y) {
      return std::clamp(y - overlap.under.y, 0, overlap.under.height);
    };
    ParallelRows(main.height(), std::int64_t{2} * main.width(), [&](int begin, int end) {
      CopyRows(main, out, begin, end);
      if (within(begin) < within(end))
        Composite(out, over, overlap, alpha_, within(begin), within(end));
    });
    return out;
  }

  double main_w_ = 0, main_h_ = 0, overlay_w_ = 0, overlay_h_ = 0, hsub_ = 1, vsub_ = 1;
  double x_ = kUnknown, y_ = kUnknown, n_ = 0, t_ = kUnknown;
  Scope scope_{{"main_w|W", &main_w_},
               {"main_h|H", &main_h_},
               {"overlay_w|w", &overlay_w_},
               {"overlay_h|h", &overlay_h_},
               {"hsub", &hsub_},
               {"vsub", &vsub_},
               {"x", &x_},
               {"y", &y_},
               {"n", &n_},
               {"t", &t_},
               {"pos", &kUnknown}};
  Expression x_expression_{scope_, "0"};
  Expression y_expression_{scope_, "0"};
  Eval eval_ = Eval::kFrame;
  Family family_ = Family::kYuv420;
  AlphaMode alpha_ = AlphaMode::kStraight;
};

}  // namespace

void RegisterOverlay(Registry& registry) {
  registry.Add<Overlay>("overlay", "Lay one video over another.")
      .Example("[1:v]scale=iw/4:-2[small];[0:v][small]overlay=W-w-10:H-h-10",
               "Show the second video, small, in the bottom right corner of the first.");
}

}  // namespace fgraph
