#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>

#include "fgraph/filter.h"
#include "fgraph/paint.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"

namespace fgraph {
namespace {

// How the picture lies in the canvas, along one axis.
struct Span {
  int canvas = 0;
  int start = 0;
  int length = 0;

  // A `wanted` start that would put any of the picture outside the canvas centres it instead.
  static Span Of(int canvas, double wanted, int length, int chroma_shift) {
    const int room = canvas - length;
    const bool inside = wanted > -1 && wanted < room + 1;
    const int start = OnChroma(inside ? static_cast<int>(wanted) : room / 2, chroma_shift);
    const int whole_canvas = OnChroma(canvas, chroma_shift);
    const int whole_length = OnChroma(length, chroma_shift);
    if (whole_canvas < length) return {canvas, start, length};
    // A chroma sample that the picture would share with the border goes to the border.
    if (whole_length > 0) return {whole_canvas, start, whole_length};
    return {whole_canvas, std::min(start, OnChroma(whole_canvas - length, chroma_shift)), length};
  }

  int end() const { return start + length; }
};

class PadPicture final : public Filter {
 public:
  PadPicture() {
    SetReach({});
    AddInput();
    AddOutput();
    options().Add("width|w", &width_, "The width of the canvas; 0 for the input's.");
    options().Add("height|h", &height_, "The height of the canvas; 0 for the input's.");
    options().Add("x", &left_, "Where the picture's left edge goes; negative to centre it.");
    options().Add("y", &top_, "Where the picture's top edge goes; negative to centre it.");
    options().Add("color", &color_, "The colour of the border.");
    options().AddChoice("eval", &follow_size_,
                        {{"init", false}, {"frame", true, "Whenever the input changes size."}},
                        "When the expressions are worked out.");
    options()
        .Add("aspect", &aspect_, "Widen or heighten the canvas to this display aspect ratio.")
        .Range(0, std::numeric_limits<int>::max());
  }

 private:
  absl::Status Init() override {
    if (follow_size_) input().spec().resizing = Resizing::kAny;
    output().spec().may_vary = follow_size_;
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(Paint::Supports));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    FGRAPH_RETURN_IF_ERROR(Arrange(input().format().size()));
    StreamFormat& out = output().mutable_format();
    out.width = across_.canvas;
    out.height = down_.canvas;
    paint_ = Paint(color_, out);
    if (out.size() != input().format().size()) {
      input().spec().in_place = true;
      output().spec().yield = Yield::kNew;
    }
    input().ForwardBuffers(output(), {.x = across_.start, .y = down_.start});
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Size size = {frame.width(), frame.height()};
    if (size != from_) FGRAPH_RETURN_IF_ERROR(Arrange(size));
    if (size != canvas()) {
      FGRAPH_ASSIGN_OR_RETURN(frame, Surround(std::move(frame)));
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // Paints the border in the frame's own buffer if that has room and nobody else can see it.
  absl::StatusOr<Frame> Surround(Frame frame) {
    // The last row of an odd height shares its chroma with the border. ffmpeg paints over that row
    // where the picture was rendered into the canvas, and spares it otherwise, or if the border
    // only rounds the height up. Going by the permission that came keeps this free of timing.
    const int shared_rows = from_.height - OnChroma(from_.height, frame.layout().chroma_shift_y);
    const bool rounds_up = down_.canvas - down_.start - from_.height + shared_rows ==
                           1 << frame.layout().chroma_shift_y;
    down_.length = std::min(from_.height, down_.canvas - down_.start);
    FGRAPH_RETURN_IF_ERROR(frame.Crop({0, 0, across_.length, down_.length}));
    if (shared_rows == 0 || frame.Has(Perms::kWrite)) {
      if (std::optional<WritableFrame> own = frame.TryWrite()) {
        if (own->Uncrop(canvas(), across_.start, down_.start)) {
          if (!rounds_up && from_.height > shared_rows) down_.length = from_.height - shared_rows;
          PaintBorder(*own, 0, down_.canvas);
          return *std::move(own);
        }
        frame = *std::move(own);
      }
    }

    input().CountCopy();
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, NewCanvas());
    out.info() = std::move(frame.info());
    ParallelRows(down_.canvas, out.plane(0).row_bytes, [&](int begin, int end) {
      PaintBorder(out, begin, end);
      CopyPicture(frame, out, begin, end);
    });
    return out;
  }

  absl::StatusOr<WritableFrame> NewCanvas() const {
    if (canvas() == output().format().size()) return output().NewFrame();
    return output().NewFrame({.pixel_format = output().format().pixel_format,
                              .width = across_.canvas,
                              .height = down_.canvas});
  }

