#include "video/geometry/kernels/rotate.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <numbers>
#include <optional>
#include <string>
#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/paint.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"
#include "video/geometry/kernels/mirror.h"
#include "video/geometry/kernels/transpose.h"

namespace fgraph {
namespace {

using kernels::Rotation;

// Angles in fixed point have 20 bits of fraction.
constexpr std::int64_t kRadian = 1 << 20;
constexpr std::int64_t kHalfTurn = 3'294'199;

// Five terms of Taylor's series, truncated where ffmpeg's are. The true sine can differ in the
// last bit, which is enough to move the steps of the picture's outline.
int Sine(std::int64_t angle) {
  std::int64_t x = (angle < 0 ? kHalfTurn - angle : angle) % (2 * kHalfTurn);
  if (x >= 3 * kHalfTurn / 2) {
    x -= 2 * kHalfTurn;
  } else if (x >= kHalfTurn / 2) {
    x = kHalfTurn - x;
  }
  const std::int64_t square = x * x / kRadian;
  std::int64_t sum = x;
  for (std::int64_t term = x; const int divisor : {2 * 3, 4 * 5, 6 * 7, 8 * 9}) {
    term = -term * square / (kRadian * divisor);
    sum += term;
  }
  const std::int64_t rounded = (sum + 8) >> 4;
  return static_cast<int>(std::clamp<std::int64_t>(rounded, -Rotation::kOne, Rotation::kOne));
}

// The turn that takes the centre of `in` to that of `out`.
Rotation AboutCentres(double radians, const ConstPlane& in, const Plane& out, bool bilinear) {
  constexpr double kMaxRadians = 2048;
  if (std::fabs(radians) >= kMaxRadians) radians = std::fmod(radians, 2 * std::numbers::pi);
  const auto angle = static_cast<std::int64_t>(radians * kRadian);
  const int sine = Sine(angle);
  const int cosine = Sine(angle + (kHalfTurn / 2));
  const auto half = [](int side, std::int64_t step) { return (side - 1) * step / 2; };
  return {.x = half(in.width, Rotation::kOne) - half(out.width, cosine) - half(out.height, sine),
          .y = half(in.height, Rotation::kOne) + half(out.width, sine) - half(out.height, cosine),
          .sine = sine,
          .cosine = cosine,
          .bilinear = bilinear};
}

// From 0 to 3, if the angle is so many right angles and makes a picture of size `in` fill `out`.
std::optional<int> QuarterTurns(double radians, Size in, Size out) {
  for (int turns = 0; turns < 4; ++turns, std::swap(in.width, in.height)) {
    if (std::fabs(radians - (turns * std::numbers::pi / 2)) < FLT_EPSILON && in == out)
      return turns;
  }
  return std::nullopt;
}

// Writes the rows of `out` from `begin` up to `end` by moving whole pixels.
void TurnRows(const ConstPlane& in, const Plane& out, int begin, int end, int turns) {
  const int step = in.row_bytes / in.width;
  if (turns == 1) {
    kernels::Transpose(in.row(in.height - 1) + (begin * step), -in.stride, out.row(begin),
                       out.stride, out.width, end - begin, step);
  } else if (turns == 3) {
    kernels::Transpose(in.data + ((in.width - end) * step), in.stride, out.row(end - 1),
                       -out.stride, out.width, end - begin, step);
  } else if (turns == 2) {
    for (int y = begin; y < end; ++y) {
      kernels::MirrorRow(in.row(in.height - 1 - y), out.row(y), out.width, step);
    }
  } else {
    for (int y = begin; y < end; ++y) std::memcpy(out.row(y), in.row(y), out.row_bytes);
  }
}

// The length of the shadow that a turned rectangle casts on the axis that `side` lay along.
double Extent(double side, double other_side, double radians) {
  return (side * std::fabs(static_cast<float>(std::cos(radians)))) +
         (other_side * std::fabs(static_cast<float>(std::sin(radians))));
}

class Rotate final : public FrameFilter {
 public:
  Rotate() {
    SetReach({});
    scope_.Define("rotw", [this](double angle) { return Extent(in_.width, in_.height, angle); });
    scope_.Define("roth", [this](double angle) { return Extent(in_.height, in_.width, angle); });
    options().Add("angle|a", &angle_, "Radians clockwise, worked out for each frame.").Runtime();
    options().Add("out_w|ow", &width_, "The output's width; rotw(angle) holds the whole picture.");
    options().Add("out_h|oh", &height_, "Its height; roth(angle) holds the whole picture.");
    options().Add("fillcolor|c", &fill_name_,
                  "The colour round the picture, or none for samples of 0, which are transparent.");
    options().Add("bilinear", &bilinear_, "Blend the four nearest pixels rather than take one.");
  }

