#include "ofx/layouts.h"

#include <array>

namespace fgraph::openfx {
namespace {

using ofxhost::Depth;

// By components, then by depth.
constexpr std::array<std::array<AVPixelFormat, 4>, 3> kFormats = {{
    {AV_PIX_FMT_RGBA, AV_PIX_FMT_RGBA64, AV_PIX_FMT_GBRAPF32, AV_PIX_FMT_GBRAPF32},
    {AV_PIX_FMT_RGB24, AV_PIX_FMT_RGB48, AV_PIX_FMT_GBRPF32, AV_PIX_FMT_GBRPF32},
    {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY16, AV_PIX_FMT_GRAYF32, AV_PIX_FMT_GRAYF32},
}};

// OpenFX has no type for pixels that are only read.
std::uint8_t* Unconst(const std::uint8_t* data) { return const_cast<std::uint8_t*>(data); }

ofxhost::Row RowOf(const Frame& frame, int y) {
  const PixelLayout& layout = frame.layout();
  ofxhost::Row row = {LayoutOf(layout.format)};
  for (int c = 0; c < layout.plane_count; ++c)
    row.planes[c] = Unconst(frame.plane(layout.components[c].plane).row(y));
  return row;
}

ofxhost::Row RowOf(const ofxhost::Picture& picture, int from_top) {
  return {picture.format, {picture.at(picture.bounds.x1, picture.bounds.y2 - 1 - from_top)}};
}

}  // namespace

PixelFormats LinkFormats(ofxhost::Components components, const std::vector<Depth>& depths) {
  std::vector<AVPixelFormat> formats;
  formats.reserve(depths.size());
  for (const Depth depth : depths)
    formats.push_back(kFormats[static_cast<int>(components)][static_cast<int>(depth)]);
  return PixelFormats(std::move(formats));
}

ofxhost::PixelFormat LayoutOf(AVPixelFormat format) {
  using enum ofxhost::Components;
  const PixelLayout& layout = PixelLayout::Of(format);
  const Depth integer = layout.depth == 8 ? Depth::kByte : Depth::kShort;
  const ofxhost::Components color = layout.alpha ? kRgba : kRgb;
  return {layout.floating ? Depth::kFloat : integer, layout.gray() ? kAlpha : color};
}

bool IsInterleaved(AVPixelFormat format) { return PixelLayout::Of(format).plane_count == 1; }

ofxhost::Picture ViewOf(const Frame& frame, int x, int y) {
  const ConstPlane plane = frame.plane(0);
  return {LayoutOf(frame.shape().pixel_format),
          {x, y, x + plane.width, y + plane.height},
          Unconst(plane.row(plane.height - 1)),
          -plane.stride};
}

void ToPicture(const Frame& from, const ofxhost::Picture& to, ofxhost::AlphaChange alpha, int begin,
               int end) {
  for (int y = begin; y < end; ++y)
    ofxhost::ConvertRow(RowOf(from, y), RowOf(to, y), from.width(), alpha);
}

void ToFrame(const ofxhost::Picture& from, WritableFrame& to, ofxhost::AlphaChange alpha, int begin,
             int end) {
  for (int y = begin; y < end; ++y)
    ofxhost::ConvertRow(RowOf(from, y), RowOf(to, y), to.width(), alpha);
}

ofxhost::Field FieldOf(FieldOrder order, int top_line) {
  if (order == FieldOrder::kProgressive) return ofxhost::Field::kNone;
  return (order == FieldOrder::kTopFirst) == (top_line % 2 != 0) ? ofxhost::Field::kUpper
                                                                 : ofxhost::Field::kLower;
}

FieldOrder OrderOf(ofxhost::Field first, int top_line) {
  if (first == ofxhost::Field::kNone) return FieldOrder::kProgressive;
  return FieldOf(FieldOrder::kTopFirst, top_line) == first ? FieldOrder::kTopFirst
                                                           : FieldOrder::kBottomFirst;
}

}  // namespace fgraph::openfx
