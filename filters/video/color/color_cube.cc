#include "video/color/color_cube.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"

namespace fgraph {
namespace {

// Far above any light level, and low enough that no sum of such numbers overflows.
constexpr float kMaxMagnitude = 1e20F;

// Goes through the lines that hold more than a comment, as words.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) { Advance(); }

  bool ended() const { return words_.empty(); }
  std::size_t word_count() const { return word_count_; }
  // `keyword` is in capitals, which the file need not be.
  bool StartsWith(std::string_view keyword) const {
    return !ended() && std::ranges::equal(words_[0], keyword, {}, absl::ascii_toupper);
  }
  bool AtKeyword() const { return !ended() && absl::ascii_isalpha(words_[0][0]); }
  std::string first_word() const { return Quoted(words_[0]); }

  void Advance() {
    word_count_ = 0;
    for (words_.clear(); words_.empty() && !rest_.empty(); ++number_) {
      const std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
      Split(line.substr(0, line.find('#')));
    }
  }

  template <class... Parts>
  absl::Status Error(const Parts&... parts) const {
    return Invalid("line ", std::max(number_, 1), ": ", parts...);
  }

  // Reads all the words after the first `skip`, which must be just enough to fill `numbers`.
  absl::Status Read(std::span<float> numbers, int skip = 0) const {
    const std::span words = std::span(words_).subspan(skip);
    for (std::size_t i = 0; i < std::min(words.size(), numbers.size()); ++i) {
      FGRAPH_ASSIGN_OR_RETURN(numbers[i], Number(words[i]));
    }
    if (word_count_ - skip == numbers.size()) return absl::OkStatus();
    return Error("expected ", numbers.size(), numbers.size() == 1 ? " number" : " numbers",
                 ", but found ", word_count_ - skip);
  }

 private:
  static std::string Quoted(std::string_view word) {
    constexpr std::size_t kLongest = 40;
    return Cat("'", word.substr(0, kLongest), word.size() > kLongest ? "...'" : "'");
  }

  void Split(std::string_view line) {
    for (std::size_t end = 0; end < line.size(); ++end) {
      const std::size_t begin = end;
      while (end < line.size() && !absl::ascii_isspace(line[end])) ++end;
      // No valid line has more words than a table has points a side, so the rest are only counted.
      if (end > begin && ++word_count_ <= ColorCube::kMaxSize) {
        words_.push_back(line.substr(begin, end - begin));
      }
    }
  }

  absl::StatusOr<float> Number(std::string_view word) const {
    const char* end = word.data() + word.size();
    const bool plus = word.starts_with('+') && !word.starts_with("+-");
    double number = 0;
    const auto [stop, error] = std::from_chars(word.data() + (plus ? 1 : 0), end, number);
    if (stop != end || std::isnan(number)) {
      return Error(Quoted(word), " is not a number",
                   word.find(',') != std::string_view::npos
                       ? "; write decimals with a point, and put only spaces between numbers"
                       : "");
    }
    if (error != std::errc() || std::fabs(number) > kMaxMagnitude) {
      return Error(Quoted(word), " is out of range");
    }
    return static_cast<float>(number);
  }

