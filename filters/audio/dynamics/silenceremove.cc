#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "audio/backlog.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

enum class Detection : std::uint8_t { kMean, kRms, kMedian, kPeakToPeak, kDeviation };
enum class Channels : std::uint8_t { kAny, kAll };
enum class Timestamps : std::uint8_t { kWrite, kCopy };

// The sums of the last so many values of each channel.
class MovingSums {
 public:
  MovingSums() = default;
  MovingSums(int channels, std::int64_t length)
      : size_(channels * length), sums_(channels), lap_sums_(channels) {}

  // `value(c)` is the next value of channel c.
  template <class Value>
  void Add(Value value) {
    const std::size_t channels = sums_.size();
    if (next_ == ring_.size()) ring_.resize(next_ + channels);
    for (std::size_t c = 0; c < channels; ++c) {
      const double added = value(c);
      sums_[c] += added - (full_ ? ring_[next_ + c] : 0);
      lap_sums_[c] += added;
      ring_[next_ + c] = added;
    }
    next_ += channels;
    if (next_ < size_) return;
    // Starting afresh sheds rounding errors, which would keep silence from summing to 0.
    for (std::size_t c = 0; c < channels; ++c) sums_[c] = std::exchange(lap_sums_[c], 0);
    next_ = 0;
    full_ = true;
  }

  void Clear() {
    std::ranges::fill(sums_, 0);
    std::ranges::fill(lap_sums_, 0);
    next_ = 0;
    full_ = false;
  }

  // Their total; or what that would be if every channel were like the quietest.
  double Total(Channels which) const {
    return which == Channels::kAny ? std::accumulate(sums_.begin(), sums_.end(), 0.0)
                                   : std::ranges::min(sums_) * static_cast<double>(sums_.size());
  }

 private:
  std::size_t size_ = 0;
  std::vector<double> ring_;
  std::size_t next_ = 0;
  bool full_ = false;
  std::vector<double> sums_;
  std::vector<double> lap_sums_;  // Of the ring up to `next_`.
};

