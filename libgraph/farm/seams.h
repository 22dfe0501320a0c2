// The places where a farm takes a job apart.
#pragma once

#include <string>
#include <vector>

#include "job/assembly.h"

namespace fgraph::internal {

// A stream on its way into a muxer.
struct OutputSeam {
  int lane = 0;  // Its place among those of all the outputs.
  Muxer* muxer = nullptr;
  Inlet* packets = nullptr;
  // Where its encoder takes pictures; null if it is sound, or is copied.
  Inlet* pictures = nullptr;

  const AVStream& stream() const { return muxer->stream(packets->index); }
};
std::vector<OutputSeam> OutputSeams(const Assembly& job);

// A link into the part of the job that works on pictures: from a decoder of video, or with the
// sound that a filter such as `concat` times the pictures by.
struct InputSeam {
  std::string name;
  Outlet* from = nullptr;
  // Of a decoder; otherwise -1.
  int input = -1;
  int stream = -1;
};
std::vector<InputSeam> InputSeams(const Assembly& job);

// Whether it is in that part: it takes or makes pictures, and is no codec.
bool WorksOnPictures(const Node& node);

}  // namespace fgraph::internal
