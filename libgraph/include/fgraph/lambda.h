// A function as a filter, for an application that needs no options and no class.
//
//   const auto count = [&](fgraph::Frame frame, double /*seconds*/) {
//     ++frames;
//     return frame;
//   };
//   registry.AddFactory("count", "Count the frames.", fgraph::MapFrames({}, count));
//
// Each instance of the filter has its own copy of the function, and calls it from any of the
// graph's threads, but in order and never twice at once. It is given each frame, and that frame's
// time in seconds. The filter takes `enable`. An error, or an exception, fails the graph.
#pragma once

#include <functional>
#include <vector>

#include "fgraph/registry.h"

namespace fgraph {

// What the function takes; the graph converts anything else. An empty list allows anything.
struct LambdaFormats {
  MediaType type = MediaType::kVideo;
  std::vector<AVPixelFormat> pixel_formats = {};
  std::vector<AVSampleFormat> sample_formats = {};
};

// It changes the samples where they lie. A frame that others share is copied first.
FGRAPH_EXPORT Registry::Factory ModifyFrames(
    LambdaFormats formats, std::function<absl::Status(WritableFrame&, double seconds)> modify);

// It returns the frame, or another of the same shape, or an empty one to drop it.
FGRAPH_EXPORT Registry::Factory MapFrames(
    LambdaFormats formats, std::function<absl::StatusOr<Frame>(Frame, double seconds)> map);

}  // namespace fgraph
