#include "fgraph/source.h"

#include <algorithm>
#include <limits>

namespace fgraph {

VideoSource::VideoSource() {
  AddOutput();
  options().Add("size|s", &size_, "The size of the picture.");
  options().Add("rate|r", &rate_, "Frames a second.");
  options().Add("duration|d", &duration_, "How long it lasts; negative for ever.");
  options()
      .Add("sar", &sample_aspect_, "The sample aspect ratio.")
      .Range(0, std::numeric_limits<int>::max());
}

absl::Status VideoSource::PreConfigure() {
  StreamFormat& format = output().mutable_format();
  format.width = size_.width;
  format.height = size_.height;
  format.sample_aspect = sample_aspect_;
  format.frame_rate = rate_;
  format.time_base = rate_.inverse();
  format.endless = duration_.microseconds < 0;
  return absl::OkStatus();
}

absl::StatusOr<Flow> VideoSource::RequestFrame(int /*output*/) {
  const std::int64_t number = output().frame_count();
  if (duration_.microseconds >= 0 &&
      Rescale(number, rate_.inverse(), kMicroseconds) >= duration_.microseconds) {
    output().End(number);
    return Flow::kEnd;
  }
  FGRAPH_ASSIGN_OR_RETURN(
      Frame frame, skimming() ? absl::StatusOr<Frame>(output().NewFrame()) : Generate(number));
  frame.info().pts = number;
  frame.info().duration = 1;
  frame.info().key_frame = true;
  frame.info().picture_type = 'I';
  output().Push(std::move(frame));
  return Flow::kProgress;
}

AudioSource::AudioSource() { AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew}); }

void AudioSource::SetDuration(Duration duration) {
  duration_ = duration;
  output().mutable_format().endless = duration.microseconds < 0;
}

absl::Status AudioSource::PreConfigure() {
  SetDuration(duration_);
  return absl::OkStatus();
}

absl::StatusOr<int> AudioSource::FrameSamples(std::int64_t /*first*/) { return 1024; }

absl::StatusOr<Flow> AudioSource::RequestFrame(int /*output*/) {
  const StreamFormat& format = output().format();
  const Rational sample = {1, format.sample_rate};
  const std::int64_t total = duration_.microseconds < 0 ? kNoTime : duration_.ticks(sample);
  if (total != kNoTime && next_ >= total) return Flow::kEnd;

  FGRAPH_ASSIGN_OR_RETURN(int count, FrameSamples(next_));
  if (total != kNoTime) count = static_cast<int>(std::min<std::int64_t>(count, total - next_));
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(count));
  frame.info().pts = Rescale(next_, sample, format.time_base);
  FGRAPH_RETURN_IF_ERROR(Generate(next_, frame));
  output().Push(std::move(frame));
  next_ += count;
  return Flow::kProgress;
}

}  // namespace fgraph
