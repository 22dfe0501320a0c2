#include <cstdint>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// Keeps the samples, and so stretches time.
class SetRate final : public Filter {
 public:
  SetRate() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    options()
        .Add("sample_rate|r", &rate_, "The rate at which the samples are to be played.")
        .Range(1, kMaxSampleRate);
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(output(), SampleRates{rate_});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (counts_samples()) output().mutable_format().time_base = {1, rate_};
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    output().End(Stretch(input().end_time()));
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    CopyRows(frame, out, 0, 1);
    out.info().pts = Stretch(frame.info().pts);
    output().Push(std::move(out));
    return absl::OkStatus();
  }

  bool counts_samples() const {
    return input().format().time_base == Rational{1, input().format().sample_rate};
  }

  std::int64_t Stretch(std::int64_t ticks) const {
    if (counts_samples()) return ticks;
    return RescaleTicks(ticks, {1, rate_}, {1, input().format().sample_rate});
  }

  int rate_ = 44'100;
};

}  // namespace

void RegisterAsetrate(Registry& registry) {
  registry
      .Add<SetRate>("asetrate", "Play the same samples at another rate, changing speed and pitch.")
      .Example("[0:a]aresample=48000,asetrate=48000*1.25,aresample=48000",
               "Make the sound a quarter faster and higher.");
}

}  // namespace fgraph
