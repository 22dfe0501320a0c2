// Arithmetic on timestamps, which may be missing or absurdly large.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "fgraph/frame.h"

namespace fgraph {

inline constexpr std::int64_t kMaxTicks = std::numeric_limits<std::int64_t>::max();

// `a + b`, held within ±kMaxTicks; kNoTime if either is.
inline std::int64_t AddTicks(std::int64_t a, std::int64_t b) {
  if (a == kNoTime || b == kNoTime) return kNoTime;
  return b >= 0 ? std::min(a, kMaxTicks - b) + b : std::max(a, -kMaxTicks - b) + b;
}

// `a - b`, likewise.
inline std::int64_t SubtractTicks(std::int64_t a, std::int64_t b) {
  return b == kNoTime ? kNoTime : AddTicks(a, -b);
}

// Like Rescale(), but what would overflow is held within ±kMaxTicks.
inline std::int64_t RescaleTicks(std::int64_t ticks, Rational from, Rational to,
                                 Rounding rounding = Rounding::kNearest) {
  const std::int64_t rescaled = Rescale(ticks, from, to, rounding);
  if (rescaled != kNoTime || ticks == kNoTime) return rescaled;
  return ticks > 0 ? kMaxTicks : -kMaxTicks;
}

// Follows a stream, and says when its latest frame starts and ends. A frame without a timestamp
// starts where the one before it ended, or at 0.
class FrameClock {
 public:
  FrameClock() = default;
  // Its times count ticks of `unit`.
  FrameClock(const StreamFormat& format, Rational unit)
      : time_base_(format.time_base), frame_rate_(format.frame_rate), unit_(unit) {}

  void Advance(const Frame& frame) {
    const std::int64_t pts = frame.info().pts;
    const std::int64_t start = pts != kNoTime ? RescaleTicks(pts, time_base_, unit_) : end_;
    const std::int64_t gap = SubtractTicks(start, start_);
    start_ = start;
    end_ = AddTicks(start, std::max<std::int64_t>(DurationOf(frame, gap), 1));
  }

  // kNoTime before the first frame.
  std::int64_t start() const { return start_; }
  // 0 before the first frame.
  std::int64_t end() const { return end_; }

 private:
  std::int64_t DurationOf(const Frame& frame, std::int64_t fallback) const {
    if (frame.type() == MediaType::kAudio) {
      return RescaleTicks(frame.sample_count(), {1, frame.shape().sample_rate}, unit_);
    }
    if (frame.info().duration > 0) return RescaleTicks(frame.info().duration, time_base_, unit_);
    return frame_rate_.known() ? RescaleTicks(1, frame_rate_.inverse(), unit_) : fallback;
  }

  Rational time_base_;
  Rational frame_rate_;
  Rational unit_;
  std::int64_t start_ = kNoTime;
  std::int64_t end_ = 0;
};

}  // namespace fgraph
