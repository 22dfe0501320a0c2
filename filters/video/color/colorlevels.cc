#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/color/kernels/grade.h"
#include "video/color/measure_option.h"
#include "video/color/rgb_filter.h"

namespace fgraph {
namespace {

using kernels::Measure;

// The samples that stand for black and white in one component.
struct Span {
  int black = 0;
  int white = 0;

  friend bool operator==(Span, Span) = default;
};
using Spans = std::array<Span, 4>;

// The least and the greatest sample at each place of a pixel.
template <class Sample>
Spans Extremes(const ConstPlane& plane, int samples_in_pixel) {
  // Whole pixels of 1, 3 or 4 samples, and whole vectors.
  constexpr int kRun = 48;
  std::array<Sample, kRun> least = {};
  std::array<Sample, kRun> most = {};
  least.fill(static_cast<Sample>(-1));
  const auto take = [&](const Sample* run, int count) {
    for (int i = 0; i < count; ++i) {
      least[i] = std::min(least[i], run[i]);
      most[i] = std::max(most[i], run[i]);
    }
  };
  const int count = plane.width * samples_in_pixel;
  for (int y = 0; y < plane.height; ++y) {
    int x = 0;
    for (; x + kRun <= count; x += kRun) take(plane.row<Sample>(y) + x, kRun);
    take(plane.row<Sample>(y) + x, count - x);
  }
  Spans spans;
  spans.fill({UINT16_MAX, 0});
  for (int i = 0; i < kRun; ++i) {
    Span& span = spans[i % samples_in_pixel];
    span = {std::min<int>(span.black, least[i]), std::max<int>(span.white, most[i])};
  }
  return spans;
}

// The least and the greatest sample of each component.
Spans Extremes(const Frame& frame) {
  const PixelLayout& layout = frame.layout();
  const int bytes = layout.depth > 8 ? 2 : 1;
  const auto scan = bytes == 2 ? Extremes<std::uint16_t> : Extremes<std::uint8_t>;
  Spans spans = {};
  for (int p = 0; p < layout.plane_count; ++p) {
    const Spans found = scan(frame.plane(p), layout.planes[p].step / bytes);
    for (int c = 0; c < layout.component_count; ++c) {
      if (layout.components[c].plane == p) spans[c] = found[layout.components[c].offset / bytes];
    }
  }
  return spans;
}

class ColorLevels final : public FrameFilter {
 public:
  ColorLevels() {
    SetReach({});
    input().spec().min_perms = Perms::kNone;
    output().spec().yield = Yield::kPending;
    AddPoints("imin", in_black_, -1, "that is black; if negative, each picture's least");
    AddPoints("imax", in_white_, -1, "that is white; if negative, each picture's greatest");
    AddPoints("omin", out_black_, 0, "that black becomes");
    AddPoints("omax", out_white_, 0, "that white becomes");
    AddMeasureOption(options(), "preserve", &preserved_);
  }

 private:
  using Points = std::array<double, 4>;

  void AddPoints(std::string_view suffix, Points& points, double least, std::string_view meaning) {
    for (int c = 0; c < 4; ++c) {
      options()
          .Add(Cat(kComponentNames[c][0], suffix), &points[c],
               Cat("The level of ", kComponentNames[c], " ", meaning, "."))
          .Range(least, 1)
          .Runtime();
    }
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(IntegerRgbFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (Measures()) input().spec().min_perms = Perms::kRead;
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    Plan(InSamples(in_black_, in_white_));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    if (Measures() && !skimming()) {
      FGRAPH_ASSIGN_OR_RETURN(frame, input().MakeReadable(std::move(frame)));
      const Spans found = Extremes(frame);
      Spans from = InSamples(in_black_, in_white_);
      for (int c = 0; c < 4; ++c) {
        if (from[c].black < 0) from[c].black = found[c].black;
        if (from[c].white < 0) from[c].white = found[c].white;
      }
      if (from != planned_) Plan(from);
    }
    return Apply(stretch_, Apply(tables_, std::move(frame)));
  }

  Spans InSamples(const Points& black, const Points& white) const {
    const int most = input().layout().max_value();
    Spans spans = {};
    for (int c = 0; c < input().layout().component_count; ++c) {
      spans[c] = {static_cast<int>(std::lrint(black[c] * most)),
                  static_cast<int>(std::lrint(white[c] * most))};
    }
    return spans;
  }

  // Whether any level is to be found in each picture.
  bool Measures() const {
    return std::ranges::any_of(InSamples(in_black_, in_white_),
                               [](Span span) { return span.black < 0 || span.white < 0; });
  }

  // Tables serve the components that do not depend on the others.
  void Plan(const Spans& from) {
    const PixelLayout& layout = input().layout();
    const Spans to = InSamples(out_black_, out_white_);
    kernels::Stretch stretch = {.preserved = preserved_, .whole = true};
    Tables tables;
    for (int c = 0; c < layout.component_count; ++c) {
      // Where black is white, all above it is white.
      const int width = from[c].white != from[c].black ? from[c].white - from[c].black : 1;
      const float gain = static_cast<float>(to[c].white - to[c].black) / static_cast<float>(width);
      const auto black = static_cast<float>(from[c].black);
      const auto base = static_cast<float>(to[c].black);
      if (c < 3 && preserved_ != Measure::kNone) {
        stretch.from[c] = black;
        stretch.gain[c] = gain;
        stretch.to[c] = base;
        continue;
      }
      tables[c] = Tabulate(layout, [=](int level) {
        const float stretched = ((static_cast<float>(level) - black) * gain) + base;
        return static_cast<int>(std::clamp<float>(stretched, 0, UINT16_MAX));
      });
    }
    tables_ = LookUp(layout, std::move(tables));
    stretch_ = preserved_ != Measure::kNone ? kernels::StretchColors(layout, stretch) : nullptr;
    planned_ = from;
  }

  Points in_black_ = {};
  Points in_white_ = {1, 1, 1, 1};
  Points out_black_ = {};
  Points out_white_ = {1, 1, 1, 1};
  Measure preserved_ = Measure::kNone;

  Spans planned_ = {};
  Kernel tables_;
  Kernel stretch_;
};

}  // namespace

void RegisterColorlevels(Registry& registry) {
  registry.Add<ColorLevels>("colorlevels", "Move the black and white points of each component.")
      .Example("colorlevels=rimin=0.06:gimin=0.06:bimin=0.06:rimax=0.92:gimax=0.92:bimax=0.92",
               "Stretches a washed-out picture to full contrast.");
}

}  // namespace fgraph
