// What the filters that look at a stream, and pass it on, have in common.
#pragma once

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "fgraph/frame_filter.h"
#include "timing/frame_clock.h"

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

// When the sample of that number is heard, counting from the first of `frame`.
inline std::int64_t TimeOfSample(const Frame& frame, std::int64_t sample, Rational time_base) {
  return AddTicks(frame.info().pts, Rescale(sample, {1, frame.shape().sample_rate}, time_base));
}

}  // namespace fgraph
