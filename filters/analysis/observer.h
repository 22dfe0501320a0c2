// What the filters that look at a stream, and pass it on, have in common.
#pragma once

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "fgraph/frame_filter.h"

namespace fgraph {

// Reads each frame, and changes at most its metadata.
class Observer : public FrameFilter {
 protected:
  explicit Observer(MediaType type) : FrameFilter(type) { DeclareReport(); }

  virtual void Observe(Frame& frame) = 0;

 private:
  absl::StatusOr<Frame> Process(Frame frame) final {
    Observe(frame);
    return frame;
  }
};

// A timestamp as ffmpeg's reports have it: in ticks, and in seconds to six figures.
inline std::string TicksText(std::int64_t ticks) { return ticks == kNoTime ? "NOPTS" : Cat(ticks); }
inline std::string SecondsText(std::int64_t ticks, Rational time_base) {
  if (ticks == kNoTime) return "NOPTS";
  return absl::StrFormat("%.6g", time_base.value() * static_cast<double>(ticks));
}

// The time so many ticks after `time`, and the ticks from one time to another. They are kNoTime if
// a time is, or if they would overflow.
inline std::int64_t TimeAfter(std::int64_t time, std::int64_t ticks) {
  std::int64_t sum = 0;
  const bool known = time != kNoTime && ticks != kNoTime;
  return known && !__builtin_add_overflow(time, ticks, &sum) ? sum : kNoTime;
}
inline std::int64_t TicksBetween(std::int64_t start, std::int64_t end) {
  return start == kNoTime ? kNoTime : TimeAfter(end, -start);
}

// When the sample of that number is heard, counting from the first of `frame`.
inline std::int64_t TimeOfSample(const Frame& frame, std::int64_t sample, Rational time_base) {
  return TimeAfter(frame.info().pts, Rescale(sample, {1, frame.shape().sample_rate}, time_base));
}

}  // namespace fgraph
