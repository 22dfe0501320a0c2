#include <soundtouch/SoundTouch.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

static_assert(std::is_same_v<soundtouch::SAMPLETYPE, float>, "SoundTouch must be built for floats");

// SoundTouch splices pieces of the input, each moved a little to where it best continues the last.
// Its own choice of length, up to 90 ms, would blur the timing of speech against the picture.
constexpr int kPieceMs = 40;
constexpr int kSearchMs = 15;
constexpr int kCrossfadeMs = 8;
constexpr int kMostSampleRate = 192'000;
constexpr int kFrameSamples = 4096;

// SoundTouch for any number of channels, in groups of as many as it takes. All give equally many
// samples, since where a piece is taken from does not change its length.
class Stretcher {
 public:
  Stretcher(int channels, int sample_rate) : channels_(channels) {
    for (int first = 0; first < channels; first += SOUNDTOUCH_MAX_CHANNELS) {
      auto& group = *groups_.emplace_back(std::make_unique<soundtouch::SoundTouch>());
      group.setChannels(std::min(channels - first, SOUNDTOUCH_MAX_CHANNELS));
      // It refuses higher rates, so there it is told of longer times instead.
      const int slower = (sample_rate + kMostSampleRate - 1) / kMostSampleRate;
      group.setSampleRate(std::max(sample_rate / slower, 1000));
      group.setSetting(SETTING_SEQUENCE_MS, kPieceMs * slower);
      group.setSetting(SETTING_SEEKWINDOW_MS, kSearchMs * slower);
      group.setSetting(SETTING_OVERLAP_MS, kCrossfadeMs * slower);
      group.setSetting(SETTING_USE_QUICKSEEK, 1);
      // The pitch stays, so nothing can alias. Clearing takes away that filter's delay.
      group.setSetting(SETTING_USE_AA_FILTER, 0);
      group.clear();
    }
  }

  void SetTempo(double tempo) {
    for (const auto& group : groups_) group->setTempo(tempo);
  }

  void Put(std::span<const float> interleaved) {
    const std::size_t count = interleaved.size() / channels_;
    if (groups_.size() == 1) return groups_[0]->putSamples(interleaved.data(), count);
    const float* first = interleaved.data();
    for (const auto& group : groups_) {
      const std::size_t width = group->numChannels();
      scratch_.resize(count * width);
      CopyChannels(first, channels_, scratch_.data(), width, width, count);
      group->putSamples(scratch_.data(), count);
      first += width;
    }
  }
  void PutSilence(int count) { Put(std::vector<float>(count * channels_)); }

  // Fills `interleaved`, with no more than are ready().
  void Take(std::span<float> interleaved) {
    const std::size_t count = interleaved.size() / channels_;
    float* first = interleaved.data();
    for (const auto& group : groups_) {
      const std::size_t width = group->numChannels();
      scratch_.resize(count * width);
      group->receiveSamples(groups_.size() == 1 ? first : scratch_.data(), count);
      if (groups_.size() > 1) CopyChannels(scratch_.data(), width, first, channels_, width, count);
      first += width;
    }
  }
  void Skip(int count) {
    for (const auto& group : groups_) group->receiveSamples(count);
  }

  int ready() const { return static_cast<int>(groups_[0]->numSamples()); }
  int unprocessed() const { return static_cast<int>(groups_[0]->numUnprocessedSamples()); }

 private:
  static void CopyChannels(const float* from, std::size_t from_step, float* to, std::size_t to_step,
                           std::size_t width, std::size_t count) {
    for (std::size_t n = 0; n < count; ++n)
      std::copy_n(from + (n * from_step), width, to + (n * to_step));
  }

  std::size_t channels_;
  std::vector<std::unique_ptr<soundtouch::SoundTouch>> groups_;
  std::vector<float> scratch_;
};

class AudioTempo final : public Filter {
 public:
  AudioTempo() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("tempo", &tempo_, "How many times as fast to play: 2 halves the length.")
        .Range(0.5, 100)
        .Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_FLT});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    output().mutable_format().time_base = {1, input().format().sample_rate};
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (input().frame_count() == 1) {
      first_pts_ =
          RescaleTicks(frame.info().pts, input().format().time_base, output().format().time_base);
    }
    due_ += frame.sample_count() / tempo_;
    if (!stretcher_ && tempo_ == 1) {
      Push(std::move(frame));
      return absl::OkStatus();
    }
    if (!stretcher_) Start();
    if (tempo_ != tempo_in_use_) {
      // The new tempo also applies to the samples that are waiting.
      due_ += stretcher_->unprocessed() * ((1 / tempo_) - (1 / tempo_in_use_));
      stretcher_->SetTempo(tempo_in_use_ = tempo_);
    }
    stretcher_->Put(frame.samples<float>(0));
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    const std::int64_t owed = std::llround(due_) - pushed_;
    if (owed <= 0 || Ready() == 0) {
      if (input().Request() != Flow::kEnd) return Flow::kProgress;
      if (owed <= 0) {
        output().End();
        return Flow::kEnd;
      }
      while (Ready() == 0) stretcher_->PutSilence(kFrameSamples);
    }
    const auto count = static_cast<int>(std::min<std::int64_t>({owed, Ready(), kFrameSamples}));
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(count));
    stretcher_->Take(frame.mutable_samples<float>(0));
    Push(std::move(frame));
    return Flow::kProgress;
  }

  void Start() {
    const StreamFormat& format = input().format();
    stretcher_ = std::make_unique<Stretcher>(format.channel_layout.channels, format.sample_rate);
    stretcher_->SetTempo(tempo_in_use_ = tempo_);
    // SoundTouch has each piece begin on time, and a piece plays at its own speed. For its middle
    // to be on time instead, slowed sound must start later, and hastened sound sooner.
    const double half_piece = format.sample_rate * (kPieceMs / 2000.0);
    if (tempo_ < 1) {
      stretcher_->PutSilence(static_cast<int>(half_piece * (1 - tempo_)));
    } else {
      to_skip_ = static_cast<int>(half_piece * (1 - (1 / tempo_)));
    }
  }

  int Ready() {
    const int count = std::min(to_skip_, stretcher_->ready());
    stretcher_->Skip(count);
    to_skip_ -= count;
    return stretcher_->ready();
  }

  void Push(Frame frame) {
    frame.info().pts = AddTicks(first_pts_, pushed_);
    pushed_ += frame.sample_count();
    output().Push(std::move(frame));
  }

  double tempo_ = 1;

  std::unique_ptr<Stretcher> stretcher_;  // None until the tempo is other than 1.
  double tempo_in_use_ = 1;
  int to_skip_ = 0;
  std::int64_t first_pts_ = kNoTime;
  double due_ = 0;  // How many samples the input so far is to become.
  std::int64_t pushed_ = 0;
};

}  // namespace

void RegisterAtempo(Registry& registry) {
  registry.Add<AudioTempo>("atempo", "Play the sound faster or slower, at the same pitch.")
      .Example("[0:v]setpts=PTS/1.5;[0:a]atempo=1.5",
               "Plays the picture and the sound one and a half times as fast.");
}

}  // namespace fgraph
