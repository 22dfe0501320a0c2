// The commands that are waiting at one filter.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "fgraph/values.h"

namespace fgraph::internal {

class Inlet;
class Node;
class Outlet;

struct Command {
  std::string option;
  std::string value;
};

// Every way from one filter to another. A command takes them all, since any may close, and where
// they meet the first copy to arrive goes on.
struct Route {
  struct Stop {
    std::vector<const Outlet*> onward;  // None at the target.
    // How many commands have got this far. Only the thread that is running the filter uses it.
    std::int64_t passed = 0;
  };
  std::map<const Node*, Stop> stops;
};

// A command either waits for a time on its filter's own clock, or travels among the frames: it is
// noted at the far end of a link with the number of the frame that it precedes, and moves on when
// that frame is delivered. Neither depends on how far ahead any filter has worked.
class CommandQueue {
 public:
  // Any thread may add one, which is due at that many microseconds, or with kNoTime at once.
  void Add(Command command, std::int64_t at);

  // Sends `command` ahead of the next frames from `node`, which is on `route`. Only the thread that
  // is running that filter may.
  static void Send(const Command& command, const std::shared_ptr<Route>& route, const Node& node);

  // The rest is for the thread that is running the filter.

  bool empty() const { return size_ == 0; }
  // Takes in what precedes the next frame of `delivering`, which may be null, or the end of an
  // input. What is not for `node`, its owner, is sent on. Returns whether any is, and so is due.
  bool Receive(const Node& node, const Inlet* delivering);
  // Removes those that are due at `now`, in seconds; NaN is before any time.
  std::vector<Command> TakeDue(double now);

 private:
  struct Traveller {
    Command command;
    std::shared_ptr<Route> route;
    std::int64_t serial = 0;  // On its route, from 1.
    std::int64_t frame = 0;
  };

  std::mutex mutex_;
  std::multimap<std::int64_t, Command> timed_;
  std::map<int, std::deque<Traveller>> travelling_;  // By input.
  std::atomic<std::size_t> size_ = 0;
};

}  // namespace fgraph::internal
