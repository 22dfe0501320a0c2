// Three rows of samples from three others. Rows are padded as a kernel's are.
#pragma once

#include <array>
#include <cstdint>

#include "fgraph/format.h"

namespace fgraph::kernels {

// Output i is `offsets[i]` plus the sum of each input j times `weights[i][j]`.
struct Affine {
  std::array<std::array<double, 3>, 3> weights = {};
  std::array<double, 3> offsets = {};
};

class MatrixRows {
 public:
  using In = std::array<const std::uint8_t*, 3>;
  using Out = std::array<std::uint8_t*, 3>;

  // The layouts say what the samples are, and whether the second and third rows of either side
  // are half as long. Integer results are limited to their range; floats to between 0 and 1.
  // With `coarse`, it may work in 16 bits.
  MatrixRows(const Affine& affine, const PixelLayout& from, const PixelLayout& to, bool coarse);

  void Run(const In& in, const Out& out, int width) const {
    functions_.run(constants_, in, out, width);
  }
  // One row of the first kind of sample as the second.
  void Rescale(const std::uint8_t* in, std::uint8_t* out, int width, float gain) const {
    functions_.rescale(in, out, width, gain, constants_.max);
  }

  struct Constants {
    int depth = 0;                                   // Of the input.
    int max = 0;                                     // Of the output.
    std::array<std::array<float, 4>, 3> exact = {};  // Three weights and the offset.
    int shift = 0;
    std::array<std::array<std::int16_t, 3>, 3> weights = {};
    std::array<std::int32_t, 3> offsets = {};
  };
  enum class Chroma : std::uint8_t { kFull, kHalfIn, kHalfOut };
  struct Functions {
    void (*run)(const Constants&, const In&, const Out&, int) = nullptr;
    void (*rescale)(const std::uint8_t*, std::uint8_t*, int, float, int) = nullptr;
  };

 private:
  Constants constants_;
  Functions functions_;
};

}  // namespace fgraph::kernels
