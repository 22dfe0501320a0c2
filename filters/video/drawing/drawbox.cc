// drawbox and drawgrid.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/drawing/ruling.h"
#include "video/families.h"

namespace fgraph {
namespace {

enum class Figure : std::uint8_t { kBox, kGrid };

// A box, or a cell of a grid, along one axis.
struct Extent {
  std::int64_t start = 0;
  std::int64_t length = 0;
  std::int64_t thickness = 0;
};

Lie InBox(std::int64_t at, Extent box) {
  const std::int64_t from_edge = std::min(at - box.start, box.start + box.length - 1 - at);
  if (from_edge < 0) return Lie::kOutside;
  return from_edge < box.thickness ? Lie::kOnLine : Lie::kBetweenLines;
}

Lie InGrid(std::int64_t at, Extent cell) {
  const std::int64_t within = (((at - cell.start) % cell.length) + cell.length) % cell.length;
  return within < cell.thickness ? Lie::kOnLine : Lie::kBetweenLines;
}

// It works in place rather than by a kernel, which would pass over every row for a few lines.
class DrawLines final : public InPlaceFilter {
 public:
  explicit DrawLines(Figure figure)
      : figure_(figure), thickness_(scope_, figure == Figure::kBox ? "3" : "1") {
    const bool box = figure == Figure::kBox;
    const std::string_view what = box ? "the box" : "a cell";
    options().Add("x", &x_, Cat("The left edge of ", what, ".")).Runtime();
    options().Add("y", &y_, Cat("The top edge of ", what, ".")).Runtime();
    options()
        .Add("width|w", &width_, Cat("The width of ", what, "; 0 is the picture's."))
        .Runtime();
    options()
        .Add("height|h", &height_, Cat("The height of ", what, "; 0 is the picture's."))
        .Runtime();
    options()
        .Add("color|c", &pen_, "The colour of the lines, or 'invert' to negate what is under them.")
        .Runtime();
    options()
        .Add("thickness|t", &thickness_,
             Cat("How many pixels thick the lines are; 'fill' fills ", what,
                 ". In every expression t is this, and not the time."))
        .Runtime();
    options()
        .Add("replace", &replace_,
             "On a picture with alpha, write the colour and its alpha in place of blending.")
        .Runtime();
    if (box) options().Refuse("box_source", "no filter here detects objects; give x, y, w and h");
    SetReach({});
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return IsPlanarYuv(layout) || (layout.rgb && layout.plain);
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    FGRAPH_RETURN_IF_ERROR(Evaluate(format));
    ruling_ = Ruling(Lies(format.width, values_.x, values_.width),
                     Lies(format.height, values_.y, values_.height), pen_, replace_, format);
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override { return Configure(); }

  absl::Status Modify(WritableFrame& frame) override {
    ParallelRows(frame.height(), ruling_.area() / frame.height(),
                 [&](int begin, int end) { ruling_.Draw(frame, begin, end); });
    return absl::OkStatus();
  }

  absl::Status Evaluate(const StreamFormat& format) {
    Values& v = values_;
    v = {.in_width = static_cast<double>(format.width),
         .in_height = static_cast<double>(format.height),
         .sar = format.sample_aspect.known() ? format.sample_aspect.value() : 1,
         .hsub = static_cast<double>(input().layout().chroma_shift_x),
         .vsub = static_cast<double>(input().layout().chroma_shift_y)};
    v.dar = v.in_width / v.in_height * v.sar;
    const auto evaluate = [&](const Expression& expression, double fill) {
      v.fill = fill;
      return expression.Eval();
    };
    // Each of the five may depend on the others.
    for (int pass = 0; pass < 6; ++pass) {
      v.x = evaluate(x_, v.in_width);
      v.y = evaluate(y_, v.in_height);
      v.width = evaluate(width_, v.in_width - std::trunc(v.x));
      v.height = evaluate(height_, v.in_height - std::trunc(v.y));
      v.thickness = evaluate(thickness_, std::numeric_limits<int>::max());
    }
    for (const auto& [name, value] :
         {std::pair("x", v.x), std::pair("y", v.y), std::pair("w", v.width),
          std::pair("h", v.height), std::pair("t", v.thickness)}) {
      if (!std::isnan(value)) continue;
      return InvalidOption(name, "it is not a number; does it depend on itself?");
    }
    return absl::OkStatus();
  }

  std::vector<Lie> Lies(int side, double start, double length) const {
    const auto whole = [](double value) {
      return static_cast<std::int64_t>(std::clamp(value, -1e15, 1e15));
    };
    const Extent extent = {whole(start), length >= 1 ? whole(length) : side,
                           whole(values_.thickness)};
    std::vector<Lie> lies(side);
    for (int i = 0; i < side; ++i) lies[i] = (figure_ == Figure::kBox ? InBox : InGrid)(i, extent);
    return lies;
  }

  struct Values {
    double in_width = NAN, in_height = NAN, sar = NAN, dar = NAN, hsub = NAN, vsub = NAN;
    double x = NAN, y = NAN, width = NAN, height = NAN, thickness = NAN, fill = NAN;
  } values_;
  Scope scope_ = {{"in_w|iw", &values_.in_width},
                  {"in_h|ih", &values_.in_height},
                  {"sar", &values_.sar},
                  {"dar", &values_.dar},
                  {"hsub", &values_.hsub},
                  {"vsub", &values_.vsub},
                  {"x", &values_.x},
                  {"y", &values_.y},
                  {"w", &values_.width},
                  {"h", &values_.height},
                  {"t", &values_.thickness},
                  {"fill", &values_.fill}};

  Figure figure_;
  Expression x_ = {scope_, "0"};
  Expression y_ = {scope_, "0"};
  Expression width_ = {scope_, "0"};
  Expression height_ = {scope_, "0"};
  Expression thickness_;
  Pen pen_;
  bool replace_ = false;

  Ruling ruling_;
};

}  // namespace

void RegisterDrawbox(Registry& registry) {
  registry.Add<DrawLines>("drawbox", "Draw a rectangle, in outline or filled.", Figure::kBox)
      .Example("drawbox=x=40:y=30:w=120:h=90:color=red", "Outlines an area in red.")
      .Example("drawbox=y=ih-h:h=ih/5:color=black@0.5:t=fill",
               "Darkens the bottom fifth, as a ground for a caption.");
  registry.Add<DrawLines>("drawgrid", "Draw a grid.", Figure::kGrid)
      .Example("drawgrid=w=iw/3:h=ih/3:t=2:c=white@0.5", "Divides the picture into thirds.");
}

}  // namespace fgraph
