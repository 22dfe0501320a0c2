// Base classes for filters that generate a stream.
#pragma once

#include <cstdint>

#include "fgraph/filter.h"

namespace fgraph {

// Pictures at a steady rate. The options `size`, `rate`, `duration` and `sar` come with it.
class FGRAPH_EXPORT VideoSource : public Filter {
 protected:
  VideoSource();

  // Picture `number`, counted from 0. The base class sets its time. It is not called while
  // skimming().
  virtual absl::StatusOr<Frame> Generate(std::int64_t number) = 0;

  // For Init(), and for changing a default.
  Size& size() { return size_; }

 private:
  absl::Status PreConfigure() final;
  absl::StatusOr<Flow> RequestFrame(int output) final;

  Size size_ = {320, 240};
  FrameRate rate_ = {{25, 1}};
  Duration duration_ = {-1};
  Rational sample_aspect_ = {1, 1};
};

// Sound, timed by its samples. QueryFormats() gives the format, rate and layout.
class FGRAPH_EXPORT AudioSource : public Filter {
 protected:
  AudioSource();

  // Fills `frame`, whose first sample is number `first` of the stream.
  virtual absl::Status Generate(std::int64_t first, WritableFrame& frame) = 0;

  // How many samples the frame that starts at `first` should have. By default, 1024.
  virtual absl::StatusOr<int> FrameSamples(std::int64_t first);

  // Ends the stream after that long. Call it by the end of Configure(); the default is never.
  void SetDuration(Duration duration);

 private:
  absl::Status PreConfigure() final;
  absl::StatusOr<Flow> RequestFrame(int output) final;

  Duration duration_ = {-1};
  std::int64_t next_ = 0;
};

}  // namespace fgraph
