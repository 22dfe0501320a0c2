#include "media/shortest.h"

#include <algorithm>

extern "C" {
#include <libavutil/common.h>
}

namespace fgraph::internal {
namespace {

// What would last no longer than this after rounding is left out.
constexpr std::int64_t kRoundingMicroseconds = 2;

}  // namespace

int Shortest::AddStream(MediaType type) {
  lanes_.emplace_back();
  AddInput({.type = type});
  AddOutput({.type = type});
  return input_count() - 1;
}

absl::Status Shortest::QueryFormats(FormatQuery& query) {
  for (int i = 0; i < input_count(); ++i) {
    const auto share = [&](const auto& list) {
      query.Set(input(i), list);
      query.Set(output(i), list);
    };
    if (input(i).type() == MediaType::kVideo) share(PixelFormats::Any());
    if (input(i).type() != MediaType::kAudio) continue;
    share(SampleFormats::Any());
    share(SampleRates::Any());
    share(ChannelLayouts::Any());
  }
  return absl::OkStatus();
}

absl::Status Shortest::Configure() {
  bool endless = true;
  for (int i = 0; i < input_count(); ++i) endless = endless && input(i).format().endless;
  for (int i = 0; i < input_count(); ++i) {
    output(i).mutable_format() = input(i).format();
    output(i).mutable_format().endless = endless;
  }
  return absl::OkStatus();
}

absl::StatusOr<Flow> Shortest::RequestFrame(int /*output*/) {
  int soonest = -1;
  for (int i = 0; i < input_count(); ++i) {
    Lane& lane = lanes_[i];
    if (!output(i).open()) {
      input(i).Close();
    } else if (lane.next) {
      if (soonest < 0 || lane.end < lanes_[soonest].end) soonest = i;
    } else if (input(i).Request() == Flow::kEnd) {
      cut_ = std::min(cut_, lane.end);
      output(i).End();
    } else {
      return Flow::kProgress;
    }
  }
  if (soonest >= 0) FGRAPH_RETURN_IF_ERROR(Pass(soonest));
  return Flow::kProgress;
}

absl::Status Shortest::FilterFrame(int input_index, Frame frame) {
  const StreamFormat& format = input(input_index).format();
  const FrameInfo& info = frame.info();
  Lane& lane = lanes_[input_index];
  lane.start = info.pts == kNoTime ? lane.end : Rescale(info.pts, format.time_base, kMicroseconds);
  std::int64_t length = Rescale(info.duration, format.time_base, kMicroseconds);
  if (frame.type() == MediaType::kAudio) {
    length = Rescale(frame.sample_count(), {1, format.sample_rate}, kMicroseconds);
  } else if (length <= 0 && format.frame_rate.known()) {
    length = Rescale(1, format.frame_rate.inverse(), kMicroseconds);
  }
  lane.end = av_sat_add64(lane.start, length);
  lane.next = std::move(frame);
  return absl::OkStatus();
}

absl::Status Shortest::Pass(int index) {
  Lane& lane = lanes_[index];
  Frame frame = std::move(lane.next);
  const std::int64_t room = av_sat_sub64(cut_, lane.start);
  bool wanted = room > kRoundingMicroseconds;
  if (wanted && lane.end > cut_ && frame.type() == MediaType::kAudio) {
    const std::int64_t samples = Rescale(room, kMicroseconds, {1, frame.shape().sample_rate});
    wanted = samples > 0;
    if (wanted && samples < frame.sample_count()) {
      FGRAPH_RETURN_IF_ERROR(frame.CropSamples(0, static_cast<int>(samples)));
    }
  }
  if (wanted) output(index).Push(std::move(frame));
  if (!wanted || lane.end >= cut_) output(index).End();
  return absl::OkStatus();
}

}  // namespace fgraph::internal
