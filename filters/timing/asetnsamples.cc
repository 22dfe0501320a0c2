#include <algorithm>
#include <cstdint>
#include <utility>

#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/sample_queue.h"

namespace fgraph {
namespace {

class SetFrameSamples final : public Filter {
 public:
  SetFrameSamples() {
    AddInput({.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("nb_out_samples|n", &length_, "How many samples each frame has.")
        .Range(1, kMaxFrameSamples)
        .Runtime();
    options().Add("pad|p", &pad_, "Fill the last frame up with silence.").Runtime();
    AddEnableOption();
  }

 private:
  absl::Status Configure() override { return OptionsChanged(); }

  absl::Status OptionsChanged() override {
    const int most = kMaxFrameSamples / input().format().channel_layout.channels;
    if (length_ <= most) return absl::OkStatus();
    return InvalidOption("nb_out_samples", Cat("a frame of ", input().format().channel_layout,
                                               " may have at most ", most, " samples"));
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (queue_.size() < (enabled_ ? length_ : 1)) {
      if (input().Request() != Flow::kEnd) return Flow::kProgress;
      if (queue_.empty()) {
        output().End();
        return Flow::kEnd;
      }
      if (pad_) {
        FGRAPH_ASSIGN_OR_RETURN(WritableFrame silence,
                                output().NewFrame(length_ - static_cast<int>(queue_.size())));
        FillSilence(silence);
        queue_.Push(std::move(silence), input().format().time_base);
      }
    }
    const std::int64_t count =
        enabled_ ? std::min<std::int64_t>(length_, queue_.size()) : queue_.contiguous();
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, queue_.Take(static_cast<int>(count), output()));
    output().Push(std::move(frame));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Rational time_base = input().format().time_base;
    enabled_ = Enabled(Seconds(frame.info().pts, time_base), input().frame_count() - 1);
    queue_.Push(std::move(frame), time_base);
    return absl::OkStatus();
  }

  int length_ = 1024;
  bool pad_ = true;

  SampleQueue queue_;
  bool enabled_ = true;  // At the latest frame.
};

}  // namespace

void RegisterAsetnsamples(Registry& registry) {
  registry.Add<SetFrameSamples>("asetnsamples", "Cut the audio into frames of one length.")
      .Example("[0:a]asetnsamples=n=64:p=0,volume=t:eval=frame",
               "Have a gain that is worked out for each frame change in fine steps.");
}

}  // namespace fgraph
