#include "video/text/text_layout.h"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <utility>

#include "video/text/rects.h"
#include "video/text/text_runs.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace fgraph {
namespace {

std::vector<std::u32string> LinesOf(std::string_view text) {
  std::vector<std::u32string> lines(1);
  const auto* next = reinterpret_cast<const std::uint8_t*>(text.data());
  const std::uint8_t* end = next + text.size();
  while (next < end) {
    std::int32_t code = 0;
    if (av_utf8_decode(&code, &next, end, AV_UTF8_FLAG_ACCEPT_NON_CHARACTERS) < 0) code = 0xFFFD;
    if (code == '\r' && next < end && *next == '\n') continue;
    if ((code >= '\n' && code <= '\r') || code == 0x2028 || code == 0x2029) {
      lines.emplace_back();
    } else {
      lines.back() += static_cast<char32_t>(code);
    }
  }
  return lines;
}

absl::Status TooLarge() {
  return Invalid("the text is over the limit of ", kMaxTextSide, " pixels a side");
}

// How far along a slack of `room` the bits `near` and `far` of `align` put something.
int Aligned(unsigned align, unsigned near, unsigned far, int room) {
  if ((align & far) == 0) return 0;
  return (align & near) != 0 ? room / 2 : room;
}

// Sets lines one by one, each from its own origin, and then stacks them.
class Typesetter {
 public:
  Typesetter(FontSet& fonts, const LayoutStyle& style) : fonts_(&fonts), style_(style) {}

  absl::Status AddLine(std::u32string_view text) {
    if (!lines_.empty()) FGRAPH_RETURN_IF_ERROR(CountControl());
    lines_.push_back({.begin = layout_.glyphs.size()});
    for (const TextRun& run : RunsOf(text, *fonts_, style_.shaping)) {
      const std::u32string_view part = text.substr(run.begin, run.end - run.begin);
      FGRAPH_RETURN_IF_ERROR(part == U"\t"             ? AddTab()
                             : NeedsShaping(run, part) ? AddShaped(run, text)
                                                       : AddPlain(*run.font, part));
    }
    lines_.back().end = layout_.glyphs.size();
    return absl::OkStatus();
  }

  absl::StatusOr<TextLayout> Stack() && {
    const Font& font = fonts_->chosen();
    TextLayout& out = layout_;
    out.glyph_bounds = bounds_.value_or(Rect());
    out.first_ascent = -lines_.front().bounds.value_or(Rect()).y;
    const Rect last = lines_.back().bounds.value_or(Rect());
    out.last_descent = last.y + last.height;
    out.line_height = style_.by_font ? font.line_height() : out.glyph_bounds.height;

    const int pitch = out.line_height + style_.line_spacing;
    if (std::abs(pitch) * std::ssize(lines_) > kMaxTextSide) return TooLarge();
    int ascent = -out.glyph_bounds.y;
    int one_line = out.line_height;
    if (style_.anchor == Anchor::kFont) {
      ascent = font.ascent();
    } else if (style_.by_font) {
      ascent = out.first_ascent;
      one_line = out.first_ascent + out.last_descent;
    }
    out.size = {std::ranges::max(lines_, {}, &Line::width).width,
                (pitch * static_cast<int>(lines_.size() - 1)) + one_line};
    out.box = {0, style_.anchor == Anchor::kBaseline ? -ascent : 0,
               style_.box.width > 0 ? style_.box.width : out.size.width,
               style_.box.height > 0 ? style_.box.height : out.size.height};

    int baseline = out.box.y + ascent +
                   Aligned(style_.align, kAlignTop, kAlignBottom, out.box.height - out.size.height);
    for (const Line& line : lines_) {
      const int indent = Aligned(style_.align, kAlignLeft, kAlignRight, out.box.width - line.width);
      for (std::size_t i = line.begin; i < line.end; ++i) {
        out.glyphs[i].x += indent;
        out.glyphs[i].y += baseline;
      }
      baseline += pitch;
    }
    return std::move(out);
  }

 private:
  struct Line {
    std::size_t begin = 0;  // Among the glyphs.
    std::size_t end = 0;
    int width = 0;
    std::optional<Rect> bounds = {};
  };

  bool NeedsShaping(const TextRun& run, std::u32string_view text) const {
    if (!style_.shaping) return false;
    const bool european = run.script == HB_SCRIPT_LATIN || run.script == HB_SCRIPT_GREEK ||
                          run.script == HB_SCRIPT_CYRILLIC || run.script == HB_SCRIPT_COMMON;
    return style_.by_font || !european || run.level % 2 != 0 || std::ranges::any_of(text, IsMark);
  }

