// Running a graph from its first frame while rendering only from the middle.
//
// A filter that has declared its Reach does the same, and at the same times, whatever its pictures
// hold. So a rehearsal with blank pictures shows which of them each later one is made from, and a
// second run can leave all the others blank. Counts, times and all state that comes of them are
// then those of a whole run, with no filter needing to know how to resume.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "graph/node.h"

namespace fgraph::internal {

inline constexpr std::int64_t kNoneWanted = INT64_MAX;

// Link::first_wanted for every video output of a list of nodes, in order.
using FirstWanted = std::vector<std::int64_t>;

// What is exported here is for the test harness, which is in another library.

// All the nodes of the configured graph that `member` is in, each after all that feed it.
FGRAPH_EXPORT std::vector<Node*> SortedNodes(const Filter& member);

// Has every picture that these nodes push be blank.
void BlankAll(const std::vector<Node*>& nodes);
// `wanted` is from the rehearsal of a graph that was built in the same way.
FGRAPH_EXPORT void BlankUnwanted(const std::vector<Node*>& order, const FirstWanted& wanted);

// Make it before the graph runs, and keep it at least until that has stopped.
class Rehearsal {
 public:
  // Each node comes after all that feed it.
  FGRAPH_EXPORT explicit Rehearsal(const std::vector<Node*>& order);

  // What it takes to have true pictures on those links from those numbers on, as far as they ran.
  FGRAPH_EXPORT FirstWanted Resolve(std::map<const Link*, std::int64_t> kept) const;

 private:
  // From frame `pushed` of an output, the earliest frame of an input that counts is `needs`.
  struct Step {
    std::int64_t pushed = 0;
    std::int64_t needs = 0;
  };
  struct Source {
    const Link* link = nullptr;
    std::vector<Step> steps = {};
  };
  // One video output.
  struct Trail {
    const Link* link = nullptr;
    std::int64_t pushed = 0;
    std::vector<Source> sources = {};  // By input.
  };

  static void Note(const Node& node, Trail& trail);

  std::deque<Trail> trails_;
};

}  // namespace fgraph::internal
