#include <algorithm>
#include <cmath>
#include <cstdint>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"

namespace fgraph {
namespace {

class Crop final : public Filter {
 public:
  Crop() {
    SetReach({});
    // A scale with eval=frame before it makes a zoom. As in ffmpeg, in_w and in_h stay the link's.
    AddInput({.resizing = Resizing::kByFilters});
    AddOutput({.may_vary = true});
    options().Add("out_w|w", &width_, "The width to keep.").Runtime();
    options().Add("out_h|h", &height_, "The height to keep.").Runtime();
    options().Add("x", &left_, "The left edge, worked out for each frame.").Runtime();
    options().Add("y", &top_, "The top edge, worked out for each frame.").Runtime();
    options().Add("keep_aspect", &keep_aspect_, "Stretch the pixels to keep the display aspect.");
    options().Add("exact", &exact_, "Do not round down to whole chroma samples.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([&](const PixelLayout& layout) {
      // Formats such as yuyv422 can be cut between chroma samples only.
      return layout.whole_pixels || (layout.chroma_shift_x > 0 && !exact_);
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& in = input().format();
    in_ = PictureVariables::Of(in, in.size());
    FGRAPH_RETURN_IF_ERROR(Resize());
    StreamFormat& out = output().mutable_format();
    out.width = area_.width;
    out.height = area_.height;
    if (keep_aspect_) out.sample_aspect = AspectToKeepShape(in, out.size());
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override { return Resize(); }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (frame.width() < area_.width || frame.height() < area_.height) {
      return Invalid("frame ", input().frame_count() - 1, " has shrunk to ",
                     Size{frame.width(), frame.height()}, ", too small to keep ",
                     Size{area_.width, area_.height},
                     " of; make the scale before it stop at that size, with max()");
    }
    n_ = static_cast<double>(input().frame_count() - 1);
    t_ = Seconds(frame.info().pts, input().format().time_base);
    // Either edge may refer to the other, so x has a second turn.
    x_ = left_.Eval();
    y_ = top_.Eval();
    x_ = left_.Eval();

    const PixelLayout& layout = frame.layout();
    area_.x = Place(x_, area_.x, frame.width() - area_.width, layout.chroma_shift_x);
    area_.y = Place(y_, area_.y, frame.height() - area_.height, layout.chroma_shift_y);
    FGRAPH_RETURN_IF_ERROR(frame.Crop(area_));
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // The position from 0 to `last` that is nearest to `wanted`, or to `present` if that is NaN.
  int Place(double wanted, int present, int last, int chroma_shift) const {
    if (std::isnan(wanted)) wanted = present;
    const auto position = static_cast<int>(std::lrint(std::clamp<double>(wanted, 0, last)));
    return exact_ ? position : OnChroma(position, chroma_shift);
  }

  // Works out the area's size, and centres it.
  absl::Status Resize() {
    out_width_ = out_height_ = x_ = y_ = n_ = t_ = NAN;
    out_width_ = width_.Eval();
    out_height_ = height_.Eval();
    out_width_ = width_.Eval();

    const Size in = input().format().size();
    const PixelLayout& layout = input().layout();
    Size size;
    FGRAPH_ASSIGN_OR_RETURN(size.width,
                            Side("out_w", width_, out_width_, in.width, layout.chroma_shift_x));
    FGRAPH_ASSIGN_OR_RETURN(size.height,
                            Side("out_h", height_, out_height_, in.height, layout.chroma_shift_y));
    area_ = {(in.width - size.width) / 2, (in.height - size.height) / 2, size.width, size.height};
    return absl::OkStatus();
  }

  absl::StatusOr<int> Side(std::string_view option, const Expression& expression, double value,
                           int available, int chroma_shift) const {
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t asked,
                            WholePixels(option, expression, std::nearbyint(value)));
    const std::int64_t rounded = exact_ ? asked : asked >> chroma_shift << chroma_shift;
    const std::int64_t length = rounded > 0 ? rounded : asked;
    if (length < 1 || length > available) {
      return InvalidOption(option, Cat("cannot keep ", asked, " pixels of a ",
                                       input().format().size(), " picture; give 1 to ", available,
                                       length > 0 ? ", or scale or pad it first" : ""));
    }
    return static_cast<int>(length);
  }

  PictureVariables in_;
  double out_width_ = NAN;
  double out_height_ = NAN;
  double x_ = NAN;
  double y_ = NAN;
  double n_ = NAN;
  double t_ = NAN;
  double position_ = NAN;
  Scope scope_ = {{"in_w|iw", &in_.width},
                  {"in_h|ih", &in_.height},
                  {"out_w|ow", &out_width_},
                  {"out_h|oh", &out_height_},
                  {"a", &in_.aspect},
                  {"sar", &in_.sar},
                  {"dar", &in_.dar},
                  {"hsub", &in_.hsub},
                  {"vsub", &in_.vsub},
                  {"x", &x_},
                  {"y", &y_},
                  {"n", &n_},
                  {"t", &t_},
                  {"pos", &position_}};

  Expression width_ = {scope_, "iw"};
  Expression height_ = {scope_, "ih"};
  Expression left_ = {scope_, "(in_w-out_w)/2"};
  Expression top_ = {scope_, "(in_h-out_h)/2"};
  bool keep_aspect_ = false;
  bool exact_ = false;

  Rect area_;
};

}  // namespace

void RegisterCrop(Registry& registry) {
  registry.Add<Crop>("crop", "Keep a rectangle of the picture, without copying it.")
      .Example("crop=ih:ih", "Keep the central square of a wide picture.")
      .Example("crop=w=iw/2:h=ih:x='min(20*t,iw-ow)':y=0",
               "Pan to the right, at 20 pixels a second.");
}

}  // namespace fgraph
