// Options that name a picture's colour tags, and the metadata that goes with HDR.
#pragma once

#include <string_view>

#include "fgraph/frame.h"
#include "fgraph/options.h"

namespace fgraph {

// The value of such an option that leaves the tag as it is. The others are libavutil's.
inline constexpr int kSameTag = -1;

// Tags to put in place of a picture's own.
struct ColorTags {
  int matrix = kSameTag;
  int range = kSameTag;
  int primaries = kSameTag;
  int transfer = kSameTag;
  int chroma_location = kSameTag;

  ColorSpace Over(ColorSpace color) const;
};

void AddMatrixOption(Options& options, std::string_view names, int* value, std::string_view help);
void AddPrimariesOption(Options& options, std::string_view names, int* value,
                        std::string_view help);
void AddTransferOption(Options& options, std::string_view names, int* value, std::string_view help);

// How much red, green and blue each add to luma.
struct LumaWeights {
  double red = 0;
  double green = 0;
  double blue = 0;
};
// Null for a matrix that is not made from fixed weights.
const LumaWeights* WeightsOf(AVColorSpace matrix);

// The brightest light of the stream in cd/m², by the side data; 0 if that does not say.
double PeakLuminance(const FrameInfo& info);
// Removes the side data that is true only of the HDR original.
void ForgetHdr(FrameInfo& info);

}  // namespace fgraph
