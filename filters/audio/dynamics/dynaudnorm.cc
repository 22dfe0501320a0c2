#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "audio/dynamics/gain_smoother.h"
#include "audio/dynamics/magnitudes.h"
#include "audio/speakers.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "fgraph/sample_queue.h"

namespace fgraph {
namespace {

// Stands in for a level of 0, which gains are divided by.
constexpr double kFaint = std::numeric_limits<double>::epsilon();

// Close to `value` where that is small, and never beyond `bound`.
double SoftLimit(double value, double bound) {
  return bound * std::erf(value / (2 * std::numbers::inv_sqrtpi * bound));
}

// The bound, up to 1, with which SoftLimit() takes full scale to `peak`.
double BoundFor(double peak) {
  double low = peak;
  double high = 1;
  for (int i = 0; i < 40; ++i) {
    const double middle = (low + high) / 2;
    (SoftLimit(1, middle) <= peak ? low : high) = middle;
  }
  return low;
}

// Makes each sample `change(sample, x)`, where x goes evenly from `from` to `to`. `in` and `out`
// may be the same.
template <class Change>
void Ramp(std::span<const double> in, std::span<double> out, double from, double to,
          Change change) {
  const int count = static_cast<int>(in.size());
  const double slope = (to - from) / count;
  for (int n = 0; n < count; ++n) out[n] = change(in[n], from + (slope * (n + 1)));
}

// Cuts the sound into blocks, finds the gain that would bring each to the target, and applies those
// gains smoothed over the blocks before and after.
class DynamicNormalizer final : public Filter {
 public:
  DynamicNormalizer() {
    AddInput({.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput({.type = MediaType::kAudio});
    const auto add = [&](std::string_view names, auto* value, std::string_view help) -> Option& {
      return options().Add(names, value, help).Runtime();
    };
    add("framelen|f", &block_ms_, "Milliseconds in each block that is measured.").Range(10, 8000);
    add("gausssize|g", &window_,
        "How many blocks the gain is smoothed over, made odd. Sound with fewer is not amplified.")
        .Range(3, 301);
    add("peak|p", &peak_, "The peak to aim for, as a share of full scale.").Range(0, 1);
    add("maxgain|m", &max_gain_, "The gain that is approached but never passed.").Range(1, 100);
    add("targetrms|r", &rms_, "The RMS level to aim for, as far as the peak allows; 0 for none.")
        .Range(0, 1);
    add("coupling|n", &coupled_, "Whether all channels have the same gain, keeping their balance.");
    add("correctdc|c", &remove_offset_, "Whether to take away any constant offset first.");
    add("altboundary|b", &hold_at_ends_,
        "Whether the start and the end have their full gain. Otherwise it goes from and to 1.");
    add("compress|s", &crest_,
        "Softly clips peaks first, at so many times the RMS level; 0 for not at all.")
        .Range(0, 30);
    add("threshold|t", &threshold_, "Blocks whose peak is no more than this are not amplified.")
        .Range(0, 1);
    add("channels|h", &speakers_, "The channels to change. The rest pass.");
    add("overlap|o", &overlap_, "The share of each block that is also in the next.").Range(0, 1);
    options().Refuse("curve|v", "set the target with peak, targetrms and maxgain");
    AddEnableOption();
  }

 private:
  struct Channel {
    std::optional<double> offset;
    std::optional<double> clip_level;
    std::vector<double> recent;  // With overlap, the block that ends with the latest samples.
    std::optional<GainSmoother> smoother;
    std::optional<double> gain;  // At the end of what has been pushed.
  };
  struct Waiting {
    Frame parked;
    bool enabled;
    std::vector<GainSmoother::Wish> wishes;  // Of each channel.
  };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBLP});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    channels_.resize(input().format().channel_layout.channels);
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    if (std::exchange(smoothed_over_, window_ | 1) == (window_ | 1)) return absl::OkStatus();
    for (Channel& channel : channels_) {
      channel.smoother.emplace(smoothed_over_, !hold_at_ends_ && !channel.gain);
    }
    std::vector<std::vector<GainSmoother::Wish>> again;
    again.reserve(waiting_.size());
    for (const Waiting& block : waiting_) again.push_back(block.wishes);
    for (const auto& wishes : again) FGRAPH_RETURN_IF_ERROR(Smooth(wishes));
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    queue_.Push(std::move(frame), input().format().time_base);
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    const std::int64_t pushed = output().frame_count();
    while (output().frame_count() == pushed && !cancelled()) {
      if (queue_.size() < Hop() && input().Request() != Flow::kEnd) break;
      if (!queue_.empty()) {
        FGRAPH_RETURN_IF_ERROR(TakeBlock());
      } else if (waiting_.empty()) {
        return Flow::kEnd;
      } else {
        FGRAPH_RETURN_IF_ERROR(channels_[0].gain ? ImagineBlock() : PassUnamplified());
      }
    }
    return Flow::kProgress;
  }

