#include <algorithm>
#include <cmath>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"
#include "video/geometry/kernels/magnify.h"

namespace fgraph {
namespace {

constexpr double kMaxZoom = 10;

// NaN becomes `low`.
double Limit(double value, double low, double high) {
  return value > low ? std::min(value, high) : low;
}

// Each input picture becomes a shot of several frames, which are made one at a time.
class ZoomPan final : public Filter {
 public:
  ZoomPan() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput({.yield = Yield::kPending});
    SetReach({});
    options().Add("zoom|z", &zoom_expression_,
                  "The magnification, from 1 to 10. In it, zoom, x and y are those of the frame "
                  "before, and start again with each input picture; pzoom, px and py are where the "
                  "picture before ended.");
    options().Add(
        "x", &x_expression_,
        "The left edge of the part that is shown, in the input's pixels. Fractions count.");
    options().Add("y", &y_expression_, "Its top edge.");
    options().Add("d", &duration_expression_, "How many frames to make of each input picture.");
    options().Add("s", &size_, "The size of the output.");
    options().Add("fps", &rate_, "The frame rate of the output. The input's times are not kept.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(
        PixelFormatsWhere([](const PixelLayout& layout) { return layout.plain && layout.planar; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    in_ = PictureVariables::Of(input().format(), input().format().size());
    out_width_ = size_.width;
    out_height_ = size_.height;

    StreamFormat& out = output().mutable_format();
    out.width = size_.width;
    out.height = size_.height;
    out.frame_rate = rate_;
    out.time_base = rate_.inverse();
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (picture_) {
      PushFrame();
      return Flow::kProgress;
    }
    // The input's end has nothing to do with the output's times.
    if (input().ended()) output().End();
    return input().Request();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    picture_ = std::move(frame);
    shown_ = 0;
    in_number_ = static_cast<double>(input().frame_count() - 1);
    in_time_ = Seconds(picture_.info().pts, input().format().time_base);
    CountOutput();
    previous_x_ = std::exchange(x_, 0);
    previous_y_ = std::exchange(y_, 0);
    previous_zoom_ = std::exchange(zoom_, 1);
    previous_duration_ = duration_;
    duration_ = std::trunc(Limit(duration_expression_.Eval(), 0, INT32_MAX));
    PushFrame();
    return absl::OkStatus();
  }

  // Sets the variables for the frame that is to be pushed next.
  void CountOutput() {
    out_number_ = static_cast<double>(output().frame_count());
    out_time_ = Seconds(output().frame_count(), output().format().time_base);
  }

  void PushFrame() {
    CountOutput();
    frame_ = shown_++;

    zoom_ = Limit(zoom_expression_.Eval(), 1, kMaxZoom);
    x_ = Limit(x_expression_.Eval(), 0, in_.width - (in_.width / zoom_));
    y_ = Limit(y_expression_.Eval(), 0, in_.height - (in_.height / zoom_));
    const kernels::Window window = {x_, y_, in_.width / zoom_, in_.height / zoom_};
    if (kernel_ == nullptr || (window != window_ && !skimming())) {
      window_ = window;
      kernel_ = kernels::Magnify(picture_.shape(), window, size_);
    }

    const bool last = shown_ >= duration_;
    Frame frame = Apply(kernel_, last ? std::exchange(picture_, Frame()) : picture_.Share());
    FrameInfo& info = frame.info();
    info.pts = output().frame_count();
    info.duration = 1;
    info.field_order = FieldOrder::kProgressive;
    if (shown_ > 1) info.side_data = nullptr;  // Captions would be garbled if they came twice.
    output().Push(std::move(frame));
  }

  PictureVariables in_;
  double out_width_ = 0, out_height_ = 0;
  double in_number_ = 0, out_number_ = 0, in_time_ = 0, out_time_ = 0, frame_ = 0;
  double zoom_ = 1, x_ = 0, y_ = 0, duration_ = 0;
  double previous_zoom_ = 1, previous_x_ = 0, previous_y_ = 0, previous_duration_ = 0;
  Scope scope_{{"in_w|iw", &in_.width},
               {"in_h|ih", &in_.height},
               {"out_w|ow", &out_width_},
               {"out_h|oh", &out_height_},
               {"in", &in_number_},
               {"on", &out_number_},
               {"in_time|it", &in_time_},
               {"out_time|time|ot", &out_time_},
               {"frame", &frame_},
               {"duration", &duration_},
               {"pduration", &previous_duration_},
               {"zoom", &zoom_},
               {"pzoom", &previous_zoom_},
               {"x", &x_},
               {"px", &previous_x_},
               {"y", &y_},
               {"py", &previous_y_},
               {"a", &in_.aspect},
               {"sar", &in_.sar},
               {"dar", &in_.dar},
               {"hsub", &in_.hsub},
               {"vsub", &in_.vsub}};
  Expression zoom_expression_{scope_, "1"};
  Expression x_expression_{scope_, "0"};
  Expression y_expression_{scope_, "0"};
  Expression duration_expression_{scope_, "90"};
  Size size_ = {1280, 720};
  FrameRate rate_ = {{25, 1}};

  Frame picture_;  // While its shot lasts.
  int shown_ = 0;  // How many frames it has had.
  kernels::Window window_;
  Kernel kernel_;
};

}  // namespace

void RegisterZoompan(Registry& registry) {
  registry.Add<ZoomPan>("zoompan", "Zoom into pictures and pan over them, by fractions of a pixel.")
      .Example(
          "trim=end_frame=1,zoompan=z='zoom+0.002':x='(iw-iw/zoom)/2':y='(ih-ih/zoom)/2':"
          "d=50:s=320x240",
          "Zoom slowly into the middle of a still picture, for two seconds.")
      .Example("zoompan=z=1.5:x='(iw-iw/zoom)*it':d=1:s=320x240",
               "Pan across a video in one second. With d=1, each frame stays one frame.");
}

}  // namespace fgraph
