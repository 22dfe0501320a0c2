// Finds out why frames that are needed are not coming.
//
// Queues are kept short, so a graph with unbalanced branches can come to a halt that is no fault
// of its own: a full queue blocks the filter that another queue is waiting on. The cure, after
// Parks' bounded scheduling of process networks, is to grow the smallest queue that is to blame.
#pragma once

#include <deque>

#include "scheduler/task.h"

namespace fgraph::internal {

struct Diagnosis {
  // Work that is under way may yet bring what is needed.
  bool busy = false;
  // The application could help, by pushing or pulling.
  bool needs_application = false;
  // A queue to grow.
  Channel* full = nullptr;
  // Instead, a muxer's input to empty out of turn, which makes room in `full` at less cost.
  Channel* spillway = nullptr;
  // A link that is needed, and whose producer has asked to be tried again.
  Channel* try_again = nullptr;
  // A link that is needed, as far upstream as any.
  Channel* starved = nullptr;
};

// What is needed is a frame on `pulled` or, if that is null, frames for the filters that are
// sinks. `tasks` is indexed by rank. It takes time linear in the size of the graph.
Diagnosis Diagnose(const std::deque<Task>& tasks, Channel* pulled);

}  // namespace fgraph::internal
