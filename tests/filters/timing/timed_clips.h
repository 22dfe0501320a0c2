// Clips whose frames can be told apart after they have been cut, repeated and joined.
#pragma once

#include <cstdint>
#include <vector>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {

using Ticks = std::vector<std::int64_t>;
using Numbers = std::vector<int>;

// Pictures at `times`, whose samples hold `first`, `first + 1`... They have no durations.
inline Clip Numbered(const Ticks& times, std::int64_t end_time, Rational time_base = {1, 25},
                     int first = 0) {
  Clip clip = {.format = Video(AV_PIX_FMT_GRAY8, 4, 2), .end_time = end_time};
  clip.format.time_base = time_base;
  for (const std::int64_t time : times) {
    clip.frames.push_back(Solid(clip.format, {first++}));
    clip.frames.back().info().pts = time;
  }
  return clip;
}

// `count` such pictures from time 0, a tick of 1/25 s each.
inline Clip Steady(int count, int first = 0) {
  Ticks times;
  times.reserve(count);
  for (int i = 0; i < count; ++i) times.push_back(i);
  Clip clip = Numbered(times, count, {1, 25}, first);
  for (Frame& frame : clip.frames) frame.info().duration = 1;
  return clip;
}

inline Clip Untimed(Clip clip) {
  for (Frame& frame : clip.frames) frame.info().pts = kNoTime;
  clip.end_time = kNoTime;
  return clip;
}

inline Numbers NumbersOf(const Clip& clip) {
  Numbers numbers;
  numbers.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) numbers.push_back(Sample(frame, 0, 0, 0));
  return numbers;
}

}  // namespace fgraph::testing
