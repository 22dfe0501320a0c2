// Counting the colours of a stream in bounded memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "video/color/palette/argb.h"

namespace fgraph {

struct CountedColor {
  Argb color = 0;
  std::int64_t count = 0;
};

// It is exact up to kMaxColors. Whenever there are more, every channel loses a bit of precision.
class ColorHistogram {
 public:
  static constexpr std::size_t kMaxColors = 1 << 20;

  void Add(Argb color, std::int64_t count) {
    CountedColor& slot = SlotOf(Coarsened(color));
    const bool fresh = slot.count == 0;
    slot = {Coarsened(color), slot.count + count};
    if (fresh && ++size_ > slots_.size() / 2) MakeRoom();
  }

  // Says that the colour will soon be added.
  void Expect(Argb color) const { __builtin_prefetch(&slots_[Home(Coarsened(color))]); }

  // The colours counted so far, in no particular order. It then starts afresh.
  std::vector<CountedColor> Take();

 private:
  // The lost bits repeat the top ones, so that black, white and opacity stay exact.
  Argb Coarsened(Argb color) const {
    return (color & ~lost_mask_) | ((color >> (8 - lost_bits_)) & lost_mask_);
  }

  std::size_t Home(Argb color) const {
    constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    return (color * kGoldenRatio) >> (64 - slot_bits_);
  }

  CountedColor& SlotOf(Argb color) {
    std::size_t i = Home(color);
    while (slots_[i].color != color && slots_[i].count != 0) i = (i + 1) & (slots_.size() - 1);
    return slots_[i];
  }

  void MakeRoom();

  // A hash table that is at most half full. A count of 0 marks a free slot.
  int slot_bits_ = 12;
  std::vector<CountedColor> slots_ = std::vector<CountedColor>(std::size_t{1} << slot_bits_);
  std::size_t size_ = 0;
  int lost_bits_ = 0;
  Argb lost_mask_ = 0;
};

}  // namespace fgraph