// Skips until sound starts, then copies until it stops, and perhaps does so again. Positions count
// the samples of the input.
class SilenceRemove final : public Filter {
 public:
  SilenceRemove() {
    AddInput({.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("start_periods", &start_.periods,
             "Which stretch of sound the output starts with: 1 trims the silence before the first, "
             "and 0 trims nothing.")
        .Range(0, 9000);
    Declare("start", start_, "How long sound must last to count. Shorter sounds are trimmed too.",
            "How much to keep of the silence before the sound.");
    options()
        .Add("stop_periods", &stop_.periods,
             "At which pause the output ends; 0 for none. If negative, that pause is cut out and "
             "the search for sound starts again, so -1 removes every pause.")
        .Range(-9000, 9000);
    Declare("stop", stop_, "How long silence must last to count as a pause.",
            "How much to keep of a pause, up to stop_duration.");
    options().AddChoice("detection", &detection_,
                        {{"peak", Detection::kMean, "The mean of the samples' magnitudes."},
                         {"avg", Detection::kMean, "The same."},
                         {"rms", Detection::kRms, "The root of the mean of their squares."},
                         {"median", Detection::kMedian, "Not supported."},
                         {"ptp", Detection::kPeakToPeak, "Not supported."},
                         {"dev", Detection::kDeviation, "Not supported."}},
                        "What the level of a window is.");
    options()
        .Add("window", &window_, "How much of the latest sound the level is measured over.")
        .Range(0, 100);
    options().AddChoice("timestamp", &timestamps_,
                        {{"write", Timestamps::kWrite, "Follow on from the start of the input."},
                         {"copy", Timestamps::kCopy, "Stay as they were, leaving gaps."}},
                        "What the times of the remaining samples do.");
  }

 private:
  // What makes the output start, or stop.
  struct Edge {
    int periods = 0;
    Duration duration;
    double threshold = 0;
    Duration margin;
    Channels channels = Channels::kAny;

    // The same in samples, and as a sum over the window.
    std::int64_t least_run = 0;
    std::int64_t margin_samples = 0;
    double silent_sum = 0;
  };
  enum class State : std::uint8_t { kSkipping, kCopying, kStopped };
  struct Span {
    std::int64_t begin;
    std::int64_t end;
  };

  void Declare(std::string_view prefix, Edge& edge, std::string_view duration_help,
               std::string_view margin_help) {
    constexpr double kMostSeconds = std::numeric_limits<std::int32_t>::max() / 1e6;
    options().Add(Cat(prefix, "_duration"), &edge.duration, duration_help).Range(0, kMostSeconds);
    options()
        .Add(Cat(prefix, "_threshold"), &edge.threshold,
             "The greatest level that is silence: a share of full scale, or decibels as in -50dB.")
        .Range(0, std::numeric_limits<double>::max())
        .Runtime();
    options().Add(Cat(prefix, "_silence"), &edge.margin, margin_help).Range(0, kMostSeconds);
    options()
        .AddChoice(Cat(prefix, "_mode"), &edge.channels,
                   {{"any", Channels::kAny, "The channels together pass the threshold."},
                    {"all", Channels::kAll, "They would even if all were like the quietest."}},
                   "What counts as sound, where there are several channels.")
        .Runtime();
  }

  absl::Status Init() override {
    if (detection_ == Detection::kMean || detection_ == Detection::kRms) return absl::OkStatus();
    return InvalidOption("detection", "not supported: use rms or avg");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_DBL,
                               AV_SAMPLE_FMT_DBLP});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    held_.emplace(input(), output());
    sums_ = MovingSums(input().format().channel_layout.channels, WindowSize());
    state_ = start_.periods > 0 ? State::kSkipping : State::kCopying;
    armed_ = state_ == State::kSkipping;
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    for (Edge* edge : {&start_, &stop_}) {
      edge->least_run = std::max<std::int64_t>(edge->duration.ticks(sample()), 1);
      edge->margin_samples = edge->margin.ticks(sample());
      edge->silent_sum = static_cast<double>(WindowSize()) *
                         std::pow(edge->threshold, detection_ == Detection::kRms ? 2 : 1);
    }
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (input().frame_count() == 1) first_pts_ = frame.info().pts;
    const std::int64_t end = position_ + frame.sample_count();
    if (av_get_packed_sample_fmt(frame.shape().sample_format) == AV_SAMPLE_FMT_FLT) {
      Listen<float>(frame);
    } else {
      Listen<double>(frame);
    }
    position_ = end;
    if (state_ == State::kCopying) {
      Keep(position_ - run_);
      // As in ffmpeg, a long silence then counts as a pause for each stop_duration that it lasts.
      armed_ |= run_ > 0;
    } else {
      Drop(state_ == State::kStopped ? position_ : position_ - run_ - start_.margin_samples);
    }
    FGRAPH_RETURN_IF_ERROR(held_->Push(std::move(frame)));
    FGRAPH_RETURN_IF_ERROR(PushWhatIsKept());
    if (state_ == State::kStopped) input().Close();
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (state_ == State::kCopying) Keep(position_);
    FGRAPH_RETURN_IF_ERROR(PushWhatIsKept());
    output().End();
    return Flow::kEnd;
  }

  template <class Sample>
  void Listen(const Frame& frame) {
    const bool planar = frame.plane_count() > 1;
    const std::size_t step = planar ? 1 : frame.channels();
    absl::InlinedVector<const Sample*, 8> firsts;
    for (int c = 0; c < frame.channels(); ++c) {
      firsts.push_back(frame.samples<Sample>(planar ? c : 0).data() + (planar ? 0 : c));
    }
    const Sample* const* const channels = firsts.data();
    const bool squared = detection_ == Detection::kRms;
    for (int n = 0; n < frame.sample_count(); ++n) {
      if (state_ == State::kStopped || (state_ == State::kCopying && stop_.periods == 0)) return;
      sums_.Add([&](std::size_t c) {
        const double value = channels[c][n * step];
        return squared ? value * value : std::abs(value);
      });
      ++position_;
      const Edge& edge = state_ == State::kSkipping ? start_ : stop_;
      const bool sound = sums_.Total(edge.channels) > edge.silent_sum;
      if (sound != (state_ == State::kSkipping)) {
        run_ = 0;
        armed_ = true;
      } else if (++run_ >= edge.least_run) {
        CountRun(edge);
      }
    }
  }

