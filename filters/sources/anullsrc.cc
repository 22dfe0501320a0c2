#include <cstdint>

#include "audio/samples.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/source.h"

namespace fgraph {
namespace {

class Silence final : public AudioSource {
 public:
  Silence() {
    options().Add("channel_layout|cl", &layout_, "The channels to make.");
    options().Add("sample_rate|r", &sample_rate_, "Samples a second.").Range(1, kMaxSampleRate);
    options()
        .Add("nb_samples|n", &frame_samples_, "How many samples each frame has.")
        .Range(1, kMaxFrameSamples);
    options().Add("duration|d", &duration_, "How long it lasts; negative for ever.");
  }

 private:
  absl::Status Init() override {
    SetDuration(duration_);
    return absl::OkStatus();
  }

  // The sample format is left to whatever follows.
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleRates{sample_rate_});
    query.SetAll(ChannelLayouts{layout_});
    return absl::OkStatus();
  }

  absl::StatusOr<int> FrameSamples(std::int64_t /*first*/) override { return frame_samples_; }

  absl::Status Generate(std::int64_t /*first*/, WritableFrame& frame) override {
    FillSilence(frame);
    return absl::OkStatus();
  }

  ChannelLayout layout_ = ChannelLayout::Default(2);
  int sample_rate_ = 44100;
  int frame_samples_ = 1024;
  Duration duration_ = {-1};
};

}  // namespace

void RegisterAnullsrc(Registry& registry) {
  registry.Add<Silence>("anullsrc", "Make silence.")
      .Example("anullsrc=channel_layout=stereo:sample_rate=48000:duration=5",
               "Make five seconds of silence.");
}

}  // namespace fgraph
