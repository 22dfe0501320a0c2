#include "video/text/font.h"

#include <ft2build.h>
#include FT_FREETYPE_H
#include FT_GLYPH_H
#include FT_OUTLINE_H
#include FT_STROKER_H
#include <hb-ft.h>

#include <algorithm>

namespace fgraph {
namespace {

constexpr std::size_t kMaxCachedBytes = std::size_t{8} << 20;

// FreeType measures in 64ths of a pixel.
constexpr int kPixel = 64;
int Floor(FT_Pos length) { return static_cast<int>(length >> 6); }
int Ceil(FT_Pos length) { return Floor(length + kPixel - 1); }

// FreeType replaces a glyph through a pointer to its handle, which a unique_ptr cannot give.
struct OwnedGlyph {
  OwnedGlyph() = default;
  OwnedGlyph(const OwnedGlyph&) = delete;
  OwnedGlyph& operator=(const OwnedGlyph&) = delete;
  ~OwnedGlyph() { FT_Done_Glyph(handle); }

  FT_Glyph handle = nullptr;
};

FT_Error Grow(FT_Library library, int border, OwnedGlyph& glyph) {
  FT_Stroker stroker = nullptr;
  if (const FT_Error error = FT_Stroker_New(library, &stroker)) return error;
  FT_Stroker_Set(stroker, border * kPixel, FT_STROKER_LINECAP_ROUND, FT_STROKER_LINEJOIN_ROUND, 0);
  const FT_Error error = FT_Glyph_StrokeBorder(&glyph.handle, stroker, /*inside=*/0, /*destroy=*/1);
  FT_Stroker_Done(stroker);
  return error;
}

Rect InkOf(const FT_Bitmap& bitmap, int left, int top) {
  return {left, -top, static_cast<int>(bitmap.width), static_cast<int>(bitmap.rows)};
}

}  // namespace

void Font::Release::operator()(FT_Library library) const { FT_Done_FreeType(library); }
void Font::Release::operator()(FT_Face face) const { FT_Done_Face(face); }
void Font::Release::operator()(hb_font_t* font) const { hb_font_destroy(font); }

absl::StatusOr<std::unique_ptr<Font>> Font::Open(const std::string& path, int index,
                                                 unsigned load_flags) {
  auto font = std::make_unique<Font>();
  font->path_ = path;
  font->load_flags_ = static_cast<int>(load_flags);
  FT_Library library = nullptr;
  FGRAPH_RETURN_IF_ERROR(font->Check(FT_Init_FreeType(&library), "start FreeType for"));
  font->library_.reset(library);
  FT_Face face = nullptr;
  const FT_Error error = FT_New_Face(library, path.c_str(), index, &face);
  if (error == FT_Err_Cannot_Open_Resource) return Failed("cannot read '", path, "'");
  if (error != 0 && error != FT_Err_Out_Of_Memory) {
    return Invalid("'", path, "' is not a font; give a file such as a .ttf or an .otf");
  }
  FGRAPH_RETURN_IF_ERROR(font->Check(error, "open"));
  font->face_.reset(face);
  return font;
}

absl::Status Font::Check(int error, std::string_view doing) const {
  if (error == 0) return absl::OkStatus();
  if (error == FT_Err_Out_Of_Memory) return absl::ResourceExhaustedError("out of memory");
  return Failed("cannot ", doing, " the font '", path_, "' (FreeType's error ", error, ")",
                load_flags_ != 0 ? "; try without ft_load_flags" : "");
}

absl::Status Font::SetSize(int size) {
  if (size == size_) return absl::OkStatus();
  const FT_Error error = FT_Set_Pixel_Sizes(face_.get(), 0, size);
  if (error != 0 && !FT_IS_SCALABLE(face_) && face_->num_fixed_sizes > 0) {
    return Invalid("the font '", path_, "' cannot be scaled to ", size,
                   " pixels; try fontsize=", Floor(face_->available_sizes[0].y_ppem));
  }
  FGRAPH_RETURN_IF_ERROR(Check(error, "scale"));
  size_ = size;
  metrics_.clear();
  bitmaps_.clear();
  bitmap_bytes_ = 0;
  if (shaper_ != nullptr) hb_ft_font_changed(shaper_.get());
  return absl::OkStatus();
}

int Font::ascent() const { return Ceil(face_->size->metrics.ascender); }
int Font::descent() const { return -Floor(face_->size->metrics.descender); }
int Font::line_height() const { return Ceil(face_->size->metrics.height); }

unsigned Font::GlyphOf(char32_t character) const {
  return FT_Get_Char_Index(face_.get(), character);
}

int Font::Kerning(unsigned left_glyph, unsigned right_glyph) const {
  FT_Vector kerning = {};
  FT_Get_Kerning(face_.get(), left_glyph, right_glyph, FT_KERNING_DEFAULT, &kerning);
  return Floor(kerning.x);
}

absl::StatusOr<GlyphMetrics> Font::Measure(unsigned glyph) {
  if (const auto found = metrics_.find(glyph); found != metrics_.end()) return found->second;
  FGRAPH_RETURN_IF_ERROR(Check(FT_Load_Glyph(face_.get(), glyph, load_flags_), "load a glyph of"));
  const FT_GlyphSlotRec& slot = *face_->glyph;
  Rect ink = InkOf(slot.bitmap, slot.bitmap_left, slot.bitmap_top);
  if (slot.format == FT_GLYPH_FORMAT_OUTLINE) {
    FT_BBox box = {};
    FT_Outline_Get_CBox(&slot.outline, &box);
    ink = {Floor(box.xMin), -Ceil(box.yMax), Ceil(box.xMax) - Floor(box.xMin),
           Ceil(box.yMax) - Floor(box.yMin)};
  }
  return metrics_[glyph] = {ink, Floor(slot.advance.x)};
}

absl::StatusOr<const GlyphBitmap*> Font::Render(unsigned glyph, int border) {
  const std::pair key(glyph, border);
  if (const auto found = bitmaps_.find(key); found != bitmaps_.end()) return &found->second;
  if (bitmap_bytes_ > kMaxCachedBytes) {
    bitmaps_.clear();
    bitmap_bytes_ = 0;
  }
  FGRAPH_ASSIGN_OR_RETURN(GlyphBitmap bitmap, Rasterize(glyph, border));
  bitmap_bytes_ += bitmap.coverage.size();
  return &(bitmaps_[key] = std::move(bitmap));
}

absl::StatusOr<GlyphBitmap> Font::Rasterize(unsigned glyph, int border) {
  // Only an outline can be grown.
  const auto outline = static_cast<int>((load_flags_ & ~FT_LOAD_RENDER) | FT_LOAD_NO_BITMAP);
  const int flags = border == 0 ? load_flags_ : outline;
  OwnedGlyph shape;
  FGRAPH_RETURN_IF_ERROR(Check(FT_Load_Glyph(face_.get(), glyph, flags), "load a glyph of"));
  FGRAPH_RETURN_IF_ERROR(Check(FT_Get_Glyph(face_->glyph, &shape.handle), "load a glyph of"));
  if (border > 0) {
    FGRAPH_RETURN_IF_ERROR(Check(Grow(library_.get(), border, shape), "put a border round"));
  }
  FGRAPH_RETURN_IF_ERROR(
      Check(FT_Glyph_To_Bitmap(&shape.handle, FT_RENDER_MODE_NORMAL, nullptr, /*destroy=*/1),
            "draw a glyph of"));

  const auto& drawn = *reinterpret_cast<FT_BitmapGlyph>(shape.handle);
  const bool bits = drawn.bitmap.pixel_mode == FT_PIXEL_MODE_MONO;
  if (!bits && drawn.bitmap.pixel_mode != FT_PIXEL_MODE_GRAY) {
    return Failed("the font '", path_, "' has pictures for glyphs; use one that has outlines");
  }
  GlyphBitmap bitmap = {InkOf(drawn.bitmap, drawn.left, drawn.top), {}};
  const std::ptrdiff_t width = bitmap.ink.width;
  bitmap.coverage.resize(width * bitmap.ink.height);
  for (std::ptrdiff_t y = 0; y < bitmap.ink.height; ++y) {
    const std::uint8_t* from = drawn.bitmap.buffer + (y * drawn.bitmap.pitch);
    std::uint8_t* to = bitmap.coverage.data() + (y * width);
    for (int x = 0; x < width; ++x)
      to[x] = bits ? ((from[x / 8] >> (7 - x % 8)) & 1) * 255 : from[x];
  }
  return bitmap;
}

hb_font_t* Font::shaper() {
  if (shaper_ == nullptr) {
    shaper_.reset(hb_ft_font_create_referenced(face_.get()));
    // Hinted glyphs need their hinted advances, or joined letters come apart.
    hb_ft_font_set_load_flags(shaper_.get(), load_flags_);
  }
  return shaper_.get();
}

}  // namespace fgraph
