// One typeface at one size at a time, through FreeType.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "fgraph/status.h"

// NOLINTBEGIN(readability-identifier-naming): these are FreeType's and HarfBuzz's.
struct FT_FaceRec_;
struct FT_LibraryRec_;
struct hb_font_t;
// NOLINTEND(readability-identifier-naming)

namespace fgraph {

// A glyph of this many pixels a side takes 64 MiB.
inline constexpr int kMaxFontSize = 8192;

// Places are in whole pixels from the pen, which is on the baseline; y runs down.
struct GlyphMetrics {
  Rect ink;
  int advance = 0;
};

struct GlyphBitmap {
  Rect ink;
  std::vector<std::uint8_t> coverage;  // Rows of `ink.width`.
};

class Font {
 public:
  // `load_flags` are FreeType's, for every glyph.
  static absl::StatusOr<std::unique_ptr<Font>> Open(const std::string& path, int index,
                                                    unsigned load_flags);

  // In pixels to the em.
  absl::Status SetSize(int size);
  int ascent() const;
  int descent() const;  // Positive.
  int line_height() const;

  // 0, which is the glyph of a missing character, if it has none.
  unsigned GlyphOf(char32_t character) const;
  int Kerning(unsigned left_glyph, unsigned right_glyph) const;
  absl::StatusOr<GlyphMetrics> Measure(unsigned glyph);
  // The glyph grown by `border` pixels all round. It lasts until the next call.
  absl::StatusOr<const GlyphBitmap*> Render(unsigned glyph, int border);

  hb_font_t* shaper();

 private:
  struct Release {
    void operator()(FT_LibraryRec_* library) const;
    void operator()(FT_FaceRec_* face) const;
    void operator()(hb_font_t* font) const;
  };

  absl::Status Check(int error, std::string_view doing) const;
  absl::StatusOr<GlyphBitmap> Rasterize(unsigned glyph, int border);

  std::string path_;
  int load_flags_ = 0;
  int size_ = 0;
  std::unique_ptr<FT_LibraryRec_, Release> library_;
  std::unique_ptr<FT_FaceRec_, Release> face_;
  std::unique_ptr<hb_font_t, Release> shaper_;
  std::unordered_map<unsigned, GlyphMetrics> metrics_;
  std::map<std::pair<unsigned, int>, GlyphBitmap> bitmaps_;  // By glyph and border.
  std::size_t bitmap_bytes_ = 0;
};

}  // namespace fgraph
