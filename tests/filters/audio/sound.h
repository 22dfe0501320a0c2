// Sound whose every sample is known, for the audio filters' tests.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "fgraph/testing/assertions.h"

namespace fgraph::testing {

// Planar floats in frames of `sizes` that follow one another from sample `start`.
inline Clip Sound(const std::vector<int>& sizes,
                  const std::function<double(int channel, int sample)>& value,
                  std::int64_t start = 0, int rate = 8000, ChannelLayout layout = kMono) {
  Clip clip = {Audio(AV_SAMPLE_FMT_FLTP, rate, layout)};
  int position = 0;
  for (const int size : sizes) {
    WritableFrame frame = WritableFrame::Allocate(FrameShape::Of(clip.format, size)).value();
    for (int c = 0; c < layout.channels; ++c) {
      int n = position;
      for (float& sample : frame.mutable_samples<float>(c))
        sample = static_cast<float>(value(c, n++));
    }
    frame.info().pts = start + position;
    clip.frames.push_back(std::move(frame));
    position += size;
  }
  return clip;
}

// Mono at 8000 Hz, with every sample at `level`.
inline Clip Level(double level, const std::vector<int>& sizes, std::int64_t start = 0) {
  return Sound(sizes, [level](int, int) { return level; }, start);
}

inline std::vector<int> Sizes(const Clip& clip) {
  std::vector<int> sizes;
  sizes.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) sizes.push_back(frame.sample_count());
  return sizes;
}

// Whether there are as many `values` as `wanted`, each within `tolerance`.
inline ::testing::AssertionResult Near(const std::vector<double>& values,
                                       const std::vector<double>& wanted, double tolerance = 1e-6) {
  if (values.size() != wanted.size()) {
    return ::testing::AssertionFailure() << values.size() << " values, not " << wanted.size();
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::abs(values[i] - wanted[i]) <= tolerance) continue;
    return ::testing::AssertionFailure()
           << "value " << i << " is " << values[i] << ", not " << wanted[i];
  }
  return ::testing::AssertionSuccess();
}

// The first sample of each frame of floats.
inline std::vector<double> Levels(const Clip& clip) {
  std::vector<double> levels;
  levels.reserve(clip.frames.size());
  for (const Frame& frame : clip.frames) levels.push_back(frame.samples<float>(0)[0]);
  return levels;
}

}  // namespace fgraph::testing
