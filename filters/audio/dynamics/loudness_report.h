// What loudnorm finds out about its input and its output, and how it says so.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>

#include "analysis/loudness_meter.h"
#include "audio/dynamics/true_peak.h"

namespace fgraph {

struct LoudnessFigures {
  double integrated;  // LUFS
  double true_peak;   // dBTP
  double range;       // LU
  double threshold;   // LUFS
};

// Measures a stream of any length in constant memory.
class LoudnessSurvey {
 public:
  // Unless it is `complete`, it measures only short-term and integrated loudness.
  static absl::StatusOr<LoudnessSurvey> Make(const StreamFormat& format, bool dual_mono,
                                             bool complete);

  absl::Status Add(std::span<const double> interleaved);
  const LoudnessMeter& meter() const { return meter_; }
  // For a complete survey, at the end of the stream.
  LoudnessFigures Finish();

 private:
  explicit LoudnessSurvey(LoudnessMeter meter) : meter_(std::move(meter)) {}

  LoudnessMeter meter_;
  std::optional<TruePeakDetector> detector_;
  double peak_ = 0;
};

// Both forms are ffmpeg's, which programs parse. They have no final newline.
struct LoudnessReport {
  LoudnessFigures input;
  LoudnessFigures output;
  bool linear;
  double target;  // LUFS

  std::string Json() const;
  std::string Summary() const;
};

}  // namespace fgraph
