#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/blur/kernels/convolve.h"

namespace fgraph {
namespace {

using kernels::ConvolutionMatrix;

class Convolution final : public KernelFilter {
 public:
  Convolution() {
    for (int p = 0; p < 4; ++p) {
      options()
          .Add(Cat(p, "m"), &planes_[p].weights,
               Cat("The matrix for plane ", p, ", as integers with spaces between them."))
          .Runtime();
    }
    for (int p = 0; p < 4; ++p) {
      options()
          .Add(Cat(p, "rdiv"), &planes_[p].scale,
               Cat("What plane ", p, "'s sums are multiplied by; 0 divides by the matrix's sum."))
          .Range(0, INT32_MAX)
          .Runtime();
    }
    for (int p = 0; p < 4; ++p) {
      options()
          .Add(Cat(p, "bias"), &planes_[p].bias, Cat("What is then added, in plane ", p, "."))
          .Range(0, INT32_MAX)
          .Runtime();
    }
    for (int p = 0; p < 4; ++p) {
      options()
          .AddChoice(Cat(p, "mode"), &planes_[p].mode,
                     {{"square", Mode::kSquare, "3x3, 5x5 or 7x7, row by row."},
                      {"row", Mode::kRow, "One row, of odd length up to 49."},
                      {"column", Mode::kColumn, "One column, of odd length up to 49."}},
                     Cat("The shape of plane ", p, "'s matrix."))
          .Runtime();
    }
  }

 private:
  enum class Mode : std::uint8_t { kSquare, kRow, kColumn };

  struct PlaneOptions {
    std::string weights = "0 0 0 0 1 0 0 0 0";
    double scale = 0;
    double bias = 0;
    Mode mode = Mode::kSquare;
  };

  static absl::StatusOr<Size> Shape(Mode mode, int count) {
    if (mode == Mode::kSquare) {
      for (const int side : {3, 5, 7}) {
        if (count == side * side) return Size{side, side};
      }
      return Invalid("a square matrix has 9, 25 or 49 numbers, not ", count,
                     "; for a single row or column, set the plane's mode");
    }
    if (count % 2 == 0 || count > ConvolutionMatrix::kMaxWeights) {
      return Invalid("a row or column has an odd count of numbers, up to ",
                     ConvolutionMatrix::kMaxWeights, ", not ", count);
    }
    return mode == Mode::kRow ? Size{count, 1} : Size{1, count};
  }

  static absl::StatusOr<ConvolutionMatrix> Parse(const PlaneOptions& plane) {
    ConvolutionMatrix matrix;
    double sum = 0;
    for (const std::string_view word : SplitList(plane.weights, " |,\t\n")) {
      double weight = 0;
      FGRAPH_RETURN_IF_ERROR(ParseValue(word, &weight));
      if (!(std::abs(weight) <= INT32_MAX) || weight != std::trunc(weight)) {
        return Invalid("'", word, "' is not a 32-bit integer; scale the matrix with rdiv");
      }
      matrix.weights.push_back(static_cast<int>(weight));
      sum += weight;
    }
    FGRAPH_ASSIGN_OR_RETURN(matrix.size, Shape(plane.mode, std::ssize(matrix.weights)));
    matrix.scale = static_cast<float>(plane.scale != 0 ? plane.scale : sum != 0 ? 1 / sum : 1);
    matrix.bias = static_cast<float>(plane.bias);
    matrix.repeat_far_edges = matrix.size == Size{3, 3};  // An oddity of ffmpeg's.
    return matrix;
  }

  static bool ChangesNothing(const ConvolutionMatrix& matrix) {
    const std::vector<int>& weights = matrix.weights;
    return std::ranges::count(weights, 0) == std::ssize(weights) - 1 && matrix.bias == 0 &&
           static_cast<float>(weights[weights.size() / 2]) * matrix.scale == 1;
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(
        PixelFormatsWhere([](const PixelLayout& layout) { return layout.plain && layout.planar; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    std::array<PlaneKernel, 4> planes;
    for (int p = 0; p < 4; ++p) {
      const absl::StatusOr<ConvolutionMatrix> matrix = Parse(planes_[p]);
      if (!matrix.ok()) return InvalidOption(Cat(p, "m"), std::string(matrix.status().message()));
      if (p >= layout.plane_count || ChangesNothing(*matrix)) continue;
      const int width = layout.PlaneWidth(p, input().format().width);
      planes[p] = kernels::Convolve(*matrix, layout.depth, width);
    }
    SetKernel(EachPlane(std::move(planes)));
    return absl::OkStatus();
  }

  std::array<PlaneOptions, 4> planes_;
};

}  // namespace

void RegisterConvolution(Registry& registry) {
  registry
      .Add<Convolution>("convolution", "Replace each sample with a weighted sum of its neighbours.")
      .Example("convolution='0 -1 0 -1 5 -1 0 -1 0'", "Sharpen the first plane.");
}

}  // namespace fgraph
