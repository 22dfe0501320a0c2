// How likely it is that a picture begins a new shot.
#pragma once

#include "fgraph/frame.h"
#include "fgraph/negotiation.h"

namespace fgraph {

// A cut is a large difference from the picture before, where there was none just earlier: steady
// motion scores low.
class SceneScore {
 public:
  static PixelFormats Formats();

  // From 0 to 1; the first picture has 0. It keeps `frame` until the next call.
  double Next(Frame frame);

 private:
  Frame previous_;
  double previous_difference_ = 0;
};

}  // namespace fgraph
