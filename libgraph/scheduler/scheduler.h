// Runs a configured graph. Nothing recurses: a push queues a frame, a request marks a link, and
// threads take turns at whichever filters are ready.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <queue>
#include <vector>

#include "fgraph/graph.h"
#include "graph/context.h"
#include "scheduler/task.h"

namespace fgraph::internal {

// Any thread may call any method.
class Scheduler {
 public:
  // `order` is that of Network::Sort().
  Scheduler(Context& context, const std::vector<Node*>& order);

  // See Graph::Run() and Output::Pull(). The calling thread works too.
  absl::StatusOr<Flow> Run();
  absl::StatusOr<Pulled> Pull(Node& output);

  // Tells an Input how its link stands, before the application pushes to it.
  void Prepare(const Node& input);
  // Carries out what the application has done to an endpoint. kEnd if its link is closed.
  absl::StatusOr<Flow> Publish(Node& endpoint);
  // See Input::wants_frame().
  bool HasRoom(const Node& input);

  // Ends the sources, and lets what is under way reach the sinks.
  void Drain();
  void Cancel();
  std::vector<NodeInfo> nodes();
  std::vector<LinkInfo> links();

 private:
  using Lock = std::unique_lock<std::mutex>;

  // Runs until `pulled` has something to give or, if that is null, until all is finished.
  absl::StatusOr<Flow> Drive(Lock& lock, Channel* pulled);
  // Gets past a stall. If nothing can be done, gives the answer for Drive().
  std::optional<Flow> Relieve(Lock& lock, Channel* pulled);
  void AwaitRetry(Lock& lock, const Channel& channel);
  void RetrySources();
  void Work();

  bool HasWork() const;
  void RunTurn(Lock& lock);
  absl::Status RunStep(Lock& lock, Task& task, Step step);
  absl::Status Deliver(Lock& lock, Task& task, int input);
  absl::Status Request(Lock& lock, Task& task, int output);
  absl::Status Finish(Lock& lock, Task& task);

  struct Effects {
    bool pushed = false;
    bool requested = false;
    bool stopped = false;  // Ended an output or closed an input.
  };
  Effects Apply(Lock& lock, Task& task);
  // Makes a task ready if what has changed gives it something to do.
  void Update(Task* task);
  void Enqueue(Task* task);
  void Fail(absl::Status status);

  Context* context_;
  std::mutex mutex_;
  std::deque<Task> tasks_;  // By rank.
  std::deque<Channel> channels_;
  std::priority_queue<std::pair<std::int64_t, Task*>> ready_;
  std::int64_t arrivals_ = 0;  // Orders the ready tasks that have no frame to pass on.
  std::vector<Channel*> retries_;

  absl::Status status_;
  int unfinished_ = 0;
  int unfinished_muxers_ = 0;
  // By Drain(), or because the muxers are done.
  bool draining_ = false;
  int running_ = 0;
  int running_light_ = 0;
  int idle_callers_ = 0;
  // Since when nothing has moved but for answers of kTryAgain.
  std::optional<Clock::time_point> stalled_since_;
};

}  // namespace fgraph::internal
