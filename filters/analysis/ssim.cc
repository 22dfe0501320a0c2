#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <string>

#include "absl/strings/str_format.h"
#include "analysis/kernels/sums.h"
#include "analysis/quality_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Windows are twice this size, and this far apart.
constexpr int kStep = 4;

double Decibels(double similarity) {
  // Weights that should add up to 1 may miss it by a rounding error.
  const double distance = 1 - similarity;
  return distance < 1e-12 ? INFINITY : 10 * std::log10(1 / distance);
}

std::string WithDecibels(double similarity) {
  return absl::StrFormat("%f (%f)", similarity, Decibels(similarity));
}

class Ssim final : public QualityFilter {
 public:
  Ssim() : QualityFilter(/*with_alpha=*/false) {}

 private:
  std::string Measure(Frame& picture, const Frame& reference) override {
    FrameInfo& info = picture.info();
    std::string line = Cat("n:", pairs());
    double all = 0;
    for (std::size_t c = 0; c < components().size(); ++c) {
      const Component& component = components()[c];
      const double similarity =
          Similarity(picture.plane(component.plane), reference.plane(component.plane));
      all += component.weight * similarity;
      totals_[c] += similarity;
      info.SetMetadata(Cat("lavfi.ssim.", component.letter), MetadataText(similarity));
      absl::StrAppendFormat(&line, " %c:%f", component.letter, similarity);
    }
    total_ += all;
    info.SetMetadata("lavfi.ssim.All", MetadataText(all));
    info.SetMetadata("lavfi.ssim.dB", MetadataText(Decibels(all)));
    if (std::isnan(all) && pairs() == 1) {
      Log(LogLevel::kWarning, "a plane under 8x8 samples cannot be measured; scale both inputs up");
    }
    return Cat(line, " All:", WithDecibels(all), "\n");
  }

  // The mean over all windows.
  double Similarity(const ConstPlane& a, const ConstPlane& b) const {
    const int across = (a.width / kStep) - 1;
    const int down = (a.height / kStep) - 1;
    if (across < 1 || down < 1) return NAN;
    const int depth = input().layout().depth;
    std::atomic<std::int64_t> sum = 0;
    ParallelRows(a.height, 2 * a.row_bytes, [&](int begin, int end) {
      // The windows that start in this slice reach into the next.
      end = std::min(end + kStep, a.height);
      sum += kernels::SimilaritySum(kernels::RowsOf(a, begin, end), kernels::RowsOf(b, begin, end),
                                    depth);
    });
    return static_cast<double>(sum) / kernels::kSimilarityOne / across / down;
  }

  std::string Summary() const override {
    const auto count = static_cast<double>(pairs());
    std::string line = "SSIM";
    for (std::size_t c = 0; c < components().size(); ++c) {
      line += Cat(" ", components()[c].letter, ":", WithDecibels(totals_[c] / count));
    }
    return Cat(line, " All:", WithDecibels(total_ / count));
  }

  std::array<double, 4> totals_ = {};  // By component.
  double total_ = 0;
};

}  // namespace

void RegisterSsim(Registry& registry) {
  registry.Add<Ssim>("ssim", "Measure the structural similarity to a reference video.")
      .Example("[0:v][1:v]ssim", "Reports how like the second input the first is; 1 is identical.");
}

}  // namespace fgraph
