// An option that picks channels by name.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fgraph/option_types.h"

namespace fgraph {

// The speakers whose channels are filtered, written "all", "stereo" or "FL+LFE".
struct Speakers {
  std::optional<std::uint64_t> mask;

  static std::uint64_t MaskOf(ChannelLayout layout) {
    return layout.mask != 0 ? layout.mask : ChannelLayout::Default(layout.channels).mask;
  }

  bool Has(ChannelLayout layout, int channel) const {
    if (!mask) return true;
    std::uint64_t rest = MaskOf(layout);
    for (int c = 0; c < channel; ++c) rest &= rest - 1;
    return (rest & ~(rest - 1) & *mask) != 0;
  }
};

inline absl::Status ParseValue(std::string_view text, Speakers* speakers) {
  speakers->mask.reset();
  if (text == "all") return absl::OkStatus();
  for (const std::string_view part : SplitList(text, "+|")) {
    ChannelLayout layout;
    FGRAPH_RETURN_IF_ERROR(ParseValue(part, &layout));
    speakers->mask = speakers->mask.value_or(0) | Speakers::MaskOf(layout);
  }
  return speakers->mask ? absl::OkStatus() : Invalid("name some channels, as in FL+FR, or all");
}
inline std::string TypeName(const Speakers* /*tag*/) { return "channel layout"; }
inline std::string ToString(const Speakers& speakers) {
  return speakers.mask ? ToString(ChannelLayout{std::popcount(*speakers.mask), *speakers.mask})
                       : "all";
}

}  // namespace fgraph
