#include "fgraph/audio_sync_filter.h"

#include <algorithm>
#include <utility>

namespace fgraph {

AudioSyncFilter::AudioSyncFilter() { AddOutput({.type = MediaType::kAudio}); }

InputPad AudioSyncFilter::AddSyncedInput(std::string name) {
  return AddInput({.type = MediaType::kAudio,
                   .name = std::move(name),
                   .min_perms = Perms::kRead | Perms::kPreserve});
}

absl::Status AudioSyncFilter::PreConfigure() {
  queues_ = std::vector<SampleQueue>(input_count());
  for (int i = 1; i < input_count(); ++i) {
    if (input(i).format().sample_rate != input().format().sample_rate) {
      return Failed("its inputs must be negotiated to one sample rate");
    }
    if (!input(i).format().endless) output().mutable_format().endless = false;
  }
  return absl::OkStatus();
}

absl::StatusOr<Flow> AudioSyncFilter::RequestFrame(int /*output*/) {
  // The first queue holds at most one frame, which the others are filled to match.
  std::int64_t count = std::max<std::int64_t>(queues_[0].size(), 1);
  for (int i = 0; i < input_count() && count > 0; ++i) {
    if (queues_[i].size() >= count) continue;
    if (input(i).Request() != Flow::kEnd) return Flow::kProgress;
    count = queues_[i].size();
  }
  if (count == 0) {
    output().End();
    return Flow::kEnd;
  }
  FGRAPH_RETURN_IF_ERROR(Emit(static_cast<int>(count)));
  return Flow::kProgress;
}

absl::Status AudioSyncFilter::FilterFrame(int index, Frame frame) {
  queues_[index].Push(std::move(frame), input(index).format().time_base);
  return absl::OkStatus();
}

absl::Status AudioSyncFilter::Emit(int count) {
  for (SampleQueue& queue : queues_) {
    FGRAPH_ASSIGN_OR_RETURN(Frame run, queue.Take(count, output()));
    runs_.push_back(std::move(run));
  }
  const std::int64_t pts = runs_[0].info().pts;
  const Rational time_base = input().format().time_base;
  absl::StatusOr<Frame> result = Enabled(Seconds(pts, time_base), output().frame_count())
                                     ? Combine(runs_)
                                     : std::move(runs_[0]);
  runs_.clear();
  FGRAPH_RETURN_IF_ERROR(result.status());
  result->info().pts = Rescale(pts, time_base, output().format().time_base);
  output().Push(*std::move(result));
  return absl::OkStatus();
}

}  // namespace fgraph
