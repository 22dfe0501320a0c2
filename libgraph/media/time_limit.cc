#include "media/time_limit.h"

#include <algorithm>

extern "C" {
#include <libavutil/common.h>
}

namespace fgraph::internal {

TimeLimit::TimeLimit(MediaType type, Duration limit, Side side) : limit_(limit), side_(side) {
  AddInput({.type = type});
  AddOutput({.type = type});
}

absl::Status TimeLimit::FilterFrame(int /*input*/, Frame frame) {
  const StreamFormat& format = input().format();
  const bool audio = format.type() == MediaType::kAudio;
  const Rational unit = audio ? Rational{1, format.sample_rate} : format.time_base;
  std::int64_t start = Rescale(frame.info().pts, format.time_base, unit);
  if (start == kNoTime) start = next_;
  next_ = av_sat_add64(start, audio ? frame.sample_count() : frame.info().duration);
  if (end_ == kNoTime) {
    const std::int64_t origin = side_ == Side::kInput ? start : std::min<std::int64_t>(start, 0);
    end_ = av_sat_add64(origin, limit_.ticks(unit));
  }

  if (start < end_) {
    if (audio && next_ > end_)
      FGRAPH_RETURN_IF_ERROR(frame.CropSamples(0, static_cast<int>(end_ - start)));
    output().Push(std::move(frame));
  }
  if (start >= end_ || (audio && next_ >= end_)) {
    output().End(Rescale(audio ? end_ : start, unit, format.time_base));
  }
  return absl::OkStatus();
}

}  // namespace fgraph::internal