  std::string_view rest_;
  std::vector<std::string_view> words_;
  std::size_t word_count_ = 0;
  int number_ = 0;
};

absl::StatusOr<int> CheckedSize(const Lines& lines, float size) {
  if (size >= 2 && size <= ColorCube::kMaxSize && size == std::floor(size)) {
    return static_cast<int>(size);
  }
  return lines.Error("a table has from 2 to ", ColorCube::kMaxSize, " points a side, not ", size);
}

// The points in the file's order. Memory grows with the text, whatever size that claims.
absl::Status ReadPoints(Lines& lines, ColorCube& cube) {
  const int count = cube.size * cube.size * cube.size;
  for (int i = 0; i < count; ++i, lines.Advance()) {
    if (lines.ended()) {
      return lines.Error("the file ends after ", i, " of the ", count, " colours that a size of ",
                         cube.size, " needs; is it cut short?");
    }
    FGRAPH_RETURN_IF_ERROR(lines.Read(cube.points.emplace_back()));
  }
  if (lines.ended() || lines.AtKeyword()) return absl::OkStatus();
  return lines.Error("there are more than the ", count, " colours that a size of ", cube.size,
                     " needs; correct the size");
}

absl::Status ReadCubeKeyword(const Lines& lines, ColorCube& cube) {
  if (lines.StartsWith("LUT_3D_SIZE")) {
    if (cube.size != 0) return lines.Error("LUT_3D_SIZE is given twice; remove one");
    std::array<float, 1> size = {};
    FGRAPH_RETURN_IF_ERROR(lines.Read(size, 1));
    FGRAPH_ASSIGN_OR_RETURN(cube.size, CheckedSize(lines, size[0]));
  } else if (lines.StartsWith("DOMAIN_MIN")) {
    return lines.Read(cube.low, 1);
  } else if (lines.StartsWith("DOMAIN_MAX")) {
    return lines.Read(cube.high, 1);
  } else if (lines.StartsWith("LUT_3D_INPUT_RANGE")) {
    std::array<float, 2> range = {};
    FGRAPH_RETURN_IF_ERROR(lines.Read(range, 1));
    cube.low.fill(range[0]);
    cube.high.fill(range[1]);
  } else if (lines.StartsWith("LUT_1D_SIZE")) {
    return lines.Error("1D tables and shapers are not supported; export a plain 3D table");
  } else if (!lines.StartsWith("TITLE") && cube.warning.empty()) {
    // Programs add keywords of their own.
    cube.warning = Cat("the keyword ", lines.first_word(), " is ignored");
  }
  return absl::OkStatus();
}

// The line of a .3dl file that lists the input level of each point along a side.
absl::StatusOr<int> ReadMesh(const Lines& lines) {
  if (lines.ended()) return lines.Error("the file holds no table");
  FGRAPH_ASSIGN_OR_RETURN(const int size,
                          CheckedSize(lines, static_cast<float>(lines.word_count())));
  std::vector<float> levels(size);
  FGRAPH_RETURN_IF_ERROR(lines.Read(levels));
  const float step = levels.back() / static_cast<float>(size - 1);
  for (int i = 0; i < size; ++i) {
    if (step > 0 && std::fabs(levels[i] - (static_cast<float>(i) * step)) <= 2) continue;
    return lines.Error("expected input levels that rise evenly from 0, such as 0 64 128 ... 1023");
  }
  return size;
}

}  // namespace

ColorCube ColorCube::Identity(int size) {
  ColorCube cube = {.size = size};
  const auto level = [&](int i) {
    return static_cast<float>(i % size) / static_cast<float>(size - 1);
  };
  for (int i = 0; i < size * size * size; ++i) {
    cube.points.push_back({level(i), level(i / size), level(i / size / size)});
  }
  return cube;
}

absl::StatusOr<ColorCube> ParseCube(std::string_view text) {
  ColorCube cube;
  Lines lines(text);
  Lines domain = lines;
  for (; lines.AtKeyword(); lines.Advance()) {
    const std::pair before(cube.low, cube.high);
    FGRAPH_RETURN_IF_ERROR(ReadCubeKeyword(lines, cube));
    if (before != std::pair(cube.low, cube.high)) domain = lines;
  }
  if (cube.size == 0) return lines.Error("expected LUT_3D_SIZE, and then the colours");
  for (int c = 0; c < 3; ++c) {
    if (cube.high[c] - cube.low[c] >= 1 / kMaxMagnitude) continue;
    return domain.Error("the domain's maximum must be above its minimum");
  }
  FGRAPH_RETURN_IF_ERROR(ReadPoints(lines, cube));
  if (lines.ended()) return cube;
  return lines.Error(lines.first_word(), " follows the colours; move it above them, or remove it");
}

absl::StatusOr<ColorCube> Parse3dl(std::string_view text) {
  Lines lines(text);
  // "Mesh 4 12" stands for 2^4 cells a side, and colours of 12 bits.
  std::array<float, 2> mesh = {0, 12};
  bool depth_given = false;
  for (; lines.AtKeyword() || lines.StartsWith("3DMESH"); lines.Advance()) {
    if (!lines.StartsWith("MESH")) continue;
    FGRAPH_RETURN_IF_ERROR(lines.Read(mesh, 1));
    if (mesh[1] < 8 || mesh[1] > 16) return lines.Error("colours have 8 to 16 bits, not ", mesh[1]);
    depth_given = true;
  }

  ColorCube listed;
  FGRAPH_ASSIGN_OR_RETURN(listed.size, ReadMesh(lines));
  lines.Advance();
  FGRAPH_RETURN_IF_ERROR(ReadPoints(lines, listed));

  // Here blue varies fastest.
  const int size = listed.size;
  const float full_scale = std::exp2(mesh[1]) - 1;
  ColorCube cube = {.size = size};
  float brightest = 0;
  for (int i = 0; i < size * size * size; ++i) {
    ColorCube::Color color = listed.at(i / size / size, i / size % size, i % size);
    brightest = std::max(brightest, std::ranges::max(color));
    for (float& level : color) level /= full_scale;
    cube.points.push_back(color);
  }
  if (!depth_given && (brightest < full_scale / 3 || brightest > full_scale * 2)) {
    cube.warning = Cat("its colours are taken to have 12 bits, but the largest is ", brightest,
                       "; for another depth, start the file with a line such as 'Mesh 4 10'");
  }
  return cube;
}

}  // namespace fgraph
