// Horizontal and vertical lines in one colour: the outline of a box, or a grid.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph {

// What lines are drawn with: a colour, or "invert".
struct Pen {
  Rgba color;
  bool invert = false;
};

absl::Status ParseValue(std::string_view text, Pen* pen);
inline std::string TypeName(const Pen* /*tag*/) { return "colour"; }
inline std::string ToString(const Pen& pen) { return pen.invert ? "invert" : ToString(pen.color); }

// Where a column or a row lies in the figure. A pixel is drawn if neither its column nor its row
// is outside, and either is on a line.
enum class Lie : std::uint8_t { kOutside, kBetweenLines, kOnLine };

// A figure, ready to be drawn on pictures of one `plain` format.
class Ruling {
 public:
  Ruling() = default;
  // With `replace`, a picture that has alpha takes the pen's, and nothing shows through.
  Ruling(const std::vector<Lie>& columns, const std::vector<Lie>& rows, Pen pen, bool replace,
         const StreamFormat& format);

  // Draws on the rows from `begin`, which is a multiple of the chroma subsampling, up to `end`.
  void Draw(WritableFrame& frame, int begin, int end) const;

  // How many pixels that changes in the whole picture.
  std::int64_t area() const { return area_; }

 private:
  // Neighbouring columns or rows of a plane that are alike. Of the picture's columns or rows that
  // each stands for, so many are `inside` the figure, and so many of those `between` its lines.
  struct Band {
    int begin = 0;
    int end = 0;
    int inside = 0;
    int between = 0;
  };
  using Table = std::vector<std::uint16_t>;
  struct Component {
    int index = 0;
    std::vector<Band> columns;
    std::vector<Band> rows;
    // What a sample becomes when one of its pixels is drawn, when two are, and so on.
    std::vector<Table> tables;
    bool opaque = false;  // All entries are the same.
  };

  static std::vector<Band> BandsOf(const std::vector<Lie>& lies, int shift);
  static int DrawnPixels(const Band& column, const Band& row);
  template <class Sample>
  static void DrawComponent(const Component& component, WritableFrame& frame, int begin, int end);

  std::vector<Component> components_;
  std::int64_t area_ = 0;
};

}  // namespace fgraph
