// Cutting a line of text into stretches that can each be set in one go.
#pragma once

#include <hb.h>

#include <string_view>
#include <vector>

#include "video/text/font_set.h"

namespace fgraph {

// Characters of one font, script and direction. A tab is a run by itself.
struct TextRun {
  int begin = 0;
  int end = 0;
  Font* font = nullptr;
  hb_script_t script = HB_SCRIPT_COMMON;
  int level = 0;  // Unicode's embedding level, which is odd for right to left.
};

// The runs of `line` from left to right: by Unicode's bidirectional algorithm if `reorder`, and
// otherwise as they are written.
std::vector<TextRun> RunsOf(std::u32string_view line, FontSet& fonts, bool reorder);

// Whether it is an accent or the like, which goes with the character before it.
bool IsMark(char32_t character);
// Whether it only steers its neighbours, as joiners and variation selectors do.
bool IsInvisible(char32_t character);

}  // namespace fgraph
