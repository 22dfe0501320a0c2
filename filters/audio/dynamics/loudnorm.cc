#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/report_file.h"
#include "audio/dynamics/gain_smoother.h"
#include "audio/dynamics/lookahead_filter.h"
#include "audio/dynamics/loudness_report.h"
#include "audio/dynamics/true_peak.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Loudness at or below this is silence, in LUFS.
constexpr double kAbsoluteGate = -70;
// The gain is worked out for blocks of 100 ms, from the loudness of the last 3 s.
constexpr int kWindowBlocks = 30;
// It is the mean of so many of the oldest of the last kWindowBlocks results.
constexpr int kSmoothingBlocks = 21;
// The first blocks all have the gain that the first window wants.
constexpr int kOpeningBlocks = 2;
// After a quiet opening, the gain rises by this in each block: half a decibel a second.
constexpr double kCreep = 1.0058;

double Factor(double decibels) { return std::pow(10, decibels / 20); }

class LoudnessNormalizer final : public LookaheadFilter {
 public:
  LoudnessNormalizer() {
    const auto add = [&](std::string_view names, double* value, double min, double max,
                         std::string_view help) {
      options().Add(names, value, help).Range(min, max);
    };
    add("I|i", &target_, -70, -5, "The integrated loudness to reach, in LUFS.");
    add("LRA|lra", &target_range_, 1, 50, "The widest loudness range to leave, in LU.");
    add("TP|tp", &ceiling_db_, -9, 0, "The highest true peak to allow, in dBTP.");
    add("measured_I|measured_i", &measured_.integrated, -99, 0,
        "What a first pass gave as input_i.");
    add("measured_LRA|measured_lra", &measured_.range, 0, 99, "What it gave as input_lra.");
    add("measured_TP|measured_tp", &measured_.true_peak, -99, 99, "What it gave as input_tp.");
    add("measured_thresh", &measured_.threshold, -99, 0, "What it gave as input_thresh.");
    add("offset", &offset_db_, -99, 99,
        "Decibels to add to a changing gain, before the limiter: the first pass's target_offset.");
    options().Add("linear", &may_be_linear_,
                  "Whether to use one gain throughout, if all four measurements are given and that "
                  "keeps within LRA and TP.");
    options().Add("dual_mono", &dual_mono_,
                  "Whether to measure a single channel as it would sound on two speakers.");
    options().AddChoice("print_format", &report_form_,
                        {{"none", ReportForm::kNone, "Do not."},
                         {"json", ReportForm::kJson, "For a program, such as a second pass."},
                         {"summary", ReportForm::kSummary, "For a reader."}},
                        "How to report the loudness of the input and the output, at the end.");
    options()
        .Add("stats_file", &report_path_,
             "A file to write that report to as well, or - for standard output.")
        .WritesFile();
  }

 private:
  enum class ReportForm : std::uint8_t { kNone, kJson, kSummary };
  static constexpr LoudnessFigures kUnmeasured = {
      .integrated = 0, .true_peak = 99, .range = 0, .threshold = kAbsoluteGate};

  absl::Status Init() override {
    if (!report_path_.empty() && !reporting()) {
      return InvalidOption("stats_file", "add print_format=json or print_format=summary");
    }
    if (!may_be_linear_ || measured_.integrated == kUnmeasured.integrated ||
        measured_.true_peak == kUnmeasured.true_peak || measured_.range == kUnmeasured.range ||
        measured_.threshold == kUnmeasured.threshold) {
      return absl::OkStatus();
    }
    const double gain = target_ - measured_.integrated;
    if (measured_.range > target_range_) {
      Log(LogLevel::kInfo, "the gain will vary, as measured_LRA is more than LRA");
    } else if (measured_.true_peak + gain > ceiling_db_) {
      Log(LogLevel::kInfo, "the gain will vary, as one gain would take measured_TP past TP");
    } else {
      fixed_gain_ = Factor(gain);
    }
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (reporting()) DeclareReport();
    FGRAPH_ASSIGN_OR_RETURN(in_, LoudnessSurvey::Make(input().format(), dual_mono_, reporting()));
    FGRAPH_ASSIGN_OR_RETURN(out_, LoudnessSurvey::Make(input().format(), dual_mono_, reporting()));
    limiter_.emplace(channels(), sample_rate(), Factor(ceiling_db_));
    block_size_ = static_cast<std::size_t>((sample_rate() + 5) / 10) * channels();
    return absl::OkStatus();
  }

  absl::Status Feed(std::span<const double> in, std::vector<double>& out) override {
    if (fixed_gain_) {
      if (reporting()) FGRAPH_RETURN_IF_ERROR(in_->Add(in));
      return AmplifyEvenly(in, out);
    }
    while (!in.empty()) {
      const std::size_t count = std::min(in.size(), block_size_ - filling_.size());
      filling_.insert(filling_.end(), in.begin(), in.begin() + static_cast<std::ptrdiff_t>(count));
      in = in.subspan(count);
      if (filling_.size() == block_size_) FGRAPH_RETURN_IF_ERROR(AddBlock(out));
    }
    return absl::OkStatus();
  }

  absl::Status Drain(std::vector<double>& out) override {
    if (fixed_gain_) return absl::OkStatus();
    FGRAPH_RETURN_IF_ERROR(in_->Add(filling_));
    blocks_.push_back(std::move(filling_));
    if (wanted_.empty()) {
      fixed_gain_ = GainOfShortSound();
      for (const auto& block : blocks_) FGRAPH_RETURN_IF_ERROR(AmplifyEvenly(block, out));
      return absl::OkStatus();
    }
    // With nothing more to foresee, the gain stays where it is.
    while (!blocks_.empty()) FGRAPH_RETURN_IF_ERROR(AmplifyOldest(gain_, out));
    const std::size_t before = out.size();
    limiter_->Finish(out);
    return Made(std::span(out).subspan(before));
  }

