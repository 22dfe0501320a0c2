#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "analysis/gated_loudness.h"
#include "analysis/loudness_meter.h"
#include "analysis/observer.h"
#include "fgraph/convert.h"
#include "fgraph/registry.h"
#include "fgraph/sample_queue.h"

namespace fgraph {
namespace {

// The numbers are those of ffmpeg's options.
enum class FrameLog : std::int8_t { kQuiet = -8, kAuto = -1, kInfo = 32, kVerbose = 40 };
constexpr unsigned kSamplePeaks = 2;
constexpr unsigned kTruePeaks = 4;

// The meter is read after each block. Its two windows are so many blocks long.
constexpr int kBlocksPerSecond = 10;
constexpr int kMomentaryBlocks = 4;
constexpr int kShortTermBlocks = 30;
// It keeps the loudness of silence finite.
constexpr double kLeastEnergy = 1e-12;
constexpr int kTruePeakRate = 192'000;

// In LUFS. The defaults stand until enough has been heard.
struct Reading {
  double momentary = 0;
  double short_term = 0;
  double integrated = GatedLoudness::kFloor;
  double integrated_threshold = 0;
  double range_threshold = 0;
  double range_low = 0;
  double range_high = 0;

  double range() const { return range_high - range_low; }
};

// A peak for each channel, with 1 for full scale.
using Peaks = std::vector<double>;

void RaisePeaks(Peaks& peaks, std::span<const double> interleaved) {
  if (peaks.empty()) return;
  // Many peaks for each channel make a loop that can be vectorised.
  Peaks lanes(32 * peaks.size());
  for (std::size_t first = 0; first < interleaved.size(); first += lanes.size()) {
    const std::size_t count = std::min(lanes.size(), interleaved.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      lanes[i] = std::max(lanes[i], std::abs(interleaved[first + i]));
    }
  }
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    double& peak = peaks[i % peaks.size()];
    peak = std::max(peak, lanes[i]);
  }
}

double PeakDecibels(double peak) { return 20 * std::log10(peak); }

std::string PeaksText(std::string_view name, const Peaks& peaks) {
  if (peaks.empty()) return "";
  std::string text = Cat("  ", name, ":");
  for (const double peak : peaks) absl::StrAppendFormat(&text, " %5.1f", PeakDecibels(peak));
  return text + " dBFS";
}

std::string PeaksSummary(const char* kind, const Peaks& peaks) {
  if (peaks.empty()) return "";
  return absl::StrFormat("\n\n  %s peak:\n    Peak:      %5.1f dBFS", kind,
                         PeakDecibels(std::ranges::max(peaks)));
}

class Ebur128 final : public Filter {
 public:
  Ebur128() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio});
    constexpr std::string_view kNoMeter = "it is for the video meter, which fgraph does not draw";
    options().Add("video", &video_, "Only 0, as there is no video meter.");
    options().Refuse("size", kNoMeter);
    options().Refuse("meter", kNoMeter);
    options().AddChoice("framelog", &frame_log_,
                        {{"auto", FrameLog::kAuto, "As verbose with metadata, and otherwise info."},
                         {"quiet", FrameLog::kQuiet, "Never."},
                         {"info", FrameLog::kInfo, "With the other reports."},
                         {"verbose", FrameLog::kVerbose, "Only in a verbose log."}},
                        "When to print a line for each tenth of a second.");
    options().Add("metadata", &metadata_,
                  "Cut the sound into tenths of a second, with the readings in their metadata.");
    options().AddFlags("peak", &peaks_,
                       {{"none", 0, "No peaks."},
                        {"sample", kSamplePeaks, "The greatest samples."},
                        {"true", kTruePeaks, "The peaks between samples too, found at 192 kHz."}},
                       "Which peaks to measure.");
    options().Add("dualmono", &dual_mono_, "Measure mono as it would sound from two speakers.");
    options()
        .Add("panlaw", &pan_law_, "For dualmono, how much quieter one speaker is than two, in dB.")
        .Range(-10, 0);
    options().Add("target", &target_, "The loudness aimed at, in LUFS.").Range(-23, 0);
    options().Refuse("gauge", kNoMeter);
    options().AddChoice("scale", &relative_,
                        {{"absolute", false, "In LUFS."},
                         {"LUFS", false, "The same as absolute."},
                         {"relative", true, "In LU above the target."},
                         {"LU", true, "The same as relative."}},
                        "How the line for each tenth of a second gives loudness.");
    DeclareReport();
  }

 private:
  absl::Status Init() override {
    if (frame_log_ == FrameLog::kAuto)
      frame_log_ = metadata_ ? FrameLog::kVerbose : FrameLog::kInfo;
    if (!video_) return absl::OkStatus();
    return InvalidOption("video",
                         "not supported: fgraph does not draw the meter; metadata=1 gives its "
                         "readings, for ametadata to print");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    const int channels = format.channel_layout.channels;
    FGRAPH_ASSIGN_OR_RETURN(meter_,
                            LoudnessMeter::Make(format.channel_layout, format.sample_rate, {}));
    block_samples_ = format.sample_rate / kBlocksPerSecond;
    gain_ = dual_mono_ && channels == 1 ? -pan_law_ : 0;
    if ((peaks_ & kSamplePeaks) != 0) sample_peaks_.resize(channels);
    if ((peaks_ & kTruePeaks) == 0) return absl::OkStatus();
    true_peaks_.resize(channels);
    oversampled_ = format;
    oversampled_.sample_rate = std::max(kTruePeakRate, format.sample_rate);
    oversampled_.time_base = {1, oversampled_.sample_rate};
    return oversampler_.Open(format, oversampled_);
  }

  // Metadata and a frame's true peaks are of a block, so then each frame must be one.
  bool cuts_blocks() const { return metadata_ || !true_peaks_.empty(); }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (!cuts_blocks()) return Pass(std::move(frame));
    queue_.Push(std::move(frame), input().format().time_base);
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (queue_.size() < block_samples_ && input().Request() != Flow::kEnd) return Flow::kProgress;
    if (queue_.empty()) return Flow::kEnd;
    const auto count = static_cast<int>(std::min<std::int64_t>(queue_.size(), block_samples_));
    FGRAPH_ASSIGN_OR_RETURN(Frame block, queue_.Take(count, output()));
    FGRAPH_RETURN_IF_ERROR(Pass(std::move(block)));
    return Flow::kProgress;
  }

  absl::Status Pass(Frame frame) {
    if (!true_peaks_.empty()) FGRAPH_RETURN_IF_ERROR(FindTruePeaks(frame));
    const std::size_t channels = frame.channels();
    for (int done = 0; done < frame.sample_count();) {
      const int count = std::min(frame.sample_count() - done,
                                 block_samples_ - static_cast<int>(samples_ % block_samples_));
      const auto run = frame.samples<double>(0).subspan(done * channels, count * channels);
      FGRAPH_RETURN_IF_ERROR(meter_->Add(run));
      RaisePeaks(sample_peaks_, run);
      done += count;
      samples_ += count;
      if (samples_ % block_samples_ != 0) continue;
      EndBlock();
      if (metadata_) Annotate(frame.info());
      PrintReading(TimeOfSample(frame, done - 1, input().format().time_base));
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  absl::Status FindTruePeaks(const Frame& frame) {
    const auto allocate = [this](int count) {
      return output().NewFrame(FrameShape::Of(oversampled_, count));
    };
    FGRAPH_ASSIGN_OR_RETURN(const Frame fine, oversampler_.Convert(frame, allocate));
    block_true_peaks_.assign(true_peaks_.size(), 0);
    if (fine) RaisePeaks(block_true_peaks_, fine.samples<double>(0));
    RaisePeaks(true_peaks_, block_true_peaks_);
    return absl::OkStatus();
  }

  void EndBlock() {
    std::shift_right(block_powers_.begin(), block_powers_.end(), 1);
    block_powers_[0] = PowerOfLoudness(meter_->Window(1000 / kBlocksPerSecond));
    const double momentary = WindowPower(kMomentaryBlocks);
    const double short_term = WindowPower(kShortTermBlocks);
    momentaries_.Add(momentary);
    short_terms_.Add(short_term);

    reading_.momentary = LoudnessOfPower(momentary) + gain_;
    reading_.short_term = LoudnessOfPower(short_term) + gain_;
    if (!momentaries_.empty()) {
      reading_.integrated = momentaries_.Mean() + gain_;
      reading_.integrated_threshold = momentaries_.Threshold() + gain_;
    }
    if (!short_terms_.empty()) {
      reading_.range_threshold = short_terms_.Threshold() + gain_;
      reading_.range_low = short_terms_.Percentile(10) + gain_;
      reading_.range_high = short_terms_.Percentile(95) + gain_;
    }
  }

  // A window counts as silent until it is full.
  double WindowPower(int blocks) const {
    const int length = input().format().sample_rate * blocks / kBlocksPerSecond;
    if (samples_ < length) return kLeastEnergy;
    const double sum = std::accumulate(block_powers_.begin(), block_powers_.begin() + blocks, 0.0);
    return (sum / blocks) + (kLeastEnergy / length);
  }

  void Annotate(FrameInfo& info) const {
    const auto set = [&](std::string_view key, double value) {
      info.SetMetadata(Cat("lavfi.r128.", key), absl::StrFormat("%.3f", value));
    };
    const auto set_peaks = [&](std::string_view kind, const Peaks& peaks) {
      for (std::size_t c = 0; c < peaks.size(); ++c) set(Cat(kind, "_peaks_ch", c), peaks[c]);
      if (!peaks.empty()) set(Cat(kind, "_peak"), std::ranges::max(peaks));
    };
    set("M", reading_.momentary);
    set("S", reading_.short_term);
    set("I", reading_.integrated);
    set("LRA", reading_.range());
    set("LRA.low", reading_.range_low);
    set("LRA.high", reading_.range_high);
    set_peaks("sample", sample_peaks_);
    set_peaks("true", true_peaks_);
  }

  void PrintReading(std::int64_t time) const {
    if (frame_log_ == FrameLog::kQuiet) return;
    const int zero = relative_ ? target_ : 0;
    const std::string line =
        Cat(absl::StrFormat(
                "t: %-10s TARGET:%d LUFS    M:%6.1f S:%6.1f     I:%6.1f %s       LRA:%6.1f LU",
                SecondsText(time, input().format().time_base), target_, reading_.momentary - zero,
                reading_.short_term - zero, reading_.integrated - zero, relative_ ? "LU" : "LUFS",
                reading_.range()),
            PeaksText("SPK", sample_peaks_), PeaksText("FTPK", block_true_peaks_),
            PeaksText("TPK", true_peaks_));
    if (frame_log_ == FrameLog::kInfo) {
      Report(line);
    } else {
      Log(LogLevel::kVerbose, line);
    }
  }

  absl::Status Finish() override {
    Report(Cat(absl::StrFormat("Summary:\n"
                               "\n"
                               "  Integrated loudness:\n"
                               "    I:         %5.1f LUFS\n"
                               "    Threshold: %5.1f LUFS\n"
                               "\n"
                               "  Loudness range:\n"
                               "    LRA:       %5.1f LU\n"
                               "    Threshold: %5.1f LUFS\n"
                               "    LRA low:   %5.1f LUFS\n"
                               "    LRA high:  %5.1f LUFS",
                               reading_.integrated, reading_.integrated_threshold, reading_.range(),
                               reading_.range_threshold, reading_.range_low, reading_.range_high),
               PeaksSummary("Sample", sample_peaks_), PeaksSummary("True", true_peaks_)));
    return absl::OkStatus();
  }

  bool video_ = false;
  FrameLog frame_log_ = FrameLog::kAuto;
  bool metadata_ = false;
  unsigned peaks_ = 0;
  bool dual_mono_ = false;
  double pan_law_ = -3.0103;
  int target_ = -23;
  bool relative_ = false;

  int block_samples_ = 0;
  double gain_ = 0;  // In LU.
  SampleQueue queue_;
  std::int64_t samples_ = 0;

  std::optional<LoudnessMeter> meter_;
  std::array<double, kShortTermBlocks> block_powers_ = {};  // The latest first.
  GatedLoudness momentaries_{/*gate=*/10};
  GatedLoudness short_terms_{/*gate=*/20};
  Reading reading_;

  // Those that are not asked for are empty.
  Peaks sample_peaks_;
  Peaks true_peaks_;
  Peaks block_true_peaks_;
  StreamFormat oversampled_;
  Resampler oversampler_;
};

}  // namespace

void RegisterEbur128(Registry& registry) {
  registry.Add<Ebur128>("ebur128", "Measure loudness as EBU R 128 defines it.")
      .Example("[0:a]ebur128=peak=true:framelog=quiet",
               "Prints the integrated loudness, the loudness range and the true peak at the end.");
}

}  // namespace fgraph