  // A glyph for each character.
  absl::Status AddPlain(Font& font, std::u32string_view text) {
    for (const char32_t character : text) {
      if (IsInvisible(character)) continue;
      // ffmpeg 5.1 looks up pairs by their characters' codes rather than their glyphs' numbers.
      // That moves few pairs, but text would not fit its boxes and neighbours as there without it.
      if (!style_.by_font && &font == &fonts_->chosen()) {
        FGRAPH_RETURN_IF_ERROR(
            Advance(font.Kerning(std::exchange(previous_, character), character)));
      }
      FGRAPH_ASSIGN_OR_RETURN(const int advance, Place(font, font.GlyphOf(character), character));
      FGRAPH_RETURN_IF_ERROR(Advance(advance));
    }
    return absl::OkStatus();
  }

  // The whole line is given, since a letter's form may depend on one in the next run.
  absl::Status AddShaped(const TextRun& run, std::u32string_view line) {
    const std::unique_ptr<hb_buffer_t, void (*)(hb_buffer_t*)> owner(hb_buffer_create(),
                                                                     hb_buffer_destroy);
    hb_buffer_t* buffer = owner.get();
    hb_buffer_add_utf32(buffer, reinterpret_cast<const std::uint32_t*>(line.data()),
                        static_cast<int>(line.size()), run.begin, run.end - run.begin);
    hb_buffer_set_direction(buffer, run.level % 2 != 0 ? HB_DIRECTION_RTL : HB_DIRECTION_LTR);
    hb_buffer_set_script(buffer, run.script);
    hb_buffer_set_flags(buffer, HB_BUFFER_FLAG_REMOVE_DEFAULT_IGNORABLES);
    hb_shape(run.font->shaper(), buffer, nullptr, 0);
    if (hb_buffer_allocation_successful(buffer) == 0) throw std::bad_alloc();

    unsigned count = 0;
    const hb_glyph_info_t* glyphs = hb_buffer_get_glyph_infos(buffer, &count);
    const hb_glyph_position_t* places = hb_buffer_get_glyph_positions(buffer, &count);
    const auto pixels = [](hb_position_t sixty_fourths) { return (sixty_fourths + 32) >> 6; };
    for (unsigned i = 0; i < count; ++i) {
      FGRAPH_RETURN_IF_ERROR(Place(*run.font, glyphs[i].codepoint, line[glyphs[i].cluster],
                                   pixels(places[i].x_offset), -pixels(places[i].y_offset))
                                 .status());
      FGRAPH_RETURN_IF_ERROR(Advance(pixels(places[i].x_advance)));
    }
    previous_ = 0;
    return absl::OkStatus();
  }

  absl::Status AddTab() {
    FGRAPH_RETURN_IF_ERROR(CountControl());
    Font& font = fonts_->chosen();
    FGRAPH_ASSIGN_OR_RETURN(const GlyphMetrics space, font.Measure(font.GlyphOf(' ')));
    const int stops = space.advance * style_.tab_size;
    previous_ = 0;
    return Advance(stops > 0 ? stops - (lines_.back().width % stops) : 0);
  }

  // To ffmpeg 5.1, tabs and line ends are as tall as the sign for a missing character.
  absl::Status CountControl() {
    if (style_.by_font) return absl::OkStatus();
    Font& font = fonts_->chosen();
    FGRAPH_ASSIGN_OR_RETURN(const GlyphMetrics metrics, font.Measure(font.GlyphOf('\n')));
    bounds_ = Union(bounds_.value_or(metrics.ink), metrics.ink);
    return absl::OkStatus();
  }

  // Puts a glyph at an offset from the pen, and gives its advance.
  absl::StatusOr<int> Place(Font& font, unsigned glyph, char32_t character, int x = 0, int y = 0) {
    FGRAPH_ASSIGN_OR_RETURN(const GlyphMetrics metrics, font.Measure(glyph));
    if (glyph == 0 && !layout_.missing) layout_.missing = character;
    Line& line = lines_.back();
    Rect ink = metrics.ink;
    if (ink.width > 0) layout_.glyphs.push_back({&font, glyph, line.width + x, y, ink});
    ink.y += y;
    line.bounds = Union(line.bounds.value_or(ink), ink);
    bounds_ = Union(bounds_.value_or(ink), ink);
    return metrics.advance;
  }

  absl::Status Advance(int pixels) {
    return std::abs(lines_.back().width += pixels) > kMaxTextSide ? TooLarge() : absl::OkStatus();
  }

  FontSet* fonts_;
  LayoutStyle style_;
  TextLayout layout_;
  std::vector<Line> lines_;
  std::optional<Rect> bounds_;
  char32_t previous_ = 0;
};

}  // namespace

absl::StatusOr<TextLayout> LayOut(std::string_view text, FontSet& fonts, const LayoutStyle& style) {
  Typesetter typesetter(fonts, style);
  for (const std::u32string& line : LinesOf(text)) FGRAPH_RETURN_IF_ERROR(typesetter.AddLine(line));
  return std::move(typesetter).Stack();
}

}  // namespace fgraph
