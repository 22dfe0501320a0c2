// OpenFX's coordinates in space and time.
#pragma once

#include <algorithm>
#include <cstdint>

#include "ofxhost/types.h"

namespace ofxhost {

struct Point {
  double x = 0;
  double y = 0;
};

// In canonical coordinates: square pixels at full scale.
struct Project {
  Point extent;  // Of the whole output, from the origin.
  Point size;    // Of the part that holds imagery.
  Point offset;  // Of that part.
  double pixel_aspect = 1;

  Point NormalisedSize(Point size_fraction) const {
    return {size_fraction.x * size.x, size_fraction.y * size.y};
  }
  Point NormalisedPosition(Point fraction) const {
    return {(fraction.x * size.x) + offset.x, (fraction.y * size.y) + offset.y};
  }
};

// How an image's pixels lie on the canonical plane.
struct Raster {
  double pixel_aspect = 1;
  double scale = 1;
  double field_scale = 1;  // 0.5 for a single field at half height.

  // The pixels that cover `region`. Infinite sides stay so.
  RectI ToPixels(const RectD& region) const;
  RectD ToCanonical(const RectI& pixels) const;
};

template <class T>
ofx::Rect<T> Intersect(const ofx::Rect<T>& a, const ofx::Rect<T>& b) {
  const ofx::Rect<T> both = {std::max(a.x1, b.x1), std::max(a.y1, b.y1), std::min(a.x2, b.x2),
                             std::min(a.y2, b.y2)};
  return both.empty() ? ofx::Rect<T>() : both;
}

// `region` with its infinite sides taken from `limit`.
RectI Bounded(const RectI& region, const RectI& limit);

// How a clip's frames lie in effect time, which counts output frames from 0.
struct Timing {
  double start = 0;  // The effect time of the clip's frame 0.
  double clip_rate = 1;
  double output_rate = 1;

  // Where `time` falls in the clip, in its frames.
  double Position(double time) const { return (time - start) * clip_rate / output_rate; }
  std::int64_t FrameAt(double time) const;
  bool InSecondField(double time) const;
  // The effect times of the first and last of so many frames.
  Range FrameRange(std::int64_t count) const;
};

// The frame that holds a position, allowing for rounding just below it.
std::int64_t FloorFrame(double position);

}  // namespace ofxhost
