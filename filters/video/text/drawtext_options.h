// The options of drawtext, and the variables of its expressions.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fgraph/options.h"
#include "video/geometry/geometry.h"
#include "video/text/font_set.h"
#include "video/text/text_layout.h"
#include "video/text/text_template.h"

namespace fgraph {

// Written as in CSS: "all", "vertical|horizontal", "top|horizontal|bottom" or all four clockwise.
struct Margins {
  int top = 0;
  int right = 0;
  int bottom = 0;
  int left = 0;
};
absl::Status ParseValue(std::string_view text, Margins* margins);
inline std::string TypeName(const Margins* /*tag*/) { return "integer list"; }
std::string ToString(const Margins& margins);

// An option whose value, "name=value:name=value", sets others.
struct Assignments {
  Options* target = nullptr;
};
absl::Status ParseValue(std::string_view text, Assignments* assignments);
inline std::string TypeName(const Assignments* /*tag*/) { return "text"; }
inline std::string ToString(const Assignments& /*assignments*/) { return ""; }

struct DrawTextVariables {
  PictureVariables picture;
  double n = 0, t = NAN, duration = 0, picture_type = 0, unknown = NAN;
  double x = NAN, y = NAN, text_width = 0, text_height = 0, line_height = 0;
  double ascent = 0, descent = 0, glyph_width = 0, glyph_height = 0;
  double font_ascent = 0, font_descent = 0, first_ascent = 0, last_descent = 0;
};

struct DrawTextOptions {
  explicit DrawTextOptions(const DrawTextVariables& variables);

  // Declares them all.
  void AddTo(Options& options);

  Scope scope;

  std::optional<std::string> text;  // None while a file gives it.
  std::string text_file;
  std::string encoding;
  int reload = 0;
  Expansion expansion = Expansion::kNormal;
  std::optional<std::int64_t> base_time;
  int start_number = 0;
  std::string timecode;
  Rational timecode_rate;
  bool timecode_wraps = false;

  FontChoice font;
  Expression font_size = {scope, ""};
  LayoutStyle style;
  Expression x = {scope, "0"};
  Expression y = {scope, "0"};
  bool fix_bounds = false;

  Rgba color;
  std::string color_template;
  Expression alpha = {scope, "1"};
  bool box = false;
  Rgba box_color = {255, 255, 255};
  Margins box_border;
  int border = 0;
  Rgba border_color;
  int shadow_x = 0;
  int shadow_y = 0;
  Rgba shadow_color;

  Assignments reinit;

 private:
  void AddText(Options& options);
  void AddLayout(Options& options);
  void AddLook(Options& options);
};

}  // namespace fgraph
