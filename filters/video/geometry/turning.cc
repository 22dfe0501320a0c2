// The filters that show a file's pictures the way that it asks.
#include "fgraph/registry.h"

namespace fgraph {
namespace {

std::string Turning(int degrees, bool mirrored) {
  switch (degrees) {
    case 0:
      return mirrored ? "vflip" : "";
    case 90:
      return mirrored ? "transpose=cclock_flip" : "transpose=clock";
    case 180:
      return mirrored ? "hflip" : "hflip,vflip";
    case 270:
      return mirrored ? "transpose=clock_flip" : "transpose=cclock";
    default:
      return Cat(mirrored ? "vflip," : "", "rotate=", degrees, "*PI/180");
  }
}

}  // namespace

void RegisterTurning(Registry& registry) { registry.SetTurner(Turning); }

}  // namespace fgraph
