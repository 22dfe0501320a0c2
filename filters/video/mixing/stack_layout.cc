#include "video/mixing/stack_layout.h"

#include <string>

#include "absl/strings/numbers.h"
#include "fgraph/options.h"

namespace fgraph {
namespace {

absl::StatusOr<std::int64_t> Coordinate(const std::vector<Size>& sizes, std::string_view sum) {
  std::int64_t total = 0;
  for (const std::string_view term : SplitList(sum, "+")) {
    const bool is_side = term.starts_with('w') || term.starts_with('h');
    int number = 0;
    if (!absl::SimpleAtoi(std::string(term.substr(is_side ? 1 : 0)), &number) || number < 0) {
      return InvalidOption("layout", Cat("'", term, "' is neither a count of pixels nor an ",
                                         "input's side, such as w0 or h1; only + may join them"));
    }
    if (is_side && number >= std::ssize(sizes)) {
      return InvalidOption("layout", Cat("'", term, "' names no input: they are numbered 0 to ",
                                         sizes.size() - 1, "; set inputs to have more"));
    }
    total += !is_side ? number : term[0] == 'w' ? sizes[number].width : sizes[number].height;
  }
  return total;
}

}  // namespace

absl::StatusOr<std::vector<Corner>> GridCorners(const std::vector<Size>& sizes, int columns) {
  std::vector<Corner> corners;
  std::int64_t top = 0;
  std::int64_t first_width = 0;
  for (int first = 0; first < std::ssize(sizes); first += columns) {
    const int height = sizes[first].height;
    std::int64_t width = 0;
    for (int i = first; i < first + columns; ++i) {
      if (sizes[i].height != height) {
        return Invalid("input ", i, " is ", sizes[i], ", but must be as high as input ", first,
                       ", which is ", sizes[first], "; put scale=-2:", height, " before it");
      }
      corners.push_back({width, top});
      width += sizes[i].width;
    }
    if (first == 0) first_width = width;
    if (width != first_width && columns == 1) {
      return Invalid("input ", first, " is ", sizes[first], ", but must be as wide as input 0, ",
                     "which is ", sizes[0], "; put scale=", first_width, ":-2 before it");
    }
    if (width != first_width) {
      return Invalid("the row that begins with input ", first, " is ", width, " wide, but the ",
                     "first is ", first_width, "; scale or pad its inputs, or give a layout");
    }
    top += height;
  }
  return corners;
}

absl::StatusOr<std::vector<Corner>> LayoutCorners(const std::vector<Size>& sizes,
                                                  std::string_view layout) {
  const std::vector<std::string_view> places = SplitList(layout);
  if (places.size() < sizes.size()) {
    return InvalidOption("layout", Cat("it places only ", places.size(), " of ", sizes.size(),
                                       " inputs; give an X_Y for each, with '|' between"));
  }
  std::vector<Corner> corners(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const std::vector<std::string_view> pair = SplitList(places[i], "_");
    if (pair.size() != 2) {
      return InvalidOption("layout", Cat("'", places[i], "' is not X_Y, such as w0_0"));
    }
    FGRAPH_ASSIGN_OR_RETURN(corners[i].x, Coordinate(sizes, pair[0]));
    FGRAPH_ASSIGN_OR_RETURN(corners[i].y, Coordinate(sizes, pair[1]));
  }
  return corners;
}

}  // namespace fgraph
