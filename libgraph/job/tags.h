// What an output file says besides its streams' samples: tags, chapters and dispositions.
#pragma once

#include <span>

#include "job/output_stream.h"

namespace fgraph::internal {

// Copies them from the inputs, and applies -map_chapters, -map_metadata, -metadata and
// -disposition. The file has a stream for each of `chosen`.
absl::Status Describe(Destination& destination, std::span<const Source> chosen,
                      const Sources& sources);

}  // namespace fgraph::internal
