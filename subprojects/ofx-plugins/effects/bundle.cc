#include <array>

#include "effects/effects.h"

namespace kit {

std::span<ofx::Plugin> Plugins() {
  static std::array plugins = {
      MakePlugin<Average>("org.fgraph.Average"), MakePlugin<Blur>("org.fgraph.Blur"),
      MakePlugin<Checker>("org.fgraph.Checker"), MakePlugin<Dissolve>("org.fgraph.Dissolve"),
      MakePlugin<Gain>("org.fgraph.Gain")};
  return plugins;
}

}  // namespace kit
