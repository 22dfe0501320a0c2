#include "audio/dynamics/loudness_report.h"

#include <cmath>

#include "absl/strings/str_format.h"

namespace fgraph {

absl::StatusOr<LoudnessSurvey> LoudnessSurvey::Make(const StreamFormat& format, bool dual_mono,
                                                    bool complete) {
  FGRAPH_ASSIGN_OR_RETURN(
      LoudnessMeter meter,
      LoudnessMeter::Make(
          format.channel_layout, format.sample_rate,
          {.short_term = true, .integrated = true, .range = complete, .dual_mono = dual_mono}));
  LoudnessSurvey survey(std::move(meter));
  if (complete) survey.detector_.emplace(format.channel_layout.channels, format.sample_rate);
  return survey;
}

absl::Status LoudnessSurvey::Add(std::span<const double> interleaved) {
  if (detector_) peak_ = detector_->Add(interleaved, peak_);
  return meter_.Add(interleaved);
}

LoudnessFigures LoudnessSurvey::Finish() {
  return {.integrated = meter_.Integrated(),
          .true_peak = 20 * std::log10(detector_->Finish(peak_)),
          .range = meter_.Range(),
          .threshold = meter_.RelativeThreshold()};
}

std::string LoudnessReport::Json() const {
  std::string text = "{\n";
  const auto add = [&text](const char* side, const char* name, double value) {
    absl::StrAppendFormat(&text, "\t\"%s_%s\" : \"%.2f\",\n", side, name, value);
  };
  for (const auto& [side, figures] : {std::pair{"input", input}, {"output", output}}) {
    add(side, "i", figures.integrated);
    add(side, "tp", figures.true_peak);
    add(side, "lra", figures.range);
    add(side, "thresh", figures.threshold);
  }
  absl::StrAppendFormat(&text, "\t\"normalization_type\" : \"%s\",\n",
                        linear ? "linear" : "dynamic");
  absl::StrAppendFormat(&text, "\t\"target_offset\" : \"%.2f\"\n}", target - output.integrated);
  return text;
}

std::string LoudnessReport::Summary() const {
  std::string text;
  for (const auto& [side, figures] : {std::pair{"Input", input}, {"Output", output}}) {
    absl::StrAppendFormat(&text, "%-20s%+6.1f LUFS\n", Cat(side, " Integrated:"),
                          figures.integrated);
    absl::StrAppendFormat(&text, "%-20s%+6.1f dBTP\n", Cat(side, " True Peak:"), figures.true_peak);
    absl::StrAppendFormat(&text, "%-20s%6.1f LU\n", Cat(side, " LRA:"), figures.range);
    absl::StrAppendFormat(&text, "%-20s%+6.1f LUFS\n\n", Cat(side, " Threshold:"),
                          figures.threshold);
  }
  absl::StrAppendFormat(&text, "Normalization Type:   %s\n", linear ? "Linear" : "Dynamic");
  absl::StrAppendFormat(&text, "%-20s%+6.1f LU", "Target Offset:", target - output.integrated);
  return text;
}

}  // namespace fgraph
