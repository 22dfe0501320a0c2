// The option by which a filter restores a pixel's brightness.
#pragma once

#include <string_view>

#include "fgraph/options.h"
#include "video/color/kernels/channel_mix.h"

namespace fgraph {

inline void AddMeasureOption(Options& options, std::string_view name, kernels::Measure* value) {
  using enum kernels::Measure;
  options
      .AddChoice(name, value,
                 {{"none", kNone, "Nothing."},
                  {"lum", kLightness, "The largest component plus the smallest."},
                  {"max", kLargest, "The largest component."},
                  {"avg", kMean, "The mean of the components."},
                  {"sum", kSum, "Their sum."},
                  {"nrm", kSquares, "The sum of their squares."},
                  {"pwr", kCubes, "The sum of their cubes."}},
                 "The measure of a pixel's brightness to restore afterwards.")
      .Runtime();
}

}  // namespace fgraph
