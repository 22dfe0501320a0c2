// Pixels as OpenFX lays them out, and conversion between its layouts.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "ofxhost/types.h"

namespace ofxhost {

struct PixelFormat {
  Depth depth = Depth::kByte;
  Components components = Components::kRgba;

  int channels() const;
  int sample_bytes() const;
  int pixel_bytes() const { return channels() * sample_bytes(); }
  friend bool operator==(PixelFormat, PixelFormat) = default;
};

// A view of interleaved pixels.
struct Picture {
  PixelFormat format;
  RectI bounds;
  std::uint8_t* data = nullptr;  // The bottom left pixel.
  std::ptrdiff_t row_bytes = 0;  // To the row above. It may be negative.
  std::shared_ptr<void> owner = nullptr;

  std::uint8_t* at(int x, int y) const {
    return data + ((std::ptrdiff_t{y} - bounds.y1) * row_bytes) +
           ((std::ptrdiff_t{x} - bounds.x1) * format.pixel_bytes());
  }
  // The part within `area`, which may be nothing.
  Picture Crop(const RectI& area) const;
  // The lines of one field, with y halved.
  Picture Lines(Field field) const;
};

// The memory that Lay() needs.
std::size_t BytesFor(PixelFormat format, const RectI& bounds);
// A picture in that memory, with aligned rows that run upward.
Picture Lay(PixelFormat format, const RectI& bounds, std::shared_ptr<void> memory);

// Makes all that is outside `keep` transparent black.
void ClearOutside(const Picture& picture, const RectI& keep);

// One row of pixels: interleaved, or floats in a plane for each of R, G, B and A.
struct Row {
  PixelFormat format;
  std::array<std::uint8_t*, 4> planes = {};  // Only the first, if interleaved.
};

enum class AlphaChange : std::uint8_t { kNone, kPremultiply, kUnpremultiply };

// Missing alpha is 1 and missing colour is 0. Integers are rounded and clipped. The rows may be the
// same one, if their formats are. Colour under an alpha of 0 is not unpremultiplied.
void ConvertRow(const Row& from, const Row& to, int width, AlphaChange alpha = AlphaChange::kNone);

// Converts the part where both pictures are.
void Convert(const Picture& from, const Picture& to);

}  // namespace ofxhost
