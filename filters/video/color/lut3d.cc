#include "video/color/kernels/lut3d.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "fgraph/kernel_filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/text_file.h"
#include "video/color/color_cube.h"
#include "video/families.h"

namespace fgraph {
namespace {

using kernels::ByteCell;
using kernels::Interpolation;

kernels::FloatGrid ToFloatGrid(const ColorCube& cube, float full_scale) {
  kernels::FloatGrid grid = {.size = cube.size, .full_scale = full_scale, .low = cube.low};
  for (int c = 0; c < 3; ++c) {
    grid.density[c] = static_cast<float>(cube.size - 1) / (cube.high[c] - cube.low[c]);
  }
  grid.points.reserve(cube.points.size());
  for (const auto& [red, green, blue] : cube.points) grid.points.push_back({red, green, blue, 0});
  return grid;
}

// The cell whose first corner is that point, unless bytes are too coarse to describe it.
std::optional<ByteCell> ToByteCell(const ColorCube& cube, int red, int green, int blue) {
  constexpr float kMaxSpread = 128;  // Levels. It keeps a step within half of one.
  constexpr float kMaxLevel = 768;   // It keeps the kernel's sums within 32 bits.
  constexpr float kStepPerGain = 255.0F / (1 << ByteCell::kSumBits);
  constexpr float kBaseUnits = 1 << ByteCell::kBaseBits;

  std::array<std::array<float, 8>, 3> levels = {};
  for (int corner = 0; corner < 8; ++corner) {
    const auto along = [&](int start, int axis) {
      return std::min(start + ((corner >> axis) & 1), cube.size - 1);
    };
    const ColorCube::Color& color = cube.at(along(red, 0), along(green, 1), along(blue, 2));
    for (int c = 0; c < 3; ++c) levels[c][corner] = 255 * color[c];
  }

  std::array<float, 3> middles = {};
  float reach = 0;
  for (int c = 0; c < 3; ++c) {
    const auto [least, most] = std::ranges::minmax(levels[c]);
    if (most - least > kMaxSpread || std::max(-least, most) > kMaxLevel) return std::nullopt;
    middles[c] = std::rint((least + most) / 2 * kBaseUnits) / kBaseUnits;
    reach = std::max({reach, most - middles[c], middles[c] - least});
  }
  const float gain = std::floor(reach / 127 / kStepPerGain) + 1;
  const float step = gain * kStepPerGain;

  ByteCell cell;
  std::array<std::int16_t, 3> bases = {};
  for (int c = 0; c < 3; ++c) {
    // Results are rounded down, as ffmpeg's are. Half a step keeps a whole level from losing one.
    bases[c] = static_cast<std::int16_t>(std::ceil((middles[c] + (step / 2)) * kBaseUnits));
    for (int corner = 0; corner < 8; ++corner) {
      (corner < 4 ? cell.near : cell.far)[c][corner % 4] =
          static_cast<std::int8_t>(std::rint((levels[c][corner] - middles[c]) / step));
    }
  }
  cell.red_base = bases[0];
  cell.green_base = bases[1];
  cell.blue_base = bases[2];
  cell.gain = static_cast<std::int16_t>(gain);
  return cell;
}

std::optional<kernels::ByteGrid> ToByteGrid(const ColorCube& cube) {
  const int size = cube.size;
  const ColorCube usual;
  if (size > kernels::ByteGrid::kMaxSize || cube.low != usual.low || cube.high != usual.high) {
    return std::nullopt;
  }
  kernels::ByteGrid grid = {.size = size};
  grid.cells.reserve(cube.points.size());
  for (int i = 0; i < size * size * size; ++i) {
    const std::optional<ByteCell> cell =
        ToByteCell(cube, i % size, i / size % size, i / size / size);
    if (!cell) return std::nullopt;
    grid.cells.push_back(*cell);
  }
  return grid;
}

class Lut3d final : public KernelFilter {
 public:
  Lut3d() {
    options()
        .Add("file", &path_, "A .cube or .3dl file. Without one, colours map to themselves.")
        .OpensFile();
    options().Refuse("clut", "it chooses among a stream of tables, and a file holds only one");
    options()
        .AddChoice("interp", &interpolation_,
                   {{"nearest", Interpolation::kNearest, "The nearest point alone."},
                    {"trilinear", Interpolation::kTrilinear, "All 8 corners of the cell."},
                    {"tetrahedral", Interpolation::kTetrahedral, "4 of its corners."},
                    {"pyramid", Interpolation::kPyramid, "5 of its corners."},
                    {"prism", Interpolation::kPrism, "6 of its corners."}},
                   "What a colour between the table's points is made from.")
        .Runtime();
  }

 private:
  static constexpr int kIdentitySize = 32;
  static constexpr unsigned kRgb = 0b111;

  absl::Status Init() override {
    if (!options().given("file")) {
      cube_ = ColorCube::Identity(kIdentitySize);
      return absl::OkStatus();
    }
    const bool is_cube = absl::EndsWithIgnoreCase(path_, ".cube");
    if (!is_cube && !absl::EndsWithIgnoreCase(path_, ".3dl")) {
      return InvalidOption("file", Cat("'", path_, "' is not named .cube or .3dl; ",
                                       "export the table in one of those formats"));
    }
    const absl::StatusOr<std::string> text = ReadTextFile(path_, kMaxTableBytes);
    if (!text.ok()) return InvalidOption("file", std::string(text.status().message()));
    absl::StatusOr<ColorCube> cube = is_cube ? ParseCube(*text) : Parse3dl(*text);
    if (!cube.ok()) {
      return InvalidOption("file", Cat("'", path_, "', ", std::string(cube.status().message())));
    }
    cube_ = *std::move(cube);
    if (!cube_.warning.empty()) Log(LogLevel::kWarning, Cat("'", path_, "': ", cube_.warning));
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(RgbFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const Interpolation how = interpolation_;
    const bool bytes_will_do = layout.depth == 8 && kernels::ByteGrid::Supports(how);
    if (auto bytes = bytes_will_do ? ToByteGrid(cube_) : std::nullopt) {
      SetKernel(EachPixel(layout, kRgb, [grid = *std::move(bytes), how](const Pixels& pixels) {
        kernels::MapBytes(pixels, grid, how);
      }));
    } else {
      SetKernel(EachPixel(layout, kRgb,
                          [grid = ToFloatGrid(cube_, FullScale(layout)), how, depth = layout.depth](
                              const Pixels& pixels) { MapColors(pixels, depth, grid, how); }));
    }
    return absl::OkStatus();
  }

  std::string path_;
  Interpolation interpolation_ = Interpolation::kTetrahedral;
  ColorCube cube_;
};

}  // namespace

void RegisterLut3d(Registry& registry) {
  registry.Add<Lut3d>("lut3d", "Map colours through a three-dimensional table.")
      .Example("lut3d=look.cube", "Apply a colour grade from a file.");
}

}  // namespace fgraph
