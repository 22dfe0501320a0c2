#include "video/text/text_mask.h"

#include "video/text/rects.h"

namespace fgraph {
namespace {

// Where the glyph may have ink. A grown outline can round outward by a pixel.
Rect Extent(const PlacedGlyph& glyph, int border) {
  const int margin = border > 0 ? border + 1 : 0;
  return {glyph.x + glyph.ink.x - margin, glyph.y + glyph.ink.y - margin,
          glyph.ink.width + (2 * margin), glyph.ink.height + (2 * margin)};
}

void Cover(std::uint8_t* __restrict row, const std::uint8_t* with, int count) {
  for (int i = 0; i < count; ++i) {
    row[i] += static_cast<std::uint16_t>(((255 - row[i]) * with[i]) + 127) / 255;
  }
}

}  // namespace

absl::StatusOr<Stencil> TextMask::Within(Rect view, const TextLayout& layout, int border) {
  if (!known_ || Intersection(*known_, view) != view) {
    known_ = {view.x - (view.width / 4), view.y - (view.height / 4), view.width * 3 / 2,
              view.height * 3 / 2};
    FGRAPH_RETURN_IF_ERROR(Draw(layout, border));
  }
  return Clipped({{}, area_, coverage_.data(), area_.width}, view);
}

absl::Status TextMask::Draw(const TextLayout& layout, int border) {
  std::vector<const PlacedGlyph*> near;
  area_ = {};
  for (const PlacedGlyph& glyph : layout.glyphs) {
    const Rect part = Intersection(Extent(glyph, border), *known_);
    if (IsEmpty(part)) continue;
    area_ = near.empty() ? part : Union(area_, part);
    near.push_back(&glyph);
  }
  const std::ptrdiff_t stride = area_.width;
  coverage_.assign(stride * area_.height, 0);
  for (const PlacedGlyph* glyph : near) {
    FGRAPH_ASSIGN_OR_RETURN(const GlyphBitmap* bitmap, glyph->font->Render(glyph->glyph, border));
    const Rect& ink = bitmap->ink;
    const Rect place = {glyph->x + ink.x, glyph->y + ink.y, ink.width, ink.height};
    const Stencil part = Clipped({{}, place, bitmap->coverage.data(), ink.width},
                                 Intersection(Extent(*glyph, border), area_));
    for (int y = 0; y < part.area.height; ++y) {
      Cover(&coverage_[((part.area.y - area_.y + y) * stride) + (part.area.x - area_.x)],
            part.coverage + (y * part.stride), part.area.width);
    }
  }
  return absl::OkStatus();
}

}  // namespace fgraph
