#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// Passes the sound on, and then silence: some, enough to reach a length, or for ever.
class AudioPad final : public Filter {
 public:
  AudioPad() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("packet_size", &frame_samples_, "How many samples each frame of silence has.")
        .Range(1, kMaxFrameSamples);
    options()
        .Add("pad_len", &pad_samples_, "How many samples to add; -1 for no such limit.")
        .Range(-1, static_cast<double>(kMaxTicks));
    options()
        .Add("whole_len", &whole_samples_, "The fewest samples in all; -1 for no such limit.")
        .Range(-1, static_cast<double>(kMaxTicks));
    options().Add("pad_dur", &pad_duration_, "How long a silence to add, in place of pad_len.");
    options().Add("whole_dur", &whole_duration_, "The least length, in place of whole_len.");
    AddEnableOption();
  }

 private:
  absl::Status Init() override {
    if (pad_samples_ < 0 || whole_samples_ < 0) return absl::OkStatus();
    return InvalidOption("whole_len", "give either this or pad_len, not both");
  }

  absl::Status Configure() override {
    const auto count = [&](std::optional<Duration> duration, std::int64_t& samples) {
      if (!duration || duration->microseconds < 0) return;
      samples = RescaleTicks(duration->microseconds, kMicroseconds, sample());
    };
    count(pad_duration_, pad_samples_);
    count(whole_duration_, whole_samples_);
    if (pad_samples_ >= 0 && whole_samples_ >= 0) {
      Log(LogLevel::kWarning, "the whole length is unused, as the length to add is given too");
    }
    if (pad_samples_ < 0 && whole_samples_ < 0 && !options().given("enable")) {
      output().mutable_format().endless = true;
    }
    clock_ = FrameClock(input().format(), sample());
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    const int most = kMaxFrameSamples / output().format().channel_layout.channels;
    const std::int64_t count = std::min<std::int64_t>({Padding() - padded_, frame_samples_, most});
    if (count <= 0) {
      if (padded_ > 0) output().End();
      return Flow::kEnd;
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(static_cast<int>(count)));
    FillSilence(frame);
    frame.info().pts =
        RescaleTicks(AddTicks(clock_.end(), padded_), sample(), output().format().time_base);
    padded_ += count;
    output().Push(std::move(frame));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    passed_ += frame.sample_count();
    enabled_ =
        Enabled(Seconds(frame.info().pts, input().format().time_base), input().frame_count() - 1);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // How many samples of silence follow the input.
  std::int64_t Padding() const {
    if (!enabled_) return 0;
    if (pad_samples_ >= 0) return pad_samples_;
    return whole_samples_ >= 0 ? whole_samples_ - passed_ : kMaxTicks;
  }

  Rational sample() const { return {1, input().format().sample_rate}; }

  int frame_samples_ = 4096;
  // These two come to hold the durations as well.
  std::int64_t pad_samples_ = -1;
  std::int64_t whole_samples_ = -1;
  std::optional<Duration> pad_duration_;
  std::optional<Duration> whole_duration_;

  FrameClock clock_;
  bool enabled_ = true;  // At the latest frame.
  std::int64_t passed_ = 0;
  std::int64_t padded_ = 0;
};

}  // namespace

void RegisterApad(Registry& registry) {
  registry.Add<AudioPad>("apad", "Add silence to the end of the audio.")
      .Example("apad=whole_dur=10", "Add silence until the sound is ten seconds long.");
}

}  // namespace fgraph
