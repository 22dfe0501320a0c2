#include "ofxhost/coordinates.h"

#include <climits>
#include <cmath>

namespace ofxhost {
namespace {

// A side that is a whole pixel but for rounding must not gain another.
constexpr double kEpsilon = 1e-6;

int Side(double canonical, double factor, bool upper) {
  if (std::isnan(canonical)) return 0;
  if (canonical <= INT_MIN || canonical >= INT_MAX) return canonical < 0 ? INT_MIN : INT_MAX;
  const double pixel = upper ? std::ceil((canonical * factor) - kEpsilon)
                             : std::floor((canonical * factor) + kEpsilon);
  return static_cast<int>(std::clamp<double>(pixel, INT_MIN, INT_MAX));
}

double Side(int pixel, double factor) {
  return pixel == INT_MIN || pixel == INT_MAX ? pixel : pixel / factor;
}

}  // namespace

RectI Raster::ToPixels(const RectD& region) const {
  const double across = scale / pixel_aspect;
  const double up = scale * field_scale;
  return {Side(region.x1, across, false), Side(region.y1, up, false), Side(region.x2, across, true),
          Side(region.y2, up, true)};
}

RectD Raster::ToCanonical(const RectI& pixels) const {
  const double across = scale / pixel_aspect;
  const double up = scale * field_scale;
  return {Side(pixels.x1, across), Side(pixels.y1, up), Side(pixels.x2, across),
          Side(pixels.y2, up)};
}

RectI Bounded(const RectI& region, const RectI& limit) {
  // Plugins do arithmetic on infinite regions, which leaves them merely enormous.
  constexpr int kFar = 1 << 28;
  return {region.x1 < -kFar ? limit.x1 : region.x1, region.y1 < -kFar ? limit.y1 : region.y1,
          region.x2 > kFar ? limit.x2 : region.x2, region.y2 > kFar ? limit.y2 : region.y2};
}

std::int64_t FloorFrame(double position) {
  constexpr double kFar = 0x1p53;
  return std::isnan(position)
             ? -1
             : static_cast<std::int64_t>(std::clamp(std::floor(position + kEpsilon), -kFar, kFar));
}

std::int64_t Timing::FrameAt(double time) const { return FloorFrame(Position(time)); }

bool Timing::InSecondField(double time) const { return FloorFrame(2 * Position(time)) % 2 != 0; }

Range Timing::FrameRange(std::int64_t count) const {
  return {start, start + (static_cast<double>(count - 1) * output_rate / clip_rate)};
}

}  // namespace ofxhost
