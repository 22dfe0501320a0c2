// The base class of the filters that measure how far a video is from a reference.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/report_file.h"
#include "fgraph/sync_filter.h"

namespace fgraph {

// It passes on the first input, and declares the option `stats_file`.
class QualityFilter : public SyncFilter {
 protected:
  struct Component {
    char letter = 'Y';
    int plane = 0;
    double weight = 1;  // Its share of the picture's samples.
  };

  // Without `with_alpha`, it takes only formats that have none.
  explicit QualityFilter(bool with_alpha);

  // Compares a pair of pictures, and puts what it finds in the first one's metadata. Returns the
  // text for the stats file.
  virtual std::string Measure(Frame& picture, const Frame& reference) = 0;
  // The line to report at the end, if any pair was measured.
  virtual std::string Summary() const = 0;

  // R, G, B or Y, U, V; then A.
  const std::vector<Component>& components() const { return components_; }
  // How many pairs have been measured, with the one in hand.
  std::int64_t pairs() const { return pairs_; }

  // A number as the metadata has it.
  static std::string MetadataText(double value);

 private:
  absl::Status QueryFormats(FormatQuery& query) final;
  absl::Status Configure() final;
  absl::StatusOr<Frame> Combine() final;
  absl::Status Finish() final;

  bool with_alpha_;
  std::string stats_name_;

  std::optional<ReportFile> stats_;
  std::vector<Component> components_;
  std::int64_t pairs_ = 0;
};

}  // namespace fgraph
