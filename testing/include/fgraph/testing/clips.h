// Made-up frames, and ways to look at frames.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph::testing {

inline constexpr ChannelLayout kMono = {1, 0b100};
inline constexpr ChannelLayout kStereo = {2, 0b11};

// 25 frames a second, with a tick for each, and square pixels.
FGRAPH_EXPORT StreamFormat Video(AVPixelFormat format = AV_PIX_FMT_YUV420P, int width = 32,
                                 int height = 24);
// A tick for each sample.
FGRAPH_EXPORT StreamFormat Audio(AVSampleFormat format = AV_SAMPLE_FMT_FLTP, int rate = 8000,
                                 ChannelLayout layout = kStereo);

// A whole stream.
struct Clip {
  StreamFormat format;
  std::vector<Frame> frames = {};
  std::int64_t end_time = kNoTime;
};

// Valid samples that depend on `seed` alone. Sound is within half of full scale.
FGRAPH_EXPORT Frame Noise(const FrameShape& shape, unsigned seed);
// `count` frames of noise that follow one another from time 0.
FGRAPH_EXPORT Clip NoiseClip(const StreamFormat& format, int count, unsigned seed = 1,
                             int frame_samples = 100);
// A picture of a `plain` format in which each component has one value.
FGRAPH_EXPORT Frame Solid(const StreamFormat& format, const std::vector<int>& components);

// A component (R, G, B or Y, U, V; then alpha) of the picture's pixel (x, y), in any integer
// format.
FGRAPH_EXPORT int Sample(const Frame& frame, int component, int x, int y);
// One channel of a clip, with full scale as 1.
FGRAPH_EXPORT std::vector<double> Channel(const Clip& clip, int channel);

// A hash of the shape and the samples.
FGRAPH_EXPORT std::uint64_t Digest(const Frame& frame);
FGRAPH_EXPORT std::vector<std::uint64_t> Digests(const Clip& clip);
FGRAPH_EXPORT std::vector<std::int64_t> Times(const Clip& clip);

}  // namespace fgraph::testing
