// What filters downstream want of those upstream. It is worked out once, before the run, so that
// no filter is ever called on another's behalf.
#pragma once

#include <unordered_map>
#include <vector>

#include "graph/node.h"

namespace fgraph::internal {

// Follows InputPad::ForwardBuffers() and LendBuffers() to give links their BufferPlan.
// `order` is that of Network::Sort().
void PlanBuffers(const std::vector<Node*>& order);

// Marks the links that lie between two filters with kernels, and have nothing else between those
// that needs samples.
void PlanFusion(const std::vector<Node*>& order);

// Gives a reason to each link that may have to copy frames. The other two plans come first.
void PredictCopies(const std::vector<Node*>& order);

// Follows InputPad::MatchColor() upstream, through filters with one input and one output.
class ColorLeaders {
 public:
  explicit ColorLeaders(const std::vector<Node*>& order);

  // Sets the preferred colour of the outputs of `node`, which is about to be configured.
  void Advise(const Node& node) const;

 private:
  std::unordered_map<const Link*, const Link*> leaders_;
};

}  // namespace fgraph::internal
