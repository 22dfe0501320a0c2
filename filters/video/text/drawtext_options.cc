#include "video/text/drawtext_options.h"

#include <ft2build.h>
#include FT_FREETYPE_H

#include <algorithm>
#include <limits>
#include <vector>

#include "fgraph/limits.h"

namespace fgraph {
namespace {

constexpr int kMost = std::numeric_limits<int>::max();
constexpr int kFar = kMaxPictureSide;
constexpr int kMaxBorder = 1024;
constexpr int kMaxTabSize = 1024;

// Declares options that commands may change.
auto RuntimeAdder(Options& options) {
  return [&options](std::string_view names, auto* value, std::string_view help) -> Option& {
    return options.Add(names, value, help).Runtime();
  };
}

void AddLoadFlags(Options& options, unsigned* flags) {
  options
      .AddFlags("ft_load_flags", flags,
                {{"default", FT_LOAD_DEFAULT},
                 {"no_scale", FT_LOAD_NO_SCALE},
                 {"no_hinting", FT_LOAD_NO_HINTING},
                 {"render", FT_LOAD_RENDER},
                 {"no_bitmap", FT_LOAD_NO_BITMAP},
                 {"vertical_layout", FT_LOAD_VERTICAL_LAYOUT},
                 {"force_autohint", FT_LOAD_FORCE_AUTOHINT},
                 {"crop_bitmap", FT_LOAD_CROP_BITMAP},
                 {"pedantic", FT_LOAD_PEDANTIC},
                 {"ignore_global_advance_width", FT_LOAD_IGNORE_GLOBAL_ADVANCE_WIDTH},
                 {"no_recurse", FT_LOAD_NO_RECURSE},
                 {"ignore_transform", FT_LOAD_IGNORE_TRANSFORM},
                 {"monochrome", FT_LOAD_MONOCHROME},
                 {"linear_design", FT_LOAD_LINEAR_DESIGN},
                 {"no_autohint", FT_LOAD_NO_AUTOHINT}},
                "The FT_LOAD flags with which FreeType loads each glyph.")
      .Runtime();
}

}  // namespace

absl::Status ParseValue(std::string_view text, Margins* margins) {
  std::vector<int> sides;
  FGRAPH_RETURN_IF_ERROR(ParseValue(text, &sides));
  const std::size_t count = sides.size();
  if (count < 1 || count > 4) return Invalid("give one to four widths, with '|' between them");
  if (std::ranges::any_of(sides, [](int side) { return side < -kFar || side > kFar; })) {
    return Invalid("a width is outside the range of ", -kFar, " to ", kFar);
  }
  const int right = sides[count > 1 ? 1 : 0];
  *margins = {sides[0], right, sides[count > 2 ? 2 : 0], count > 3 ? sides[3] : right};
  return absl::OkStatus();
}

std::string ToString(const Margins& margins) {
  return Cat(margins.top, "|", margins.right, "|", margins.bottom, "|", margins.left);
}

absl::Status ParseValue(std::string_view text, Assignments* assignments) {
  const std::string list(text);
  for (const char* next = list.c_str(); *next != '\0';) {
    const std::string name = NextToken(next, "=:");
    if (*next != '=' || name == "reinit") {
      return Invalid("'", name, "' is not another option with its value, as in fontsize=20");
    }
    FGRAPH_RETURN_IF_ERROR(assignments->target->Set(name, NextToken(++next, ":")));
    if (*next == ':') ++next;
  }
  return absl::OkStatus();
}

DrawTextOptions::DrawTextOptions(const DrawTextVariables& variables)
    : scope({{"main_w|w|W", &variables.picture.width},
             {"main_h|h|H", &variables.picture.height},
             {"text_w|tw", &variables.text_width},
             {"text_h|th", &variables.text_height},
             {"line_h|lh", &variables.line_height},
             {"x", &variables.x},
             {"y", &variables.y},
             {"n", &variables.n},
             {"t", &variables.t},
             {"duration|pkt_duration", &variables.duration},
             {"pict_type", &variables.picture_type},
             {"max_glyph_a|ascent", &variables.ascent},
             {"max_glyph_d|descent", &variables.descent},
             {"max_glyph_w", &variables.glyph_width},
             {"max_glyph_h", &variables.glyph_height},
             {"font_a", &variables.font_ascent},
             {"font_d", &variables.font_descent},
             {"top_a", &variables.first_ascent},
             {"bottom_d", &variables.last_descent},
             {"sar", &variables.picture.sar},
             {"dar", &variables.picture.dar},
             {"hsub", &variables.picture.hsub},
             {"vsub", &variables.picture.vsub},
             {"pkt_pos|pkt_size", &variables.unknown}}) {}

void DrawTextOptions::AddTo(Options& options) {
  AddText(options);
  AddLayout(options);
  AddLook(options);
  options.Refuse("text_source", "no filter here detects objects; give text or textfile");
  reinit.target = &options;
  options
      .Add("reinit", &reinit,
           "For a command: sets several options at once, written 'name=value:name=value'.")
      .Runtime()
      .OpensFile();
  options.SetPositional(
      {"fontfile",    "text",        "textfile",   "fontcolor",   "fontcolor_expr", "boxcolor",
       "bordercolor", "shadowcolor", "box",        "boxborderw",  "line_spacing",   "fontsize",
       "x",           "y",           "shadowx",    "shadowy",     "borderw",        "tabsize",
       "basetime",    "font",        "expansion",  "timecode",    "tc24hmax",       "timecode_rate",
       "reload",      "alpha",       "fix_bounds", "start_number"});
}

void DrawTextOptions::AddText(Options& options) {
  const auto add = RuntimeAdder(options);
  add("text", &text,
      "The text, in any script. These are filled in for each frame: %{n} or %{frame_num}; %{pts}, "
      "%{pts:hms:OFFSET:24HH} and %{pts:gmtime:OFFSET:FORMAT} or with localtime; %{expr:EXPR}; "
      "%{eif:EXPR:d:DIGITS} or with u, x or X; %{metadata:KEY:DEFAULT}; %{pict_type}; and the time "
      "of day, %{localtime:FORMAT} or %{gmtime:FORMAT}. A FORMAT is strftime's, with %N for "
      "milliseconds. A backslash makes the next character plain.");
  add("textfile", &text_file, "A file that holds the text.").OpensFile();
  add("charenc", &encoding, "The file's encoding, such as CP1251, if it is not Unicode.");
  add("reload", &reload, "Read the file again every so many frames; 0 is never.").Range(0, kMost);
  options
      .AddChoice("expansion", &expansion,
                 {{"none", Expansion::kNone, "Nothing: every character stands for itself."},
                  {"normal", Expansion::kNormal, "Functions such as %{pts}."},
                  {"strftime", Expansion::kStrftime, "The time of day: the text is a FORMAT."}},
                 "What is filled into the text.")
      .Runtime();
  add("basetime", &base_time,
      "With expansion=strftime: show the frame's time after this many microseconds since 1970.");
  add("start_number", &start_number, "What n is at the first frame.").Range(0, kMost);
  add("timecode", &timecode,
      "Follow the text with a timecode that starts at this HH:MM:SS:FF. A ';' or '.' before FF "
      "makes it drop-frame.");
  add("timecode_rate|r|rate", &timecode_rate, "The timecode's frame rate; 0 is the stream's.")
      .Range(0, kMost);
  add("tc24hmax", &timecode_wraps, "The timecode starts again after 24 hours.");
}

void DrawTextOptions::AddLayout(Options& options) {
  const auto add = RuntimeAdder(options);
  add("fontfile", &font.file,
      "A font file, or else a Fontconfig pattern. Characters that it lacks come from other fonts.")
      .OpensFile();
  add("font", &font.family,
      "Without a fontfile: the family of an installed font, and any style, as in 'Serif:bold'.");
  add("fontsize", &font_size,
      "The size in pixels, for each frame. By default it is 16 with a font file, and otherwise "
      "12.");
  AddLoadFlags(options, &font.load_flags);
  add("text_shaping", &style.shaping,
      "Join, combine and reorder characters as their scripts require, right to left included.");
  add("x", &x, "The left edge of the text, for each frame. rand(min,max) is a random number.");
  add("y", &y, "The top edge of the text, for each frame; see y_align.");
  add("fix_bounds", &fix_bounds, "Move text that would leave the picture back into it.");
  add("line_spacing", &style.line_spacing, "Pixels to add between lines.").Range(-kFar, kFar);
  add("tabsize", &style.tab_size, "How many spaces apart the tab stops are.").Range(0, kMaxTabSize);
  options
      .AddFlags("text_align", &style.align,
                {{"left", kAlignLeft},
                 {"L", kAlignLeft},
                 {"center", kAlignLeft | kAlignRight},
                 {"C", kAlignLeft | kAlignRight},
                 {"right", kAlignRight},
                 {"R", kAlignRight},
                 {"top", kAlignTop},
                 {"T", kAlignTop},
                 {"middle", kAlignTop | kAlignBottom},
                 {"M", kAlignTop | kAlignBottom},
                 {"bottom", kAlignBottom},
                 {"B", kAlignBottom}},
                "Where the lines lie in the box, as in 'center+middle'. With this, y_align, boxw "
                "or boxh, the font spaces the lines and the letters, as from ffmpeg 6.1.")
      .Runtime();
  options
      .AddChoice("y_align", &style.anchor,
                 {{"text", Anchor::kText, "The top of its tallest glyph."},
                  {"baseline", Anchor::kBaseline, "Its baseline."},
                  {"font", Anchor::kFont, "The top of the font, whatever the text."}},
                 "Which part of the first line is at y.")
      .Runtime();
  add("boxw", &style.box.width, "The width of the box, which cuts the text off; 0 is the text's.")
      .Range(0, kFar);
  add("boxh", &style.box.height, "The height of the box, which cuts the text off; 0 is the text's.")
      .Range(0, kFar);
}

void DrawTextOptions::AddLook(Options& options) {
  const auto add = RuntimeAdder(options);
  add("fontcolor", &color, "The colour of the text.");
  add("fontcolor_expr", &color_template,
      "In place of fontcolor: text with functions, which gives a colour for each frame.");
  add("alpha", &alpha, "The opacity of all that is drawn, from 0 to 1, for each frame.");
  add("box", &box, "Fill the box behind the text.");
  add("boxcolor", &box_color, "The colour of the box.");
  add("boxborderw", &box_border,
      "How far the box reaches past the text: all round, or 'vertical|horizontal', or "
      "'top|horizontal|bottom', or 'top|right|bottom|left'.");
  add("borderw", &border, "The width of an outline round each glyph.").Range(0, kMaxBorder);
  add("bordercolor", &border_color, "The colour of the outline.");
  add("shadowx", &shadow_x, "How far to the right a shadow falls.").Range(-kFar, kFar);
  add("shadowy", &shadow_y, "How far down a shadow falls.").Range(-kFar, kFar);
  add("shadowcolor", &shadow_color, "The colour of the shadow.");
}

}  // namespace fgraph
