// All that passed over a link but the samples, so that a chunk can do without what made it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "farm/part.h"
#include "fgraph/frame.h"

namespace fgraph::internal {

struct Tape {
  struct Entry {
    FrameInfo info;  // Of the side data, only what says how bright HDR pictures are.
    // The size and format of a picture, or the count of samples.
    FrameShape shape;
    std::int64_t digest = 0;  // Of a picture.
  };

  // Out of memory, it throws.
  void Add(const Frame& frame);

  std::vector<Entry> entries;
  std::int64_t end_time = kNoTime;
};

// By the name of the link.
using Tapes = std::map<std::string, Tape>;

// A checksum of a picture's samples and captions.
std::int64_t DigestOf(const Frame& picture);

absl::Status SaveTapes(const Tapes& tapes, PartWriter& part);
absl::StatusOr<Tapes> LoadTapes(const PartName& name);

}  // namespace fgraph::internal