  // Sound has lasted long enough while skipping, or silence while copying.
  void CountRun(const Edge& edge) {
    const std::int64_t begin = position_ - std::exchange(run_, 0);
    if (std::exchange(armed_, false)) ++periods_;
    if (periods_ < std::abs(edge.periods)) {
      if (state_ == State::kSkipping) Drop(position_);
      return;
    }
    periods_ = 0;
    if (state_ == State::kSkipping) {
      Drop(begin - edge.margin_samples);
      state_ = State::kCopying;
      return;
    }
    Keep(std::min(begin + edge.margin_samples, position_));
    Drop(position_);
    state_ = edge.periods < 0 ? State::kSkipping : State::kStopped;
    armed_ = true;
    sums_.Clear();
  }

  // These settle the fate of the samples before `end` that have none yet.
  void Drop(std::int64_t end) { decided_ = std::max(decided_, end); }
  void Keep(std::int64_t end) {
    if (end <= decided_) return;
    if (kept_.empty() || kept_.back().end != decided_) kept_.push_back({decided_, end});
    kept_.back().end = decided_ = end;
  }

  // Pushes or forgets the held samples that are decided, as views of the frames that they came in.
  absl::Status PushWhatIsKept() {
    for (std::int64_t at = position_ - held_->size(); at < decided_;) {
      const Span next = kept_.empty() ? Span{decided_, decided_} : kept_.front();
      const bool keep = at >= next.begin;
      const auto count = static_cast<int>(
          std::min<std::int64_t>((keep ? next.end : next.begin) - at, held_->contiguous()));
      FGRAPH_ASSIGN_OR_RETURN(Frame part, held_->Take(count));
      at += count;
      if (!keep) continue;
      if (at == next.end) kept_.pop_front();
      if (timestamps_ == Timestamps::kWrite) {
        part.info().pts =
            AddTicks(first_pts_, RescaleTicks(pushed_, sample(), input().format().time_base));
      }
      pushed_ += count;
      output().Push(std::move(part));
    }
    return absl::OkStatus();
  }

  Rational sample() const { return {1, input().format().sample_rate}; }
  std::int64_t WindowSize() const { return std::max<std::int64_t>(window_.ticks(sample()), 1); }

  Edge start_;
  Edge stop_;
  Detection detection_ = Detection::kRms;
  Duration window_ = {20'000};
  Timestamps timestamps_ = Timestamps::kWrite;

  MovingSums sums_;
  State state_ = State::kSkipping;
  std::int64_t position_ = 0;
  std::int64_t run_ = 0;  // How long that which would change the state has lasted.
  bool armed_ = false;    // Whether such a run is a new period, or more of the last.
  int periods_ = 0;

  std::optional<Backlog> held_;  // The samples up to `position_`.
  std::int64_t decided_ = 0;
  std::deque<Span> kept_;
  std::int64_t first_pts_ = kNoTime;
  std::int64_t pushed_ = 0;
};

}  // namespace

void RegisterSilenceremove(Registry& registry) {
  registry.Add<SilenceRemove>("silenceremove", "Cut silence from the start, the middle or the end.")
      .Example(
          "[0:a]silenceremove=start_periods=1:start_threshold=-50dB:stop_periods=-1:"
          "stop_duration=0.5:stop_threshold=-50dB:stop_silence=0.2",
          "Trims the start, and shortens every pause of half a second or more to 0.2 s.");
}

}  // namespace fgraph
