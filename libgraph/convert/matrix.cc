#include "convert/matrix.h"

#include <algorithm>
#include <array>
#include <memory>
#include <optional>

#include "convert/matrix_rows.h"
#include "frame/buffer.h"

namespace fgraph::internal {
namespace {

using Matrix = std::array<std::array<double, 3>, 3>;

// The shares of red and blue in luma.
struct LumaWeights {
  double red;
  double blue;
};

std::optional<LumaWeights> WeightsOf(AVColorSpace matrix) {
  switch (matrix) {
    case AVCOL_SPC_UNSPECIFIED:
    case AVCOL_SPC_BT470BG:
    case AVCOL_SPC_SMPTE170M:
      return {{0.299, 0.114}};
    case AVCOL_SPC_BT709:
      return {{0.2126, 0.0722}};
    case AVCOL_SPC_FCC:
      return {{0.30, 0.11}};
    case AVCOL_SPC_SMPTE240M:
      return {{0.212, 0.087}};
    case AVCOL_SPC_BT2020_NCL:
      return {{0.2627, 0.0593}};
    default:
      return std::nullopt;
  }
}

Matrix ToYuv(LumaWeights luma) {
  const auto [r, b] = luma;
  const double g = 1 - r - b;
  return {{{r, g, b},
           {-r / (2 * (1 - b)), -g / (2 * (1 - b)), 0.5},
           {0.5, -g / (2 * (1 - r)), -b / (2 * (1 - r))}}};
}

Matrix ToRgb(LumaWeights luma) {
  const auto [r, b] = luma;
  const double g = 1 - r - b;
  return {
      {{1, 0, 2 * (1 - r)}, {1, -2 * b * (1 - b) / g, -2 * r * (1 - r) / g}, {1, 2 * (1 - b), 0}}};
}

// The same map, from samples to samples.
kernels::Affine OnSamples(const Matrix& matrix, const Coding& from, const Coding& to) {
  kernels::Affine affine;
  for (int row = 0; row < 3; ++row) {
    const Levels out = Levels::Of(to, row);
    affine.offsets[row] = out.zero;
    for (int column = 0; column < 3; ++column) {
      const Levels in = Levels::Of(from, column);
      affine.weights[row][column] = matrix[row][column] * out.span / in.span;
      affine.offsets[row] -= affine.weights[row][column] * in.zero;
    }
  }
  return affine;
}

constexpr std::size_t kSpareRowBytes = kPaddedPixels * sizeof(float);

class Recolorer final : public RowKernel {
 public:
  Recolorer(const Recolor& recolor, const Matrix& matrix)
      : RowKernel({.scratch_bytes = 6 * kSpareRowBytes, .output = recolor.to.shape}),
        from_(&recolor.from.layout()),
        to_(&recolor.to.layout()),
        rows_(OnSamples(matrix, recolor.from, recolor.to), *from_, *to_, recolor.coarse),
        alpha_gain_(
            static_cast<float>(Levels::Of(recolor.to, 3).span / Levels::Of(recolor.from, 3).span)) {
  }

  void Run(const Strip& strip) const override {
    const int width = strip.in[0].width;
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      std::array<const std::uint8_t*, 3> in = {};
      std::array<std::uint8_t*, 3> out = {};
      for (int c = 0; c < 3; ++c) {
        const int p = from_->components[c].plane;
        in[c] = strip.in[p].row(y >> from_->planes[p].shift_y);
        out[c] = strip.out[to_->components[c].plane].row(y);
      }
      rows_.Run(in, out, width);
      if (to_->chroma_shift_x != 0 && width % 2 != 0)
        RedoLastChroma(in, out, width - 1, strip.scratch);

      if (!to_->alpha) continue;
      std::uint8_t* alpha = strip.out[3].row(y);
      if (!from_->alpha) {
        FillOpaque(*to_, alpha, width);
      } else if (from_->depth == to_->depth) {
        CopyRow(strip.in[3].row(y), alpha, strip.in[3].row_bytes);
      } else {
        rows_.Rescale(strip.in[3].row(y), alpha, width, alpha_gain_);
      }
    }
  }

 private:
  // The last pixel of an odd row has only itself to pair with.
  void RedoLastChroma(kernels::MatrixRows::In in, const kernels::MatrixRows::Out& out, int x,
                      std::uint8_t* scratch) const {
    const int from_bytes = from_->planes[0].step;
    const int to_bytes = to_->planes[0].step;
    kernels::MatrixRows::Out results = {};
    for (int c = 0; c < 3; ++c, scratch += 2 * kSpareRowBytes) {
      for (int i = 0; i < 2; ++i)
        std::copy_n(in[c] + (x * from_bytes), from_bytes, scratch + (i * from_bytes));
      in[c] = scratch;
      results[c] = scratch + kSpareRowBytes;
    }
    rows_.Run(in, results, 2);
    for (int c = 1; c < 3; ++c) std::copy_n(results[c], to_bytes, out[c] + (x / 2 * to_bytes));
  }

  const PixelLayout* from_;
  const PixelLayout* to_;
  kernels::MatrixRows rows_;
  float alpha_gain_;
};

}  // namespace

Kernel MakeKernel(const Recolor& recolor) {
  const std::optional<LumaWeights> luma = WeightsOf(recolor.matrix);
  if (!luma) return nullptr;
  return std::make_shared<Recolorer>(recolor,
                                     recolor.to.layout().rgb ? ToRgb(*luma) : ToYuv(*luma));
}

}  // namespace fgraph::internal
