#include "video/drawing/ruling.h"

#include <algorithm>

#include "fgraph/option_types.h"
#include "fgraph/paint.h"
#include "fgraph/row_kernel.h"

namespace fgraph {
namespace {

constexpr int kAlphaComponent = 3;

// ffmpeg's boxes get their BT.601 from weights of ten bits, which can be a level from the nearest.
std::array<int, 4> SamplesOf(Rgba color, const StreamFormat& format) {
  const PixelLayout& layout = PixelLayout::Of(format.pixel_format);
  const AVColorSpace matrix = format.color.matrix;
  const bool bt601 = matrix == AVCOL_SPC_UNSPECIFIED || matrix == AVCOL_SPC_BT470BG ||
                     matrix == AVCOL_SPC_SMPTE170M;
  if (!bt601 || layout.depth > 8 || IsFullRange(layout.format, format.color)) {
    return Paint(color, format).samples();
  }
  const auto weigh = [&](int red, int green, int blue, int rounding) {
    return ((red * color.red) + (green * color.green) + (blue * color.blue) + rounding) >> 10;
  };
  return {16 + weigh(263, 516, 100, 512), 128 + weigh(-152, -298, 450, 511),
          128 + weigh(450, -377, -73, 511), color.alpha};
}

// The precision and the truncation are ffmpeg's, so that the samples are too.
template <class Real>
std::vector<std::uint16_t> Mixed(const PixelLayout& layout, int ink, int alpha) {
  const Real share = static_cast<Real>(alpha) / 255;
  return Tabulate(layout, [&](int sample) {
    return static_cast<int>(((1 - share) * static_cast<Real>(sample)) +
                            (share * static_cast<Real>(ink)));
  });
}

// What one stroke of the pen makes of component `c`; empty if it is left alone.
std::vector<std::uint16_t> Stroke(Pen pen, bool replace, int c, const StreamFormat& format) {
  const PixelLayout& layout = PixelLayout::Of(format.pixel_format);
  if (pen.invert) {
    if (c >= (layout.rgb ? kAlphaComponent : 1)) return {};
    return Tabulate(layout, [&](int sample) { return layout.max_value() - sample; });
  }
  replace = replace && layout.alpha;
  if (c == kAlphaComponent && !replace) return {};
  return (layout.rgb ? Mixed<float> : Mixed<double>)(layout, SamplesOf(pen.color, format)[c],
                                                     replace ? 255 : pen.color.alpha);
}

}  // namespace

absl::Status ParseValue(std::string_view text, Pen* pen) {
  pen->invert = text == "invert";
  return pen->invert ? absl::OkStatus() : ParseValue(text, &pen->color);
}

Ruling::Ruling(const std::vector<Lie>& columns, const std::vector<Lie>& rows, Pen pen, bool replace,
               const StreamFormat& format) {
  const PixelLayout& layout = PixelLayout::Of(format.pixel_format);
  for (int c = 0; c < layout.component_count; ++c) {
    const Table once = Stroke(pen, replace, c, format);
    if (once.empty()) continue;
    const PixelLayout::PlaneInfo& plane = layout.planes[layout.components[c].plane];
    Component component = {c,
                           BandsOf(columns, plane.shift_x),
                           BandsOf(rows, plane.shift_y),
                           {once},
                           std::ranges::count(once, once.front()) == std::ssize(once)};
    // As in ffmpeg, a chroma sample gets a stroke for each of its pixels.
    while (std::ssize(component.tables) < 1 << (plane.shift_x + plane.shift_y)) {
      Table again = component.tables.back();
      for (std::uint16_t& sample : again) sample = once[sample];
      component.tables.push_back(std::move(again));
    }
    components_.push_back(std::move(component));
  }
  const auto count = [](const std::vector<Lie>& lies, Lie lie) -> std::int64_t {
    return std::ranges::count(lies, lie);
  };
  area_ = ((std::ssize(columns) - count(columns, Lie::kOutside)) * count(rows, Lie::kOnLine)) +
          (count(columns, Lie::kOnLine) * count(rows, Lie::kBetweenLines));
}

std::vector<Ruling::Band> Ruling::BandsOf(const std::vector<Lie>& lies, int shift) {
  std::vector<Band> bands;
  const int size = static_cast<int>(lies.size());
  for (int i = 0; (i << shift) < size; ++i) {
    Band band = {i, i + 1};
    for (int pixel = i << shift; pixel < std::min((i + 1) << shift, size); ++pixel) {
      band.inside += lies[pixel] != Lie::kOutside ? 1 : 0;
      band.between += lies[pixel] == Lie::kBetweenLines ? 1 : 0;
    }
    if (bands.empty() || bands.back().inside != band.inside ||
        bands.back().between != band.between) {
      bands.push_back(band);
    }
    bands.back().end = band.end;
  }
  std::erase_if(bands, [](const Band& band) { return band.inside == 0; });
  return bands;
}

int Ruling::DrawnPixels(const Band& column, const Band& row) {
  return (column.inside * row.inside) - (column.between * row.between);
}

template <class Sample>
void Ruling::DrawComponent(const Component& component, WritableFrame& frame, int begin, int end) {
  const PixelLayout& layout = frame.layout();
  const PixelLayout::Component& place = layout.components[component.index];
  const Plane plane = frame.mutable_plane(place.plane);
  const int step = place.step / static_cast<int>(sizeof(Sample));
  const int most = layout.max_value();
  begin = layout.PlaneHeight(place.plane, begin);
  end = layout.PlaneHeight(place.plane, end);

  for (const Band& rows : component.rows) {
    for (int y = std::max(rows.begin, begin); y < std::min(rows.end, end); ++y) {
      Sample* row = plane.row<Sample>(y) + (place.offset / sizeof(Sample));
      for (const Band& columns : component.columns) {
        const int strokes = DrawnPixels(columns, rows);
        if (strokes == 0) continue;
        const std::uint16_t* table = component.tables[strokes - 1].data();
        if (component.opaque && step == 1) {
          std::fill(row + columns.begin, row + columns.end, static_cast<Sample>(table[0]));
          continue;
        }
        for (int i = columns.begin * step, last = columns.end * step; i < last; i += step) {
          row[i] = table[sizeof(Sample) == 1 ? row[i] : std::min<int>(row[i], most)];
        }
      }
    }
  }
}

void Ruling::Draw(WritableFrame& frame, int begin, int end) const {
  const auto draw =
      frame.layout().depth > 8 ? DrawComponent<std::uint16_t> : DrawComponent<std::uint8_t>;
  for (const Component& component : components_) draw(component, frame, begin, end);
}

}  // namespace fgraph
