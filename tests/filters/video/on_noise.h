// Comparing graphs with ffmpeg on pictures of noise, in any format and size.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/testing/clips.h"
#include "support/command.h"

namespace fgraph::testing {

class OnNoise : public InFolder {
 protected:
  // The arguments that give `graph` five frames on each of inputs 0 and 1.
  std::string Arguments(AVPixelFormat format, Size size, std::string_view graph,
                        int rate = 25) const {
    std::string arguments;
    for (const unsigned seed : {1, 100}) {
      std::string bytes;
      for (const Frame& frame : NoiseClip(Video(format, size.width, size.height), 5, seed).frames) {
        for (int p = 0; p < frame.plane_count(); ++p) {
          const ConstPlane plane = frame.plane(p);
          for (int y = 0; y < plane.height; ++y) bytes.append(plane.row<char>(y), plane.row_bytes);
        }
      }
      Write(Cat(seed, ".raw"), bytes);
      arguments += Cat("-f rawvideo -pixel_format ", format, " -video_size ", size, " -framerate ",
                       rate, " -i ", seed, ".raw ");
    }
    return Cat(arguments, "-filter_complex \"", graph, "\" -fps_mode passthrough");
  }

  ::testing::AssertionResult Same(AVPixelFormat format, Size size, std::string_view graph,
                                  int rate = 25) const {
    return SameAsFfmpeg(Arguments(format, size, graph, rate));
  }
};

}  // namespace fgraph::testing