 private:
  absl::Status Init() override {
    if (fill_name_ == "none") return absl::OkStatus();
    const absl::Status status = ParseValue(fill_name_, &fill_);
    return status.ok() ? status : InvalidOption("fillcolor", std::string(status.message()));
  }

  // Each plane is turned by itself, so its samples must be square.
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return layout.plain && (layout.planar || layout.rgb) &&
             layout.chroma_shift_x == layout.chroma_shift_y;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    in_ = PictureVariables::Of(input().format(), input().format().size());
    // Either side may depend on the other.
    out_w_ = width_.Eval();
    out_h_ = height_.Eval();
    out_w_ = width_.Eval();
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t width, Side("out_w", width_, out_w_));
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t height, Side("out_h", height_, out_h_));
    FGRAPH_RETURN_IF_ERROR(CheckPictureSize(width, height));
    StreamFormat& out = output().mutable_format();
    out.width = static_cast<int>(width);
    out.height = static_cast<int>(height);
    // A frame passes as it is at an angle of 0, which one that varies with time may reach.
    const double angle = Expression(scope_, angle_.text()).Eval();
    if (out.size() != input().format().size() ||
        (std::isfinite(angle) && QuarterTurns(angle, out.size(), out.size()) != 0)) {
      output().spec().yield = Yield::kNew;
    }

    FGRAPH_ASSIGN_OR_RETURN(WritableFrame row,
                            WritableFrame::Allocate({out.pixel_format, out.width, 1}));
    for (int p = 0; p < row.plane_count(); ++p) {
      std::memset(row.mutable_plane(p).data, 0, row.plane(p).row_bytes);
    }
    if (fill_) Paint(*fill_, out).Fill(row, {0, 0, out.width, 1});
    background_ = std::move(row);
    return absl::OkStatus();
  }

  static absl::StatusOr<std::int64_t> Side(std::string_view option, const Expression& expression,
                                           double value) {
    if (value < 0.5) return InvalidOption(option, Cat("a side is at least 1 pixel, not ", value));
    return WholePixels(option, expression, value + 0.5);
  }

  absl::StatusOr<Frame> Process(Frame in) override {
    n_ = static_cast<double>(frame_number());
    t_ = frame_time();
    const double angle = angle_.Eval();
    if (!std::isfinite(angle)) {
      return InvalidOption("angle", Cat("'", angle_.text(), "' is ", angle, " for frame ",
                                        frame_number(), "; it must be a finite number"));
    }
    if (QuarterTurns(angle, input().format().size(), output().format().size()) == 0) return in;

    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(in));
    const PixelLayout& layout = out.layout();
    ParallelRows(out.height(), out.plane(0).row_bytes, [&](int first_row, int end_row) {
      for (int p = 0; p < layout.plane_count; ++p) {
        const ConstPlane from = in.plane(p);
        const Plane to = out.mutable_plane(p);
        const int begin = layout.PlaneHeight(p, first_row);
        const int end = layout.PlaneHeight(p, end_row);
        if (const auto turns =
                QuarterTurns(angle, {from.width, from.height}, {to.width, to.height})) {
          TurnRows(from, to, begin, end, *turns);
        } else {
          RotateRows(from, to, begin, end, layout.depth, AboutCentres(angle, from, to, bilinear_),
                     background_.plane(p).data);
        }
      }
    });
    return out;
  }

  PictureVariables in_;
  double out_w_ = NAN;
  double out_h_ = NAN;
  double n_ = NAN;
  double t_ = NAN;
  Scope scope_{{"in_w|iw", &in_.width},
               {"in_h|ih", &in_.height},
               {"out_w|ow", &out_w_},
               {"out_h|oh", &out_h_},
               {"hsub", &in_.hsub},
               {"vsub", &in_.vsub},
               {"n", &n_},
               {"t", &t_}};
  Expression angle_{scope_, "0"};
  Expression width_{scope_, "iw"};
  Expression height_{scope_, "ih"};
  std::string fill_name_ = "black";
  bool bilinear_ = true;

  std::optional<Rgba> fill_;
  Frame background_;  // One row.
};

}  // namespace

void RegisterRotate(Registry& registry) {
  registry.Add<Rotate>("rotate", "Turn the picture about its centre by any angle.")
      .Example("rotate=5*PI/180:fillcolor=white", "Tilt by five degrees clockwise, on white.");
}

}  // namespace fgraph
