#include "media/time_window.h"

#include <algorithm>

extern "C" {
#include <libavutil/common.h>
}

namespace fgraph::internal {

TimeWindow::TimeWindow(MediaType type, const Settings& settings) : settings_(settings) {
  AddInput({.type = type, .min_perms = Perms::kNone});
  AddOutput({.type = type});
  SetReach({});
}

absl::Status TimeWindow::Configure() {
  StreamFormat& format = output().mutable_format();
  unit_ = format.type() == MediaType::kAudio ? Rational{1, format.sample_rate} : format.time_base;
  if (format.type() == MediaType::kAudio) format.time_base = unit_;
  format.endless = format.endless && !settings_.length;
  return absl::OkStatus();
}

absl::StatusOr<Flow> TimeWindow::RequestFrame(int /*output*/) {
  if (input().Request() != Flow::kEnd) return Flow::kProgress;
  const std::int64_t end = Rescale(input().end_time(), input().format().time_base, unit_);
  output().End(end == kNoTime ? end : av_sat_add64(end, settings_.shift.ticks(unit_)));
  return Flow::kEnd;
}

absl::Status TimeWindow::FilterFrame(int /*input*/, Frame frame) {
  const bool audio = frame.type() == MediaType::kAudio;
  std::int64_t time = Rescale(frame.info().pts, input().format().time_base, unit_);
  if (time == kNoTime) time = next_;
  next_ = av_sat_add64(time, audio ? frame.sample_count() : frame.info().duration);

  // Once it has begun, time may run back.
  const bool begun = output().frame_count() > 0;
  const std::int64_t start = settings_.start && !begun ? settings_.start->ticks(unit_) : kNoTime;
  if (audio ? next_ <= start : time < start) return absl::OkStatus();
  const std::int64_t first = std::max(time, start);
  if (!begun) {
    const std::int64_t length = settings_.length ? settings_.length->ticks(unit_) : INT64_MAX;
    const std::int64_t origin = settings_.start ? start : 0;
    end_ = av_sat_add64(first, length);
    last_start_ = settings_.from_first_frame ? end_ : std::min(end_, av_sat_add64(origin, length));
    if (!settings_.length) end_ = last_start_ = INT64_MAX;
  }

  const std::int64_t shift = settings_.shift.ticks(unit_);
  if (first < last_start_) {
    if (audio) {
      FGRAPH_RETURN_IF_ERROR(frame.CropSamples(static_cast<int>(first - time),
                                               static_cast<int>(std::min(next_, end_) - first)));
    }
    frame.info().pts = av_sat_add64(first, shift);
    output().Push(std::move(frame));
  }
  if (first >= last_start_) {
    output().End(av_sat_add64(first, shift));
  } else if (audio && next_ >= end_) {
    output().End(av_sat_add64(end_, shift));
  }
  return absl::OkStatus();
}

}  // namespace fgraph::internal