  // These two work on rows [begin, end) of the canvas.

  void PaintBorder(WritableFrame& out, int begin, int end) const {
    const int top = std::clamp(down_.start, begin, end);
    const int bottom = std::clamp(down_.end(), begin, end);
    paint_.Fill(out, {0, begin, across_.canvas, top - begin});
    paint_.Fill(out, {0, top, across_.start, bottom - top});
    paint_.Fill(out, {across_.end(), top, across_.canvas - across_.end(), bottom - top});
    paint_.Fill(out, {0, bottom, across_.canvas, end - bottom});
  }

  void CopyPicture(const Frame& in, WritableFrame& out, int begin, int end) const {
    const PixelLayout& layout = in.layout();
    for (int p = 0; p < layout.plane_count; ++p) {
      const ConstPlane from = in.plane(p);
      const Plane to = out.mutable_plane(p);
      const int offset = layout.RowBytes(p, across_.start);
      const int top = layout.PlaneHeight(p, down_.start);
      const int last = std::min(layout.PlaneHeight(p, end), top + from.height);
      for (int y = std::max(layout.PlaneHeight(p, begin), top); y < last; ++y) {
        std::memcpy(to.row(y) + offset, from.row(y - top), from.row_bytes);
      }
    }
  }

  Size canvas() const { return {across_.canvas, down_.canvas}; }

  // Works out the canvas, and the place in it, for a picture of size `from`.
  absl::Status Arrange(Size from) {
    in_ = PictureVariables::Of(input().format(), from);
    out_width_ = out_height_ = x_ = y_ = NAN;
    // In each pair either may refer to the other, so the first has a second turn.
    out_width_ = width_.Eval();
    out_height_ = height_.Eval();
    if (std::trunc(out_height_) == 0) out_height_ = in_.height;
    out_width_ = width_.Eval();
    if (std::trunc(out_width_) == 0) out_width_ = in_.width;
    if (aspect_.known()) GrowToAspect();
    x_ = left_.Eval();
    y_ = top_.Eval();
    x_ = left_.Eval();

    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t width, WholePixels("width", width_, out_width_));
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t height, WholePixels("height", height_, out_height_));
    if (width < from.width || height < from.height) {
      return InvalidOption(
          width < from.width ? "width" : "height",
          Cat("a canvas of ", width, "x", height, " is smaller than the picture of ", from,
              "; enlarge it, or scale or crop the picture first"));
    }
    FGRAPH_RETURN_IF_ERROR(CheckPictureSize(width, height));
    const PixelLayout& layout = input().layout();
    across_ = Span::Of(static_cast<int>(width), x_, from.width, layout.chroma_shift_x);
    down_ = Span::Of(static_cast<int>(height), y_, from.height, layout.chroma_shift_y);
    from_ = from;
    return absl::OkStatus();
  }

  void GrowToAspect() {
    const Rational sar = input().format().sample_aspect;
    const Rational shape = sar.known() ? aspect_ * sar.inverse() : aspect_;
    const double height = std::round(std::trunc(out_width_) * shape.den / shape.num);
    if (std::trunc(out_height_) < height) {
      out_height_ = height;
    } else {
      out_width_ = std::round(std::trunc(out_height_) * shape.num / shape.den);
    }
  }

  PictureVariables in_;
  double out_width_ = NAN;
  double out_height_ = NAN;
  double x_ = NAN;
  double y_ = NAN;
  Scope scope_ = {{"in_w|iw", &in_.width},
                  {"in_h|ih", &in_.height},
                  {"out_w|ow", &out_width_},
                  {"out_h|oh", &out_height_},
                  {"x", &x_},
                  {"y", &y_},
                  {"a", &in_.aspect},
                  {"sar", &in_.sar},
                  {"dar", &in_.dar},
                  {"hsub", &in_.hsub},
                  {"vsub", &in_.vsub}};

  Expression width_ = {scope_, "iw"};
  Expression height_ = {scope_, "ih"};
  Expression left_ = {scope_, "0"};
  Expression top_ = {scope_, "0"};
  Rgba color_;
  bool follow_size_ = false;
  Rational aspect_;

  Size from_;
  Span across_;
  Span down_;
  Paint paint_;
};

}  // namespace

void RegisterPad(Registry& registry) {
  registry.Add<PadPicture>("pad", "Put the picture on a larger canvas of one colour.")
      .Example("scale=640:360:force_original_aspect_ratio=decrease,pad=640:360:-1:-1",
               "Fit the picture in 640x360, with black bars.");
}

}  // namespace fgraph
