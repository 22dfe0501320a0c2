// Finding the entry of a palette that is nearest to a colour.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <memory>
#include <vector>

#include "video/color/palette/argb.h"

namespace fgraph {

// How alpha is matched.
struct AlphaRule {
  // Alpha counts toward distance like any other channel.
  bool graded = false;
  // Otherwise, pixels and entries with less than this are transparent, and the rest opaque.
  int threshold = 128;
};

// Distances are Euclidean, and of entries equally near the first is taken. The answers for opaque
// colours are kept in a table of them all, which is filled in a little at a time as it is needed.
class PaletteMap {
 public:
  PaletteMap(const Palette& palette, AlphaRule rule);

  // The same colours, sorted, and with the transparent one last, where GIF encoders look for it.
  const Palette& palette() const { return palette_; }

  // Whether a pixel with that alpha becomes the transparent entry, whatever its colour.
  bool Hides(int alpha) const { return alpha < hidden_below_; }
  static constexpr int kTransparentIndex = kPaletteSize - 1;

  // For a pixel that it does not hide.
  int Nearest(int red, int green, int blue, int alpha) {
    if (alpha < exact_below_) [[unlikely]] {
      return NearestTranslucent(red, green, blue, alpha);
    }
    const std::uint32_t place = (kSpread[red] << 2) | (kSpread[green] << 1) | kSpread[blue];
    if (!filled_[place >> kBlockBits]) [[unlikely]] {
      FillBlock(place, {blue, green, red});
    }
    return table_[place];
  }

 private:
  using Point = std::array<int, 3>;  // By channel.

  // The table interleaves the bits of the channels, so that every aligned cube of colours is one
  // run of it. A block, of side 4, is filled at once, and is one cache line. A cell has side 16.
  static constexpr int kTableBits = 24;
  static constexpr int kBlockBits = 6;
  static constexpr int kCellBits = 12;
  static constexpr std::array<std::uint32_t, 256> kSpread = [] {
    std::array<std::uint32_t, 256> spread = {};
    for (std::uint32_t level = 0; level < 256; ++level) {
      for (int bit = 0; bit < 8; ++bit) spread[level] |= ((level >> bit) & 1) << (3 * bit);
    }
    return spread;
  }();

  // An entry that opaque colours may become.
  struct Candidate {
    Point color = {};
    int handicap = 0;  // What its alpha adds to every squared distance.
    int index = 0;
  };

  // Sets `shortlist` to the `candidates` that may be nearest to some colour of the aligned cube of
  // that side round `color`.
  static void Shortlist(const std::vector<Candidate>& candidates, const Point& color, int side,
                        std::vector<Candidate>& shortlist);
  void FillBlock(std::uint32_t place, const Point& color);
  int NearestTranslucent(int red, int green, int blue, int alpha) const;

  Palette palette_;
  int hidden_below_ = 0;
  int exact_below_ = 0;
  std::vector<Candidate> candidates_;
  std::vector<std::vector<Candidate>> cell_candidates_;  // Empty until a cell is needed.
  std::vector<Candidate> block_candidates_;
  std::bitset<1 << (kTableBits - kBlockBits)> filled_;
  // Uninitialised, so that the pages which are never needed take no memory.
  std::unique_ptr<std::uint8_t[]> table_;
};

}  // namespace fgraph
