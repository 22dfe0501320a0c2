// The transitions that move pixels.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

#include "video/mixing/transitions.h"

namespace fgraph::transitions {
namespace {

constexpr int kNowhere = Displacement::kNowhere;

// Asks `source(i, length, way)` about each place on both axes.
template <class Source>
Displacement OnBothAxes(const Moment& now, Source source) {
  const auto along = [&](int length, int way) {
    std::vector<int> sources(length);
    for (int i = 0; i < length; ++i) sources[i] = source(i, length, way);
    return sources;
  };
  return {along(now.size.width, now.way_x), along(now.size.height, now.way_y)};
}

// The pictures meet at an edge that crosses the frame. Each moves with the edge, or stays still.
Layers Push(const Moment& now, bool a_moves, bool b_moves) {
  const auto layer = [&](bool is_b, bool moves) {
    return OnBothAxes(now, [&](int i, int length, int way) {
      if (way == 0) return i;
      const int in_b = i + (way * static_cast<int>(now.remaining * static_cast<float>(length)));
      if ((in_b >= 0 && in_b < length) != is_b) return kNowhere;
      return moves ? (in_b + length) % length : i;
    });
  };
  return {layer(/*is_b=*/false, a_moves), layer(/*is_b=*/true, b_moves)};
}

// How far place `i` is from the middle, from -0.5 to 0.5.
float FromMiddle(int i, int length) {
  return (static_cast<float>(i) / static_cast<float>(length)) - 0.5F;
}

template <class Sample>
void Gather(const Sample* from, std::span<const int> sources, Sample* to) {
#pragma GCC unroll 8
  for (const int source : sources) *to++ = from[source];
}

}  // namespace

void Displace(const Displacement& how, const Frame& from, WritableFrame& to, int begin, int end) {
  const auto first = std::ranges::find_if(how.columns, [](int x) { return x != kNowhere; });
  const std::span<const int> sources(first, std::find(first, how.columns.end(), kNowhere));
  if (sources.empty()) return;
  const bool in_one_piece = std::ranges::adjacent_find(sources, [](int x, int next) {
                              return next != x + 1;
                            }) == sources.end();
  const auto left = first - how.columns.begin();
  const int step = from.layout().planes[0].step;

  for (int p = 0; p < from.plane_count(); ++p) {
    const ConstPlane in = from.plane(p);
    const Plane out = to.mutable_plane(p);
    for (int y = begin; y < end; ++y) {
      const int row = how.rows[y];
      if (row == kNowhere) continue;
      std::uint8_t* start = out.row(y) + (left * step);
      if (in_one_piece) {
        std::memcpy(start, in.row(row) + (sources[0] * step), sources.size() * step);
      } else if (y > begin && row == how.rows[y - 1]) {
        std::memcpy(start, start - out.stride, sources.size() * step);
      } else if (step == 1) {
        Gather(in.row(row), sources, start);
      } else {
        Gather(in.row<std::uint16_t>(row), sources, out.row<std::uint16_t>(y) + left);
      }
    }
  }
}

Layers Slide(const Moment& now) { return Push(now, /*a_moves=*/true, /*b_moves=*/true); }
Layers Cover(const Moment& now) { return Push(now, /*a_moves=*/false, /*b_moves=*/true); }
Layers Reveal(const Moment& now) { return Push(now, /*a_moves=*/true, /*b_moves=*/false); }

Layers Squeeze(const Moment& now) {
  const auto squeezed = [&](int i, int length, int way) {
    if (way == 0) return i;
    const float offset = FromMiddle(i, length);
    // As in ffmpeg, the first line of `a` is left in the middle at the very end.
    if (now.remaining == 0) return offset == 0 ? 0 : kNowhere;
    const float place = 0.5F + (offset / now.remaining);
    if (place < 0 || place > 1) return kNowhere;
    return static_cast<int>(std::lrint(place * static_cast<float>(length - 1)));
  };
  return {OnBothAxes(now, squeezed), OnBothAxes(now, [](int i, int, int) { return i; })};
}

Displacement Zoom(const Moment& now) {
  const float shown = SmoothStep(0.5F, 1, now.remaining);
  return OnBothAxes(now, [&](int i, int length, int /*way*/) {
    const float place = 0.5F + (FromMiddle(i, length) * shown);
    return static_cast<int>(std::ceil(place * static_cast<float>(length - 1)));
  });
}

Displacement Pixelize(const Moment& now) {
  // Blocks grow in steps, to a twentieth of the shorter side.
  const float growth = std::ceil(std::min(now.remaining, 1 - now.remaining) * 50) / 50;
  const float block =
      2 * growth * static_cast<float>(std::min(now.size.width, now.size.height)) / 20;
  return OnBothAxes(now, [&](int i, int length, int /*way*/) {
    if (block == 0) return i;
    const float middle = (std::floor(static_cast<float>(i) / block) + 0.5F) * block;
    return std::min(static_cast<int>(middle), length - 1);
  });
}

}  // namespace fgraph::transitions
