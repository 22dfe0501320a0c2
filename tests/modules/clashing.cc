// A module with a filter whose name is taken.
#include <fgraph/lambda.h>
#include <fgraph/module.h>

FGRAPH_MODULE(registry) {
  const auto pass = fgraph::MapFrames({}, [](fgraph::Frame frame, double) { return frame; });
  registry.AddFactory("harmless", "Pass frames on.", pass);
  registry.AddFactory("hflip", "Pass frames on.", pass);
}
