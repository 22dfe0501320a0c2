#include "video/color/palette/palette_map.h"

#include <algorithm>
#include <climits>
#include <tuple>

namespace fgraph {
namespace {

constexpr int Square(int x) { return x * x; }

// A squared distance and an index in one number, whose least is the first of the nearest.
constexpr int Ranked(int distance, int index) { return (distance * kPaletteSize) + index; }

}  // namespace

PaletteMap::PaletteMap(const Palette& palette, AlphaRule rule)
    : palette_(palette),
      exact_below_(rule.graded ? 255 : 0),
      cell_candidates_(1 << (kTableBits - kCellBits)),
      table_(std::make_unique_for_overwrite<std::uint8_t[]>(1 << kTableBits)) {
  // An invisible entry must not stand for a visible colour, whatever the threshold.
  const auto transparent = [&](Argb color) {
    return !rule.graded && Level(color, kAlpha) < std::max(rule.threshold, 1);
  };
  std::ranges::sort(palette_, {}, [&](Argb color) {
    return std::tuple(transparent(color), rule.graded ? color : color & ~kOpaque, color);
  });
  if (transparent(palette_.back())) hidden_below_ = rule.threshold;

  for (int i = 0; i < kPaletteSize; ++i) {
    const Argb color = palette_[i];
    // The first is needed even if all are transparent.
    if (i > 0 && (color == palette_[i - 1] || transparent(color))) continue;
    candidates_.push_back({{Level(color, kBlue), Level(color, kGreen), Level(color, kRed)},
                           rule.graded ? Square(255 - Level(color, kAlpha)) : 0,
                           i});
  }
}

void PaletteMap::Shortlist(const std::vector<Candidate>& candidates, const Point& color, int side,
                           std::vector<Candidate>& shortlist) {
  const Point low = {color[0] & -side, color[1] & -side, color[2] & -side};
  // In half levels, from the cube's centre.
  const auto from_centre = [&](const Candidate& each) {
    int distance = 4 * each.handicap;
    for (int c = 0; c < 3; ++c) distance += Square((2 * (each.color[c] - low[c])) - (side - 1));
    return distance;
  };
  const Candidate* best = nullptr;
  int least = INT_MAX;
  for (const Candidate& each : candidates) {
    const int distance = from_centre(each);
    best = distance < least ? &each : best;
    least = std::min(least, distance);
  }
  // The difference of two squared distances is linear, so a rival does best at a corner.
  shortlist.clear();
  for (const Candidate& rival : candidates) {
    int lead = best->handicap - rival.handicap;
    for (int c = 0; c < 3; ++c) {
      const int corner = low[c] + (rival.color[c] > best->color[c] ? side - 1 : 0);
      lead += Square(best->color[c] - corner) - Square(rival.color[c] - corner);
    }
    if (lead >= 0) shortlist.push_back(rival);
  }
}

void PaletteMap::FillBlock(std::uint32_t place, const Point& color) {
  constexpr int kSide = 1 << (kBlockBits / 3);
  constexpr int kColors = 1 << kBlockBits;
  // By channel, how far each colour of a block lies from the first.
  static constexpr auto kOffsets = [] {
    std::array<std::array<int, kColors>, 3> offsets = {};
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < kColors; ++i) offsets[c][i] = ((i >> c) & 1) | ((i >> (c + 2)) & 2);
    }
    return offsets;
  }();

  std::vector<Candidate>& in_cell = cell_candidates_[place >> kCellBits];
  if (in_cell.empty()) Shortlist(candidates_, color, 1 << (kCellBits / 3), in_cell);
  Shortlist(in_cell, color, kSide, block_candidates_);
  std::array<int, kColors> ranks = {};
  ranks.fill(INT_MAX);
  for (const Candidate& each : block_candidates_) {
    Point gap = {};
    for (int c = 0; c < 3; ++c) gap[c] = (color[c] & -kSide) - each.color[c];
    for (int i = 0; i < kColors; ++i) {
      int distance = each.handicap;
      for (int c = 0; c < 3; ++c) distance += Square(gap[c] + kOffsets[c][i]);
      ranks[i] = std::min(ranks[i], Ranked(distance, each.index));
    }
  }
  std::uint8_t* block = &table_[place >> kBlockBits << kBlockBits];
  for (int i = 0; i < kColors; ++i) block[i] = ranks[i] & (kPaletteSize - 1);
  filled_[place >> kBlockBits] = true;
}

int PaletteMap::NearestTranslucent(int red, int green, int blue, int alpha) const {
  int rank = INT_MAX;
  for (int i = 0; i < kPaletteSize; ++i) {
    const Argb entry = palette_[i];
    const int distance = Square(Level(entry, kRed) - red) + Square(Level(entry, kGreen) - green) +
                         Square(Level(entry, kBlue) - blue) + Square(Level(entry, kAlpha) - alpha);
    rank = std::min(rank, Ranked(distance, i));
  }
  return rank % kPaletteSize;
}

}  // namespace fgraph
