#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Numbers with spaces or '|' between them.
struct Weights {
  std::vector<double> values;

  // The last weight serves for any further inputs.
  double of(int input) const { return values[std::min<std::size_t>(input, values.size() - 1)]; }
};

absl::Status ParseValue(std::string_view text, Weights* weights) {
  weights->values.clear();
  for (const std::string_view word : SplitList(text, " |")) {
    double& weight = weights->values.emplace_back();
    FGRAPH_RETURN_IF_ERROR(fgraph::ParseValue(word, &weight));
    if (!(std::abs(weight) <= std::numeric_limits<float>::max())) {
      return Invalid("'", word, "' is too large for a weight");
    }
  }
  if (weights->values.empty()) return Invalid("give a weight for each input, as in '1 0.5'");
  return absl::OkStatus();
}
std::string TypeName(const Weights* /*tag*/) { return "number list"; }
std::string ToString(const Weights& weights) { return fgraph::ToString(weights.values); }

// The samples that have come on one input and are not yet mixed.
class Track {
 public:
  int size() const { return size_; }
  // Whether it has samples, or may yet get some.
  bool playing() const { return size_ > 0 || !ended_; }

  void End() { ended_ = true; }

  void Append(Frame frame) {
    size_ += frame.sample_count();
    frames_.push_back(std::move(frame));
  }

  // Takes as many samples as `mix` has, and adds them to it at `gain`.
  template <class Sample>
  void AddTo(WritableFrame& mix, Sample gain) {
    const std::size_t step = mix.channels() / mix.plane_count();
    for (int done = 0; done < mix.sample_count();) {
      const Frame& frame = frames_.front();
      const int count = std::min(mix.sample_count() - done, frame.sample_count() - used_);
      for (int p = 0; p < mix.plane_count(); ++p) {
        const auto from = frame.samples<Sample>(p).subspan(used_ * step, count * step);
        const auto to = mix.mutable_samples<Sample>(p).subspan(done * step);
        for (std::size_t i = 0; i < from.size(); ++i) to[i] += from[i] * gain;
      }
      done += count;
      used_ += count;
      if (used_ == frame.sample_count()) {
        frames_.pop_front();
        used_ = 0;
      }
    }
    size_ -= mix.sample_count();
  }

 private:
  std::deque<Frame> frames_;
  int used_ = 0;  // Of the first frame.
  int size_ = 0;
  bool ended_ = false;
};

// Inputs are lined up by their first samples, whatever their timestamps. The output takes its
// frames and times from the first input while that lasts, and a frame is cut where an input ends,
// so that the gains are constant within it.
class Mix final : public Filter {
 public:
  Mix() {
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    options().Add("inputs", &inputs_, "How many inputs.").Range(1, kMaxPads);
    options().AddChoice("duration", &until_,
                        {{"longest", Until::kLongest, "When every input has ended."},
                         {"shortest", Until::kShortest, "When any input ends."},
                         {"first", Until::kFirst, "When the first input ends."}},
                        "When the mix ends.");
    options()
        .Add("dropout_transition", &transition_seconds_,
             "Seconds over which the other inputs grow louder when one ends.")
        .Range(0, std::numeric_limits<int>::max());
    options()
        .Add("weights", &weights_, "The gain of each input; the last serves for the rest.")
        .Runtime();
    options()
        .Add("normalize", &normalize_, "Divide by the sum of the weights of the inputs that play.")
        .Runtime();
  }

 private:
  enum class Until : std::uint8_t { kLongest, kShortest, kFirst };

