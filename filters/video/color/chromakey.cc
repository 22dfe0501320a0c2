#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>

#include "fgraph/registry.h"
#include "video/color/kernels/key.h"
#include "video/color/key_filter.h"
#include "video/families.h"

namespace fgraph {
namespace {

// Alpha follows the sum, over 3x3 pixels, of their chroma's distances from the key.
//
// What stands in for the pixels beyond the edges is ffmpeg's choice, as it shows in the picture:
// above, the key itself; to the right, the last column; to the left, the last column but one, a
// row higher; and below, the pixels round the bottom right corner.
class ChromaKeyKernel final : public RowKernel {
 public:
  ChromaKeyKernel(const StreamFormat& format, std::array<float, 2> key, kernels::AlphaRamp ramp)
      : RowKernel({.halo = 2,
                   .in_place = true,
                   .planes = 1U << kAlphaPlane,
                   .scratch_bytes = kScratchRows * Pitch(format.width) * sizeof(float)}),
        layout_(&PixelLayout::Of(format.pixel_format)),
        size_(format.size()),
        key_(key),
        ramp_(ramp) {}

  void Run(const Strip& strip) const override {
    const RowRange rows = strip.rows[kAlphaPlane];
    int next = strip.resumed ? ChromaRow(rows.begin) + 1 : ChromaRow(rows.begin - 1);
    for (int y = rows.begin; y < rows.end; ++y) {
      for (; next <= ChromaRow(y + 1); ++next) SumAcross(strip, next);

      std::array<const float*, 3> sums = {};
      for (int i = 0; i < 3; ++i) sums[i] = Scratch(strip, ChromaRow(y + i - 1) % kRingRows);
      if (y == 0) sums[0] = Level(strip, kAboveRow, 0);
      if (y == size_.height - 1) sums[2] = Level(strip, kBelowRow, SumBelow(strip));

      std::uint8_t* alpha = strip.out[kAlphaPlane].row(y);
      kernels::KeySums(sums, size_.width, ramp_, alpha);
      KeyFirstPixel(strip, y, alpha);
    }
  }

 private:
  static constexpr int kAlphaPlane = 3;
  // The scratch starts with a ring that has a row of sums for each recent row of chroma.
  static constexpr int kRingRows = 3;
  static constexpr int kAboveRow = kRingRows;
  static constexpr int kBelowRow = kAboveRow + 1;
  static constexpr int kDistanceRow = kBelowRow + 1;
  static constexpr int kScratchRows = kDistanceRow + 1;

  static std::size_t Pitch(int width) { return PaddedWidth(width) + kPaddedPixels; }
  float* Scratch(const Strip& strip, int row) const {
    return reinterpret_cast<float*>(strip.scratch) + (row * Pitch(size_.width));
  }
  int ChromaRow(int y) const {
    return std::clamp(y, 0, size_.height - 1) >> layout_->chroma_shift_y;
  }

  void SumAcross(const Strip& strip, int chroma_row) const {
    float* distances = Scratch(strip, kDistanceRow);
    kernels::ChromaDistances({strip.in[1].row(chroma_row), strip.in[2].row(chroma_row)},
                             size_.width, *layout_, key_, distances);
    distances[size_.width] = distances[size_.width - 1];
    kernels::SumNeighbours(distances, size_.width, Scratch(strip, chroma_row % kRingRows));
  }

  const float* Level(const Strip& strip, int row, float sum) const {
    std::fill_n(Scratch(strip, row), PaddedWidth(size_.width), sum);
    return Scratch(strip, row);
  }

  float Distance(const Strip& strip, int x, int y) const {
    if (y < 0) return 0;
    const int column = std::clamp(x, 0, size_.width - 1) >> layout_->chroma_shift_x;
    const auto offset = [&](int c) {
      const InputRows& plane = strip.in[1 + c];
      const int sample = layout_->depth > 8 ? plane.row<std::uint16_t>(ChromaRow(y))[column]
                                            : plane.row(ChromaRow(y))[column];
      return static_cast<float>(sample) - key_[c];
    };
    return std::sqrt((offset(0) * offset(0)) + (offset(1) * offset(1)));
  }

  float SumBelow(const Strip& strip) const {
    return Distance(strip, size_.width - 2, size_.height - 1) +
           (2 * Distance(strip, size_.width - 1, size_.height - 1));
  }

  void KeyFirstPixel(const Strip& strip, int y, std::uint8_t* alpha) const {
    float sum = 0;
    for (int row = y - 1; row <= y + 1; ++row) {
      if (row == size_.height) {
        sum += SumBelow(strip);
      } else {
        if (y > 0) sum += Distance(strip, size_.width - 2, row - 1);
        sum += Distance(strip, 0, row) + Distance(strip, 1, row);
      }
    }
    const auto value = static_cast<std::uint16_t>(std::clamp(
        (sum - ramp_.start) * ramp_.slope, 0.0F, static_cast<float>(layout_->max_value())));
    if (layout_->depth > 8) {
      *reinterpret_cast<std::uint16_t*>(alpha) = value;
    } else {
      *alpha = static_cast<std::uint8_t>(value);
    }
  }

  const PixelLayout* layout_;
  Size size_;
  std::array<float, 2> key_;
  kernels::AlphaRamp ramp_;
};

// U and V by the full-range BT.601 matrix in 1024ths, whatever the picture's own: people have
// tuned their keys to this.
std::array<int, 2> ChromaOf(Rgba color) {
  const auto weigh = [&](int red, int green, int blue) {
    return 128 + (((red * color.red) + (green * color.green) + (blue * color.blue) + 511) >> 10);
  };
  return {weigh(-173, -339, 512), weigh(512, -429, -83)};
}

class ChromaKey final : public KeyFilter {
 public:
  ChromaKey() {
    options().Add("yuv", &yuv_, "Read the colour's three bytes as Y, U and V.").Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return IsPlanarYuv(layout) && layout.alpha; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const auto [u, v] = yuv_ ? std::array<int, 2>{color().green, color().blue} : ChromaOf(color());
    const auto level = [&](int byte) { return static_cast<float>(byte << (layout.depth - 8)); };
    SetKernel(
        std::make_shared<ChromaKeyKernel>(input().format(), std::array{level(u), level(v)},
                                          Ramp(9 * layout.max_value() * std::numbers::sqrt2)));
    return absl::OkStatus();
  }

  bool yuv_ = false;
};

}  // namespace

void RegisterChromakey(Registry& registry) {
  registry.Add<ChromaKey>("chromakey", "Make the pixels near a colour's chroma transparent.")
      .Example("[1:v]chromakey=green:0.15:0.05[keyed];[0:v][keyed]overlay",
               "Show the first video where the second is green.");
}

}  // namespace fgraph
