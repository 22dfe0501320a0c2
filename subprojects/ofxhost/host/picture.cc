#include "ofxhost/picture.h"

#include <cstring>

#include "ofxhost/coordinates.h"

namespace ofxhost {
namespace {

std::size_t AlignedRow(PixelFormat format, const RectI& bounds) {
  constexpr std::size_t kAlignment = 64;
  const std::size_t bytes = static_cast<std::size_t>(bounds.width()) * format.pixel_bytes();
  return (bytes + kAlignment - 1) / kAlignment * kAlignment;
}

}  // namespace

int PixelFormat::channels() const {
  if (components == Components::kAlpha) return 1;
  return components == Components::kRgb ? 3 : 4;
}

int PixelFormat::sample_bytes() const {
  if (depth == Depth::kByte) return 1;
  return depth == Depth::kFloat ? 4 : 2;
}

Picture Picture::Crop(const RectI& area) const {
  const RectI part = Intersect(bounds, area);
  return {format, part, part.empty() ? data : at(part.x1, part.y1), row_bytes, owner};
}

Picture Picture::Lines(Field field) const {
  const int parity = field == Field::kUpper ? 1 : 0;
  const int first = bounds.y1 + ((bounds.y1 ^ parity) & 1);
  const int count = (bounds.y2 - first + 1) / 2;
  return {format,
          {bounds.x1, first >> 1, bounds.x2, (first >> 1) + count},
          count > 0 ? at(bounds.x1, first) : data,
          2 * row_bytes,
          owner};
}

std::size_t BytesFor(PixelFormat format, const RectI& bounds) {
  return AlignedRow(format, bounds) * bounds.height();
}

Picture Lay(PixelFormat format, const RectI& bounds, std::shared_ptr<void> memory) {
  auto* data = static_cast<std::uint8_t*>(memory.get());
  return {format, bounds, data, static_cast<std::ptrdiff_t>(AlignedRow(format, bounds)),
          std::move(memory)};
}

void ClearOutside(const Picture& picture, const RectI& keep) {
  const RectI& all = picture.bounds;
  const RectI kept = Intersect(all, keep);
  if (kept == all) return;
  const auto clear = [&](int y, int from, int to) {
    std::memset(picture.at(from, y), 0,
                static_cast<std::size_t>(to - from) * picture.format.pixel_bytes());
  };
  for (int y = all.y1; y < all.y2; ++y) {
    const bool crosses = y >= kept.y1 && y < kept.y2;
    clear(y, all.x1, crosses ? kept.x1 : all.x2);
    if (crosses) clear(y, kept.x2, all.x2);
  }
}

void Convert(const Picture& from, const Picture& to) {
  const RectI both = Intersect(from.bounds, to.bounds);
  for (int y = both.y1; y < both.y2; ++y) {
    ConvertRow({from.format, {from.at(both.x1, y)}}, {to.format, {to.at(both.x1, y)}},
               both.width());
  }
}

}  // namespace ofxhost
