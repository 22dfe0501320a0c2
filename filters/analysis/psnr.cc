#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "analysis/kernels/sums.h"
#include "analysis/quality_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class Psnr final : public QualityFilter {
 public:
  Psnr() : QualityFilter(/*with_alpha=*/true) {
    options()
        .Add("stats_version", &stats_version_,
             "With 2, the stats file begins with a line that names its fields.")
        .Range(1, 2);
    options().Add("output_max", &output_max_,
                  "Add the greatest possible samples to each line of the stats file.");
  }

 private:
  // Mean squared errors.
  struct Errors {
    double average = 0;
    std::array<double, 4> of_component = {};
  };

  absl::Status Init() override {
    if (!output_max_ || stats_version_ == 2) return absl::OkStatus();
    return InvalidOption("output_max", "version 1 has no such fields; add stats_version=2");
  }

  std::string Measure(Frame& picture, const Frame& reference) override {
    Errors errors;
    FrameInfo& info = picture.info();
    for (std::size_t c = 0; c < components().size(); ++c) {
      const Component& component = components()[c];
      const double error =
          MeanSquaredError(picture.plane(component.plane), reference.plane(component.plane));
      errors.of_component[c] = error;
      errors.average += component.weight * error;
      total_.of_component[c] += error;
      info.SetMetadata(Cat("lavfi.psnr.mse.", Letter(c)), MetadataText(error));
      info.SetMetadata(Cat("lavfi.psnr.psnr.", Letter(c)), MetadataText(Decibels(error)));
    }
    info.SetMetadata("lavfi.psnr.mse_avg", MetadataText(errors.average));
    info.SetMetadata("lavfi.psnr.psnr_avg", MetadataText(Decibels(errors.average)));
    total_.average += errors.average;
    least_ = std::min(least_, errors.average);
    greatest_ = std::max(greatest_, errors.average);
    return StatsText(errors);
  }

  double MeanSquaredError(const ConstPlane& a, const ConstPlane& b) const {
    const int depth = input().layout().depth;
    std::atomic<std::uint64_t> sum = 0;
    ParallelRows(a.height, 2 * a.row_bytes, [&](int begin, int end) {
      sum += kernels::SquaredError(kernels::RowsOf(a, begin, end), kernels::RowsOf(b, begin, end),
                                   depth);
    });
    return static_cast<double>(sum) / (static_cast<double>(a.width) * a.height);
  }

  std::string StatsText(const Errors& errors) const {
    std::string names = "n";
    std::string line = Cat("n:", pairs(), " ");
    const auto add_fields = [&](std::string_view kind, auto text_of_error) {
      const auto add = [&](const std::string& name, double error) {
        names += Cat(",", name);
        line += Cat(name, ":", text_of_error(error), " ");
      };
      add(Cat(kind, "_avg"), errors.average);
      for (std::size_t c = 0; c < components().size(); ++c) {
        add(Cat(kind, "_", Letter(c)), errors.of_component[c]);
      }
    };
    add_fields("mse", [](double error) { return absl::StrFormat("%.2f", error); });
    add_fields("psnr", [&](double error) { return absl::StrFormat("%.2f", Decibels(error)); });
    if (output_max_) add_fields("max", [&](double) { return input().layout().max_value(); });
    const bool headed = stats_version_ == 2 && pairs() == 1;
    return Cat(headed ? Cat("psnr_log_version:2 fields:", names, "\n") : "", line, "\n");
  }

  // The averages are of errors, not of decibels, so one perfect frame does not make them infinite.
  std::string Summary() const override {
    const auto count = static_cast<double>(pairs());
    std::string line = "PSNR";
    for (std::size_t c = 0; c < components().size(); ++c) {
      absl::StrAppendFormat(&line, " %c:%f", Letter(c), Decibels(total_.of_component[c] / count));
    }
    return line + absl::StrFormat(" average:%f min:%f max:%f", Decibels(total_.average / count),
                                  Decibels(greatest_), Decibels(least_));
  }

  char Letter(std::size_t component) const {
    return absl::ascii_tolower(components()[component].letter);
  }

  double Decibels(double error) const {
    const double peak = input().layout().max_value();
    return 10 * std::log10(peak * peak / error);
  }

  int stats_version_ = 1;
  bool output_max_ = false;

  Errors total_;
  double least_ = INFINITY;
  double greatest_ = 0;
};

}  // namespace

void RegisterPsnr(Registry& registry) {
  registry.Add<Psnr>("psnr", "Measure the peak signal-to-noise ratio against a reference video.")
      .Example("[0:v][1:v]psnr=stats_file=psnr.log",
               "Compares the first input with the second, and lists each frame's figures.");
}

}  // namespace fgraph
