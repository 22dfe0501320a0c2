// The glyphs of a text drawn into one mask, which is kept from frame to frame.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "video/text/stencil_filter.h"
#include "video/text/text_layout.h"

namespace fgraph {

// It holds only what is in view and near it, so a ticker or a roll of credits may be of any
// length. A mask serves one layout and one border.
class TextMask {
 public:
  // The part of the text, grown by `border`, that lies in `view`. It is in the layout's own
  // coordinates, has no colour yet, and lasts until a call with another view.
  absl::StatusOr<Stencil> Within(Rect view, const TextLayout& layout, int border);

 private:
  absl::Status Draw(const TextLayout& layout, int border);

  std::optional<Rect> known_;  // All the text that lies here is in the mask.
  Rect area_;
  std::vector<std::uint8_t> coverage_;
};

}  // namespace fgraph
