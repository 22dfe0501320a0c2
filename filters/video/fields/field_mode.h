// The option by which a filter marks frames as interlaced or progressive.
#pragma once

#include <cstdint>
#include <string_view>

#include "fgraph/frame.h"
#include "fgraph/options.h"

namespace fgraph {

// The numbers are ffmpeg's.
enum class FieldMode : std::int8_t { kKeep = -1, kBottomFirst, kTopFirst, kProgressive };

inline void AddFieldModeOption(Options& options, std::string_view name, FieldMode* mode) {
  options.AddChoice(name, mode,
                    {{"auto", FieldMode::kKeep, "As it is marked already."},
                     {"bff", FieldMode::kBottomFirst, "Interlaced, with the bottom field first."},
                     {"tff", FieldMode::kTopFirst, "Interlaced, with the top field first."},
                     {"prog", FieldMode::kProgressive, "Progressive."}},
                    "How to mark each frame.");
}

inline void MarkFields(FieldMode mode, FrameInfo& info) {
  if (mode == FieldMode::kBottomFirst) info.field_order = FieldOrder::kBottomFirst;
  if (mode == FieldMode::kTopFirst) info.field_order = FieldOrder::kTopFirst;
  if (mode == FieldMode::kProgressive) info.field_order = FieldOrder::kProgressive;
}

}  // namespace fgraph
