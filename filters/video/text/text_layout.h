// From text to glyphs in their places.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "video/text/font_set.h"

namespace fgraph {

// No text is wider or taller, so that sums of a few places and sizes fit in an int.
inline constexpr int kMaxTextSide = 1 << 27;

// The bits of LayoutStyle::align. Both of a pair mean the middle.
inline constexpr unsigned kAlignLeft = 1, kAlignRight = 2, kAlignTop = 4, kAlignBottom = 8;

// What a text's y is the height of.
enum class Anchor : std::uint8_t { kText, kBaseline, kFont };

struct LayoutStyle {
  // Whether lines are as far apart as the font says, and every script is shaped, as from ffmpeg
  // 6.1. If not, European text is measured and spaced just as ffmpeg 5.1 does it.
  bool by_font = false;
  bool shaping = true;
  int line_spacing = 0;
  int tab_size = 4;  // In spaces.
  unsigned align = 0;
  Anchor anchor = Anchor::kText;
  Size box;  // What lines are aligned in. A side of 0 is the text's own.
};

struct PlacedGlyph {
  Font* font = nullptr;
  unsigned glyph = 0;
  int x = 0;  // Of its pen.
  int y = 0;
  Rect ink;  // From its pen.
};

// Places are from the text's own x and y.
struct TextLayout {
  std::vector<PlacedGlyph> glyphs;
  Size size;
  Rect box;
  int line_height = 0;
  // The least area that would hold every glyph, were all their pens at its origin.
  Rect glyph_bounds;
  int first_ascent = 0;  // How far the first line rises over its baseline.
  int last_descent = 0;
  std::optional<char32_t> missing;  // A character that no font has.
};

// Sets UTF-8 `text` at the present size of `fonts`, to which the result refers.
absl::StatusOr<TextLayout> LayOut(std::string_view text, FontSet& fonts, const LayoutStyle& style);

}  // namespace fgraph
