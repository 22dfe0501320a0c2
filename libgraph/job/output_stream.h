// One stream of an output file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/sources.h"
#include "media/muxer.h"
#include "media/pacer.h"
#include "media/shortest.h"

namespace fgraph::internal {

// What the streams of an output file share.
struct Destination {
  Network* network = nullptr;
  OptionSet* options = nullptr;
  Muxer* muxer = nullptr;
  std::string name;  // "output 0".
  TimeSpan span;
  bool copy_timestamps = false;
  std::string scaler_flags = {};
  Shortest* shortest = nullptr;

  // These are filled in.
  std::vector<const Pacer*> pacers = {};
  std::vector<StreamRef> encoded = {};
};

// Adds what copies `source` to `stream`, or else what filters, paces and encodes it.
absl::Status AddOutputStream(Destination& file, const Source& source, AVStream& stream);

}  // namespace fgraph::internal
