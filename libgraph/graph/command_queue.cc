#include "graph/command_queue.h"

#include <utility>

#include "graph/node.h"

namespace fgraph::internal {

void CommandQueue::Add(Command command, std::int64_t at) {
  const std::lock_guard lock(mutex_);
  timed_.emplace(at, std::move(command));
  ++size_;
}

void CommandQueue::Send(const Command& command, const std::shared_ptr<Route>& route,
                        const Node& node) {
  Route::Stop& stop = route->stops.at(&node);
  ++stop.passed;
  for (const Outlet* from : stop.onward) {
    if (!from->open()) continue;
    CommandQueue& queue = from->link->to->node->commands;
    const std::lock_guard lock(queue.mutex_);
    queue.travelling_[from->link->to->index].push_back(
        {command, route, stop.passed, from->frame_count});
    ++queue.size_;
  }
}

bool CommandQueue::Receive(const Node& node, const Inlet* delivering) {
  std::vector<Traveller> arrived;
  {
    const std::lock_guard lock(mutex_);
    for (auto& [input, line] : travelling_) {
      const Inlet* inlet = node.inlets[input].get();
      if (inlet != delivering && !inlet->ended) continue;
      while (!line.empty() && (inlet->ended || line.front().frame <= inlet->frame_count)) {
        arrived.push_back(std::move(line.front()));
        line.pop_front();
        --size_;
      }
    }
  }
  bool any = false;
  for (Traveller& each : arrived) {
    const Route::Stop& stop = each.route->stops.at(&node);
    if (each.serial <= stop.passed) continue;
    Send(each.command, each.route, node);
    if (!stop.onward.empty()) continue;
    Add(std::move(each.command), kNoTime);
    any = true;
  }
  return any;
}

std::vector<Command> CommandQueue::TakeDue(double now) {
  // Half a microsecond allows for rounding in `now`.
  const auto is_due = [now](std::int64_t at) {
    return at == kNoTime || now >= Seconds(at, kMicroseconds) - 5e-7;
  };
  std::vector<Command> due;
  const std::lock_guard lock(mutex_);
  while (!timed_.empty() && is_due(timed_.begin()->first)) {
    due.push_back(std::move(timed_.begin()->second));
    timed_.erase(timed_.begin());
    --size_;
  }
  return due;
}

}  // namespace fgraph::internal