  int BlockSize() const {
    const auto size = std::lrint(input().format().sample_rate * (block_ms_ / 1000.0));
    return static_cast<int>(std::max<std::int64_t>(size + (size % 2), 2));
  }
  int Hop() const {
    return std::max(static_cast<int>(std::lrint(BlockSize() * (1 - overlap_))), 1);
  }
  bool Changes(int channel) const {
    return speakers_.Has(input().format().channel_layout, channel);
  }

  absl::Status TakeBlock() {
    const int count = static_cast<int>(std::min<std::int64_t>(Hop(), queue_.size()));
    FGRAPH_ASSIGN_OR_RETURN(Frame block, queue_.Take(count, output()));
    const bool enabled = Enabled(Seconds(block.info().pts, input().format().time_base), taken_++);
    if (enabled) {
      FGRAPH_ASSIGN_OR_RETURN(block, Condition(std::move(block)));
    }
    const std::vector<GainSmoother::Wish> wishes = Measure(block);
    FGRAPH_ASSIGN_OR_RETURN(block, input().Park(std::move(block)));
    waiting_.push_back({std::move(block), enabled, wishes});
    return Smooth(wishes);
  }

  // What follows the end is taken to be at the target already, or else to be silent.
  absl::Status ImagineBlock() {
    const double level = hold_at_ends_ ? kFaint : (rms_ > 0 ? std::min(peak_, rms_) : peak_);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame made,
                            output().NewFrame(FrameShape::Of(output().format(), Hop())));
    for (int c = 0; c < made.channels(); ++c) {
      const double offset = remove_offset_ ? channels_[c].offset.value_or(0) : 0;
      double swing = -level;
      for (double& sample : made.mutable_samples<double>(c)) sample = offset + (swing = -swing);
    }
    FGRAPH_ASSIGN_OR_RETURN(const Frame block, Condition(std::move(made)));
    return Smooth(Measure(block));
  }

  absl::Status PassUnamplified() {
    if (output().frame_count() == 0) {
      Log(LogLevel::kWarning,
          Cat("the sound is not amplified, as it has only ", waiting_.size(), " of the ",
              smoothed_over_,
              " blocks that the gain is smoothed over; lower framelen or gausssize"));
    }
    output().Push(std::move(waiting_.front().parked));
    waiting_.pop_front();
    return absl::OkStatus();
  }

