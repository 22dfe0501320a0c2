#include "analysis/quality_filter.h"

#include "absl/strings/str_format.h"
#include "analysis/observer.h"

namespace fgraph {

QualityFilter::QualityFilter(bool with_alpha) : with_alpha_(with_alpha) {
  AddSyncedInput({.name = "main"}, kMain);
  AddSyncedInput({.name = "reference"}, kSecondary).MatchColor(input(0));
  options()
      .Add("stats_file|f", &stats_name_,
           "A file to write a line to for each frame, or - for the standard output.")
      .WritesFile();
  DeclareReport();
}

std::string QualityFilter::MetadataText(double value) {
  return absl::StrFormat("%f", static_cast<float>(value));
}

absl::Status QualityFilter::QueryFormats(FormatQuery& query) {
  query.SetAll(PixelFormatsWhere([this](const PixelLayout& layout) {
    return layout.plain && layout.planar && (with_alpha_ || !layout.alpha);
  }));
  return absl::OkStatus();
}

absl::Status QualityFilter::Configure() {
  const Size size = input(0).format().size();
  if (const Size other = input(1).format().size(); other != size) {
    return Invalid("the main picture is ", size, " but the reference is ", other,
                   "; put scale=", other.width, ":", other.height, " before its first input");
  }
  if (!stats_name_.empty()) stats_.emplace(stats_name_);

  const PixelLayout& layout = input().layout();
  double total = 0;
  for (int c = 0; c < layout.component_count; ++c) {
    const int plane = layout.components[c].plane;
    const double samples = static_cast<double>(layout.PlaneWidth(plane, size.width)) *
                           layout.PlaneHeight(plane, size.height);
    components_.push_back({(layout.rgb ? "RGBA" : "YUVA")[c], plane, samples});
    total += samples;
  }
  for (Component& component : components_) component.weight /= total;
  return absl::OkStatus();
}

absl::StatusOr<Frame> QualityFilter::Combine() {
  Frame picture = Take(0);
  if (!current(1)) return picture;
  ++pairs_;
  const std::string line = Measure(picture, current(1));
  if (stats_) FGRAPH_RETURN_IF_ERROR(stats_->Write(line));
  return picture;
}

absl::Status QualityFilter::Finish() {
  if (pairs_ > 0) Report(Summary());
  return stats_ ? stats_->Flush() : absl::OkStatus();
}

}  // namespace fgraph