  absl::Status Finish() override {
    if (!reporting()) return absl::OkStatus();
    const LoudnessReport report = {in_->Finish(), out_->Finish(), fixed_gain_.has_value(), target_};
    const std::string text = report_form_ == ReportForm::kJson ? report.Json() : report.Summary();
    Report(Cat("\n", text));
    if (report_path_.empty()) return absl::OkStatus();
    return ReportFile(report_path_, /*buffered=*/false).Write(Cat(text, "\n"));
  }

  absl::Status AddBlock(std::vector<double>& out) {
    FGRAPH_RETURN_IF_ERROR(in_->Add(filling_));
    blocks_.push_back(std::move(filling_));
    filling_ = {};
    filling_.reserve(block_size_);
    if (!wanted_.empty()) {
      wanted_.push_back(WantedGain());
      wanted_.pop_front();
      return AmplifyOldest(
          std::inner_product(weights_.begin(), weights_.end(), wanted_.begin(), 0.0), out);
    }
    if (blocks_.size() < kWindowBlocks) return absl::OkStatus();
    const double loudness = in_->meter().ShortTerm();
    creeping_ = loudness < measured_.threshold;
    gain_ = loudness > kAbsoluteGate
                ? Factor(target_ - (creeping_ ? measured_.integrated : loudness))
                : 1;
    wanted_.assign(kWindowBlocks, gain_);
    for (int i = 0; i < kOpeningBlocks; ++i) FGRAPH_RETURN_IF_ERROR(AmplifyOldest(gain_, out));
    return absl::OkStatus();
  }

  // The gain that puts the latest window as far from the target as it is from the loudness so far,
  // but no further than half of the range. Pauses keep the gain that they find.
  double WantedGain() {
    const LoudnessMeter& meter = in_->meter();
    const double loudness = meter.ShortTerm();
    double last = wanted_.back();
    if (creeping_) {
      if (loudness > measured_.threshold) last *= kCreep;
      creeping_ = out_->meter().ShortTerm() < target_;
    }
    if (creeping_ || !(loudness > kAbsoluteGate) || loudness < meter.RelativeThreshold())
      return last;
    const double half = target_range_ / 2;
    return Factor(target_ + std::clamp(loudness - meter.Integrated(), -half, half) - loudness);
  }

  // Sound shorter than a window is all in hand, so one gain can bring it to the target or the
  // ceiling. Under 400 ms it has no loudness, and goes to the ceiling.
  double GainOfShortSound() const {
    TruePeakDetector detector(channels(), sample_rate());
    double peak = 0;
    for (const auto& block : blocks_) peak = detector.Add(block, peak);
    peak = detector.Finish(peak);
    const double loudness = in_->meter().Integrated();
    const bool silent =
        blocks_.size() > 4 ? !(loudness > kAbsoluteGate) : peak < Factor(kAbsoluteGate);
    return silent ? 1 : std::min(Factor(target_ - loudness), Factor(ceiling_db_) / peak);
  }

  absl::Status AmplifyEvenly(std::span<const double> in, std::vector<double>& out) {
    out.insert(out.end(), in.begin(), in.end());
    const std::span<double> made = std::span(out).last(in.size());
    for (double& sample : made) sample *= *fixed_gain_;
    return Made(made);
  }

  // Over the oldest block, the gain goes evenly to `next`.
  absl::Status AmplifyOldest(double next, std::vector<double>& out) {
    std::vector<double>& block = blocks_.front();
    const int width = channels();
    const int count = static_cast<int>(block.size() / width);
    const double from = gain_ * Factor(offset_db_);
    const double slope = ((next * Factor(offset_db_)) - from) / std::max(count, 1);
    for (int n = 0; n < count; ++n) {
      for (int c = 0; c < width; ++c) block[(n * width) + c] *= from + (slope * n);
    }
    gain_ = next;
    const std::size_t before = out.size();
    limiter_->Add(block, out);
    blocks_.pop_front();
    return Made(std::span(out).subspan(before));
  }

  absl::Status Made(std::span<const double> samples) {
    return reporting() || creeping_ ? out_->Add(samples) : absl::OkStatus();
  }

  bool reporting() const { return report_form_ != ReportForm::kNone; }

  double target_ = -24;
  double target_range_ = 7;
  double ceiling_db_ = -2;
  LoudnessFigures measured_ = kUnmeasured;
  double offset_db_ = 0;
  bool may_be_linear_ = true;
  bool dual_mono_ = false;
  ReportForm report_form_ = ReportForm::kNone;
  std::string report_path_;

  std::optional<LoudnessSurvey> in_;
  std::optional<LoudnessSurvey> out_;
  std::optional<double> fixed_gain_;

  std::size_t block_size_ = 0;
  std::vector<double> filling_;
  std::deque<std::vector<double>> blocks_;
  std::deque<double> wanted_;  // Empty until a window has been heard.
  const std::vector<double> weights_ = GaussianWeights(kSmoothingBlocks, 3.5);
  double gain_ = 1;
  bool creeping_ = false;
  std::optional<TruePeakLimiter> limiter_;
};

}  // namespace

void RegisterLoudnorm(Registry& registry) {
  registry
      .Add<LoudnessNormalizer>("loudnorm",
                               "Bring the sound to a loudness, by EBU R 128, under a true peak.")
      .Example("[0:a]loudnorm=I=-16:TP=-1.5:LRA=11:print_format=json",
               "Normalises for a podcast in one pass, and reports what a second pass needs.");
}

}  // namespace fgraph