  // Takes away the offset and clips the peaks, if that is asked for.
  absl::StatusOr<Frame> Condition(Frame frame) {
    if (!remove_offset_ && crest_ == 0) return frame;
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame block, output().NewFrame(frame.shape()));
    block.info() = frame.info();
    // Moves `value` by `pace` toward `now`, and gives what it was.
    const auto follow = [](std::optional<double>& value, double now, double pace) {
      const double before = value && std::isfinite(*value) ? *value : now;
      value = std::lerp(before, now, pace);
      return before;
    };
    std::vector<double> powers;
    for (int c = 0; c < block.channels(); ++c) {
      const std::span<double> samples = block.mutable_samples<double>(c);
      const std::span<const double> in = frame.samples<double>(c);
      if (remove_offset_ && Changes(c)) {
        const double before = follow(channels_[c].offset, MeanOf(in), 0.1);
        Ramp(in, samples, before, *channels_[c].offset, std::minus<>());
      } else {
        std::ranges::copy(in, samples.begin());
      }
      powers.push_back(MeanSquareOf(samples));
    }
    if (coupled_) std::ranges::fill(powers, MeanOf(powers));
    for (int c = 0; c < block.channels() && crest_ > 0; ++c) {
      if (!Changes(c)) continue;
      const double level = std::clamp(crest_ * std::sqrt(powers[c]), kFaint, 1.0);
      const double before = follow(channels_[c].clip_level, level, 1.0 / 3);
      Ramp(block.samples<double>(c), block.mutable_samples<double>(c), BoundFor(before),
           BoundFor(*channels_[c].clip_level), SoftLimit);
    }
    return block;
  }

  std::vector<GainSmoother::Wish> Measure(const Frame& block) {
    std::vector<double> peaks;
    std::vector<double> powers;
    for (int c = 0; c < block.channels(); ++c) {
      std::span<const double> samples = block.samples<double>(c);
      if (Hop() < BlockSize()) {
        std::vector<double>& recent = channels_[c].recent;
        recent.insert(recent.end(), samples.begin(), samples.end());
        recent.erase(recent.begin(),
                     recent.end() - std::min<std::ptrdiff_t>(BlockSize(), std::ssize(recent)));
        samples = recent;
      }
      peaks.push_back(std::max(PeakOf(samples), kFaint));
      powers.push_back(rms_ > 0 ? MeanSquareOf(samples) : 0);
    }
    if (coupled_) {
      std::ranges::fill(peaks, std::ranges::max(peaks));
      std::ranges::fill(powers, MeanOf(powers));
    }
    std::vector<GainSmoother::Wish> wishes;
    for (int c = 0; c < block.channels(); ++c) {
      double gain = peak_ / peaks[c];
      if (powers[c] > 0) gain = std::min(gain, rms_ / std::sqrt(powers[c]));
      wishes.push_back({SoftLimit(gain, max_gain_), peaks[c] > threshold_});
    }
    return wishes;
  }

  // Pushes the oldest block, if the wishes of the newest decide its gain.
  absl::Status Smooth(std::span<const GainSmoother::Wish> wishes) {
    std::vector<double> gains;
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      if (const auto gain = channels_[c].smoother->Add(wishes[c])) gains.push_back(*gain);
    }
    if (gains.empty()) return absl::OkStatus();
    Waiting oldest = std::move(waiting_.front());
    waiting_.pop_front();
    FGRAPH_ASSIGN_OR_RETURN(const Frame frame, input().MakeReadable(std::move(oldest.parked)));
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame block, output().NewFrameLike(frame));
    for (int c = 0; c < block.channels(); ++c) {
      Channel& channel = channels_[c];
      const double before = channel.gain.value_or(channel.smoother->initial_gain());
      channel.gain = gains[c];
      const bool changes = oldest.enabled && Changes(c);
      Ramp(frame.samples<double>(c), block.mutable_samples<double>(c), changes ? before : 1,
           changes ? gains[c] : 1, std::multiplies<>());
    }
    output().Push(std::move(block));
    return absl::OkStatus();
  }

  int block_ms_ = 500;
  int window_ = 31;
  double peak_ = 0.95;
  double max_gain_ = 10;
  double rms_ = 0;
  bool coupled_ = true;
  bool remove_offset_ = false;
  bool hold_at_ends_ = false;
  double crest_ = 0;
  double threshold_ = 0;
  Speakers speakers_;
  double overlap_ = 0;

  SampleQueue queue_;
  std::int64_t taken_ = 0;
  std::deque<Waiting> waiting_;
  std::vector<Channel> channels_;
  int smoothed_over_ = 0;
};

}  // namespace

void RegisterDynaudnorm(Registry& registry) {
  registry
      .Add<DynamicNormalizer>("dynaudnorm",
                              "Raise quiet passages, with a gain that changes slowly.")
      .Example("[0:a]dynaudnorm=framelen=100:gausssize=7:maxgain=5",
               "Levels speech quickly, amplifying it up to five times.");
}

}  // namespace fgraph
