#include "video/color/palette/histogram.h"

#include <utility>

namespace fgraph {

std::vector<CountedColor> ColorHistogram::Take() {
  std::vector<CountedColor> colors;
  colors.reserve(std::exchange(size_, 0));
  for (CountedColor& slot : slots_) {
    if (slot.count != 0) colors.push_back(std::exchange(slot, {}));
  }
  lost_bits_ = 0;
  lost_mask_ = 0;
  return colors;
}

void ColorHistogram::MakeRoom() {
  do {
    if (slots_.size() / 2 < kMaxColors) {
      ++slot_bits_;
    } else {
      ++lost_bits_;
      lost_mask_ = ((1U << lost_bits_) - 1) * 0x01010101U;
    }
    const std::vector<CountedColor> old =
        std::exchange(slots_, std::vector<CountedColor>(std::size_t{1} << slot_bits_));
    size_ = 0;
    for (const auto& [color, count] : old) {
      if (count == 0) continue;
      CountedColor& slot = SlotOf(Coarsened(color));
      if (slot.count == 0) ++size_;
      slot = {Coarsened(color), slot.count + count};
    }
  } while (size_ > slots_.size() / 2);
}

}  // namespace fgraph