  absl::Status Init() override {
    for (int i = 0; i < inputs_; ++i) {
      AddInput({.type = MediaType::kAudio,
                .name = Cat("input", i),
                .min_perms = Perms::kRead | Perms::kPreserve});
    }
    tracks_ = std::vector<Track>(inputs_);
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_DBL,
                               AV_SAMPLE_FMT_DBLP});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& format = output().mutable_format();
    format.time_base = {1, format.sample_rate};
    int endless = 0;
    for (int i = 0; i < inputs_; ++i) endless += input(i).format().endless ? 1 : 0;
    if (until_ != Until::kFirst)
      format.endless = endless >= (until_ == Until::kLongest ? 1 : inputs_);
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    if (std::ssize(weights_.values) > inputs_) {
      Log(LogLevel::kWarning, Cat("there are ", weights_.values.size(),
                                  " weights but inputs=", inputs_, "; the rest are unused"));
    }
    total_weight_ = 0;
    for (int i = 0; i < inputs_; ++i) total_weight_ += std::abs(weights_.of(i));
    divisor_ = PlayingWeight();
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    // Without the first input to set the length of a frame, any samples will do.
    const int wanted = std::max(tracks_[0].size(), 1);
    int count = std::numeric_limits<int>::max();
    int playing = 0;
    for (int i = 0; i < inputs_; ++i) {
      Track& track = tracks_[i];
      if (track.size() < wanted) {
        if (input(i).Request() != Flow::kEnd) return Flow::kProgress;
        track.End();
      }
      if (track.playing()) {
        count = std::min(count, track.size());
        ++playing;
      } else if (until_ == Until::kShortest || (until_ == Until::kFirst && i == 0)) {
        return End();
      }
    }
    if (playing == 0) return End();
    FGRAPH_RETURN_IF_ERROR(PushMix(count));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int index, Frame frame) override {
    // Where the first input is empty or has no times, another says when the mix starts.
    const bool sets_time = index == 0 || (next_pts_ == kNoTime && output().frame_count() == 0);
    if (sets_time && frame.info().pts != kNoTime) {
      next_pts_ =
          Rescale(frame.info().pts, input(index).format().time_base, output().format().time_base);
    }
    tracks_[index].Append(std::move(frame));
    return absl::OkStatus();
  }

  Flow End() {
    output().End();
    return Flow::kEnd;
  }

  double PlayingWeight() const {
    double sum = 0;
    for (int i = 0; i < inputs_; ++i) sum += tracks_[i].playing() ? std::abs(weights_.of(i)) : 0;
    return sum;
  }

  // Once an input has ended, the divisor sinks to the weight of those left. It loses the mean
  // weight of an input in each transition time.
  void LowerDivisor(int samples) {
    const double transition = transition_seconds_ * output().format().sample_rate;
    const double fall = transition > 0 ? total_weight_ / inputs_ * samples / transition : divisor_;
    divisor_ = std::max(divisor_ - fall, PlayingWeight());
  }

  double Gain(int index) const {
    return normalize_ && divisor_ > 0 ? weights_.of(index) / divisor_ : weights_.of(index);
  }

  template <class Sample>
  void AddTracks(WritableFrame& mix) {
    for (int i = 0; i < inputs_; ++i) {
      if (tracks_[i].playing()) tracks_[i].AddTo(mix, static_cast<Sample>(Gain(i)));
    }
  }

  absl::Status PushMix(int count) {
    LowerDivisor(count);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame mix, output().NewFrame(count));
    FillSilence(mix);
    if (av_get_packed_sample_fmt(mix.shape().sample_format) == AV_SAMPLE_FMT_FLT) {
      AddTracks<float>(mix);
    } else {
      AddTracks<double>(mix);
    }
    mix.info().pts = next_pts_;
    const bool countable =
        next_pts_ != kNoTime && next_pts_ <= std::numeric_limits<std::int64_t>::max() - count;
    next_pts_ = countable ? next_pts_ + count : kNoTime;
    output().Push(std::move(mix));
    return absl::OkStatus();
  }

  int inputs_ = 2;
  Until until_ = Until::kLongest;
  double transition_seconds_ = 2;
  Weights weights_ = {{1}};
  bool normalize_ = true;

  std::vector<Track> tracks_;
  double total_weight_ = 0;
  double divisor_ = 0;
  std::int64_t next_pts_ = kNoTime;
};

}  // namespace

void RegisterAmix(Registry& registry) {
  registry.Add<Mix>("amix", "Mix several audio streams into one.")
      .Example("[0:a][1:a]amix=duration=first:weights='1 0.25'",
               "Mix the second sound quietly under the first.");
}

}  // namespace fgraph
