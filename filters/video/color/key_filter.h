// What the filters that make a colour transparent have in common.
#pragma once

#include "fgraph/kernel_filter.h"
#include "video/color/kernels/key.h"

namespace fgraph {

class KeyFilter : public KernelFilter {
 protected:
  KeyFilter() {
    options().Add("color", &color_, "The colour to make transparent.").Runtime();
    options()
        .Add("similarity", &similarity_,
             "How far from it colours are wholly transparent; 1 reaches them all.")
        .Range(0.00001, 1)
        .Runtime();
    options()
        .Add("blend", &blend_, "How much further they take to become opaque; 0 is a hard edge.")
        .Range(0, 1)
        .Runtime();
  }

  Rgba color() const { return color_; }

  // For distances of which `farthest` is the greatest possible.
  kernels::AlphaRamp Ramp(double farthest) const {
    constexpr double kLeastBlend = 0.0001;
    constexpr double kSheer = 1e20;
    const PixelLayout& layout = input().layout();
    const double slope = blend_ > kLeastBlend ? layout.max_value() / (blend_ * farthest) : kSheer;
    return {.start = static_cast<float>(similarity_ * farthest),
            .slope = static_cast<float>(slope),
            .depth = layout.depth};
  }

 private:
  Rgba color_;
  double similarity_ = 0.01;
  double blend_ = 0;
};

}  // namespace fgraph
