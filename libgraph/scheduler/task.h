// The scheduler's view of filters and links, and the rules for what can run. The scheduler's
// mutex guards all of it.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "graph/node.h"

namespace fgraph::internal {

struct Task;

// The queue of a link.
struct Channel {
  Task* from = nullptr;
  // Null for an output that was never linked, and for the one that stands for a sink's appetite.
  Task* to = nullptr;
  Link* link = nullptr;  // Null for a sink's appetite.
  // Its shares of the budget: for frames that are not parked, and the largest to read ahead.
  std::size_t unparked_bytes = 0;
  std::size_t read_ahead_bytes = 0;
  // Its frames have passed a filter that reports, and so must not see more than are asked for.
  bool reported = false;

  // Only the methods change these, since the tasks at its ends keep summaries of them.
  std::deque<Frame> queue;
  std::size_t bytes = 0;
  std::size_t frame_bytes = 0;  // Of the latest frame.
  std::size_t slack = 0;        // How far the queue has been grown to get past stalls.
  std::int64_t frames = 0;
  std::int64_t peak = 0;

  bool ended = false;  // The end stands behind the queue.
  std::int64_t end_time = kNoTime;
  bool closed = false;     // By the consumer.
  bool requested = false;  // By the consumer.

  bool waiting = false;    // The producer was asked for a frame, and requested an input.
  bool try_again = false;  // The producer was asked for a frame, and had none yet.

  void Push(Frame frame);
  Frame Pop();
  void SetRequested(bool value);
  void End(std::int64_t time);
  void Close();
  // Brings those summaries up to date.
  void Changed();

  bool open() const { return !ended && !closed; }
  // The consumer has asked, and there is something to give it.
  bool deliverable() const { return requested && (ended || !queue.empty()); }
  // The consumer has asked, and there is nothing to give it.
  bool starved() const { return requested && open() && queue.empty(); }
  // How many frames to make before the consumer asks, so that both ends can run at once.
  std::size_t ReadAhead() const;
  // Whether the producer should be asked for a frame.
  bool Wants() const { return starved() || (open() && queue.size() < ReadAhead()); }
  // Whether it holds frames that were pushed for the sake of another branch.
  bool Overfull() const { return queue.size() > ReadAhead(); }
  // Whether it is so full that the producer must not run, even for its other outputs.
  bool Blocks() const;
  // Raises that limit above what it holds.
  void Grow();
  Room room() const;

  // How it stands in the summaries.
  bool counted_blocking = false;
  bool listed_loaded = false;
  bool listed_changed = false;
};

struct Step {
  enum class Kind : std::uint8_t { kNone, kDeliver, kRequest, kFinish };

  Kind kind = Kind::kNone;
  int pad = 0;
};

struct Task {
  enum class State : std::uint8_t { kIdle, kReady, kRunning, kFinished };

  // A turn that takes longer than this is worth waking another thread for.
  static constexpr auto kHeavy = std::chrono::microseconds(150);

  Node* node = nullptr;
  std::vector<Channel*> inputs;
  std::vector<Channel*> outputs;
  State state = State::kIdle;

  // Summaries of its channels, so that a step costs the same with thousands of them as with two.
  std::vector<int> requested;          // Inputs, in order.
  std::vector<const Channel*> loaded;  // Inputs that hold frames, and that it has come to.
  std::vector<Channel*> changed;       // Outputs, since the filter was last told of them.
  std::int64_t queued = 0;             // Frames on all inputs.
  int blocking = 0;                    // Outputs.

  std::chrono::nanoseconds turn_time = {};  // Spent in the filter, in its latest turn.
  std::chrono::nanoseconds cost = {};       // The recent average of that, for turns with frames.
  std::chrono::nanoseconds total_time = {};
  std::int64_t handled = 0;  // Frames taken or made.
  int last_output = 0;
  int empty_answers = 0;  // Requests in a row that had no effect.
  int unprompted = 0;     // Requests that made a frame, since one was last delivered.

  bool heavy() const { return cost > kHeavy || node->role.endpoint; }
  void LearnCost();
  // Tells the filter's outlets how their links stand.
  void InformOutlets();
  bool blocked() const { return blocking > 0; }
  // The bytes in its fullest overfull input, or 0.
  std::size_t Pressure() const;
  Step Next() const;
};

}  // namespace fgraph::internal
