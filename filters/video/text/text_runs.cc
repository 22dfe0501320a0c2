#include "video/text/text_runs.h"

#include <fribidi.h>

#include <algorithm>
#include <new>
#include <string>

namespace fgraph {
namespace {

hb_unicode_general_category_t CategoryOf(char32_t character) {
  return hb_unicode_general_category(hb_unicode_funcs_get_default(), character);
}

std::vector<FriBidiLevel> LevelsOf(std::u32string_view line) {
  const auto length = static_cast<FriBidiStrIndex>(line.size());
  const std::vector<FriBidiChar> characters(line.begin(), line.end());
  std::vector<FriBidiCharType> types(length);
  std::vector<FriBidiBracketType> brackets(length);
  std::vector<FriBidiLevel> levels(length);
  fribidi_get_bidi_types(characters.data(), length, types.data());
  fribidi_get_bracket_types(characters.data(), length, types.data(), brackets.data());
  FriBidiParType direction = FRIBIDI_PAR_ON;  // That of its first letter.
  if (fribidi_get_par_embedding_levels_ex(types.data(), brackets.data(), length, &direction,
                                          levels.data()) == 0) {
    throw std::bad_alloc();
  }
  return levels;
}

// Spaces, digits and punctuation have no script of their own, and take `otherwise`.
hb_script_t ScriptOf(char32_t character, hb_script_t otherwise) {
  const hb_script_t script = hb_unicode_script(hb_unicode_funcs_get_default(), character);
  return script == HB_SCRIPT_COMMON || script == HB_SCRIPT_INHERITED ? otherwise : script;
}

// For a character and its marks, which can only be placed on it within one font.
Font* FontOfCluster(std::u32string_view characters, FontSet& fonts) {
  std::u32string seen(characters);
  std::erase_if(seen, [](char32_t c) { return c == '\t' || IsInvisible(c); });
  Font* font = fonts.FontFor(seen);
  if (font == nullptr && seen.size() > 1) font = fonts.FontFor(seen.substr(0, 1));
  return font != nullptr ? font : &fonts.chosen();
}

// Rule L2: from the deepest level up, reverses every stretch that is at least that deep.
void Reorder(std::vector<TextRun>& runs) {
  for (int level = std::ranges::max(runs, {}, &TextRun::level).level; level > 0; --level) {
    const auto deep = [level](const TextRun& run) { return run.level >= level; };
    for (auto end = runs.begin(); end != runs.end();) {
      const auto begin = std::find_if(end, runs.end(), deep);
      end = std::find_if_not(begin, runs.end(), deep);
      std::reverse(begin, end);
    }
  }
}

}  // namespace

bool IsMark(char32_t character) {
  const hb_unicode_general_category_t category = CategoryOf(character);
  return category == HB_UNICODE_GENERAL_CATEGORY_NON_SPACING_MARK ||
         category == HB_UNICODE_GENERAL_CATEGORY_SPACING_MARK ||
         category == HB_UNICODE_GENERAL_CATEGORY_ENCLOSING_MARK;
}

bool IsInvisible(char32_t character) {
  return CategoryOf(character) == HB_UNICODE_GENERAL_CATEGORY_FORMAT ||
         (character >= 0xFE00 && character <= 0xFE0F) ||
         (character >= 0xE0100 && character <= 0xE01EF);
}

std::vector<TextRun> RunsOf(std::u32string_view line, FontSet& fonts, bool reorder) {
  std::vector<TextRun> runs;
  if (line.empty()) return runs;
  const int length = static_cast<int>(line.size());
  const std::vector<FriBidiLevel> levels =
      reorder ? LevelsOf(line) : std::vector<FriBidiLevel>(length);
  hb_script_t script = HB_SCRIPT_COMMON;
  for (int i = 0; i < length && script == HB_SCRIPT_COMMON; ++i) script = ScriptOf(line[i], script);

  for (int begin = 0, end = 0; begin < length; begin = end) {
    const bool tab = line[end++] == '\t';
    while (!tab && end < length && (IsMark(line[end]) || IsInvisible(line[end]))) ++end;
    script = ScriptOf(line[begin], script);
    Font* font = FontOfCluster(line.substr(begin, end - begin), fonts);
    const TextRun run = {begin, end, font, script, static_cast<std::uint8_t>(levels[begin])};
    if (begin == 0 || tab || line[begin - 1] == '\t' || runs.back().font != run.font ||
        runs.back().script != run.script || runs.back().level != run.level) {
      runs.push_back(run);
    }
    runs.back().end = end;
  }
  Reorder(runs);
  return runs;
}

}  // namespace fgraph
