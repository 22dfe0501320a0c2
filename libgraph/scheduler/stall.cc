#include "scheduler/stall.h"

#include <algorithm>
#include <vector>

namespace fgraph::internal {
namespace {

// A queue may hold this much before the muxer is made to take what waits downstream of it.
constexpr std::size_t kPatienceBytes = std::size_t{32} << 20;

// A set of tasks, and a walk that grows it.
class Walk {
 public:
  explicit Walk(std::size_t task_count) : member_(task_count) {}

  bool has(const Task* task) const { return task != nullptr && member_[task->node->rank]; }
  void Add(const Task* task) {
    if (task == nullptr || has(task)) return;
    member_[task->node->rank] = true;
    pending_.push_back(task);
  }
  // Visits every member once, including those that `visit` adds.
  template <class Visit>
  void Run(Visit visit) {
    while (!pending_.empty()) {
      const Task* task = pending_.back();
      pending_.pop_back();
      visit(*task);
    }
  }

 private:
  std::vector<bool> member_;
  std::vector<const Task*> pending_;
};

bool Starving(const Task& task) { return std::ranges::any_of(task.inputs, &Channel::starved); }

// The tasks that pass `seed`, and all that are waiting on those, however indirectly.
template <class Seed>
Walk Dependents(const std::deque<Task>& tasks, Seed seed) {
  std::vector<bool> blocked;
  std::vector<bool> starving;
  Walk walk(tasks.size());
  for (const Task& task : tasks) {
    blocked.push_back(task.blocked());
    starving.push_back(Starving(task));
    if (seed(task)) walk.Add(&task);
  }
  walk.Run([&](const Task& task) {
    for (const Channel* output : task.outputs) {
      if (output->starved() && !blocked[output->to->node->rank]) walk.Add(output->to);
    }
    for (const Channel* input : task.inputs) {
      const int rank = input->from->node->rank;
      if (blocked[rank] ? input->Blocks() : input->open() && !starving[rank]) walk.Add(input->from);
    }
  });
  return walk;
}

Channel* FindSpillway(const Channel& full, std::size_t task_count) {
  Channel* spillway = nullptr;
  Walk walk(task_count);
  walk.Add(full.to);
  walk.Run([&](const Task& task) {
    if (Starving(task)) return;
    for (Channel* output : task.outputs) {
      if (output->to == nullptr) continue;
      if (!output->to->node->role.muxer) {
        walk.Add(output->to);
      } else if (!output->requested && (output->open() || !output->queue.empty())) {
        spillway = output;
      }
    }
  });
  return spillway;
}

}  // namespace

Diagnosis Diagnose(const std::deque<Task>& tasks, Channel* pulled) {
  const Walk busy = Dependents(tasks, [](const Task& task) {
    return task.state == Task::State::kReady || task.state == Task::State::kRunning;
  });
  // In Run(), a full Output is for the application to empty. In Pull(), it has chosen not to.
  const Walk held = Dependents(tasks, [&](const Task& task) {
    return pulled == nullptr && task.node->role.endpoint && !task.inputs.empty() &&
           !task.inputs[0]->queue.empty();
  });

  Walk needed(tasks.size());
  if (pulled != nullptr) needed.Add(pulled->to);
  for (const Task& task : tasks) {
    const bool sink = task.node->outlets.empty() && !task.node->role.endpoint;
    if (pulled == nullptr && sink && task.state != Task::State::kFinished) needed.Add(&task);
  }

  Diagnosis diagnosis;
  needed.Run([&](const Task& task) {
    diagnosis.busy |= busy.has(&task);
    diagnosis.needs_application |=
        held.has(&task) || (task.node->role.endpoint && task.inputs.empty());
    const bool stuck = task.blocked() && !busy.has(&task) && !held.has(&task);
    for (Channel* output : task.outputs) {
      if (output->try_again) diagnosis.try_again = output;
      if (stuck && output->Blocks() &&
          (diagnosis.full == nullptr || output->bytes < diagnosis.full->bytes)) {
        diagnosis.full = output;
      }
    }
    if (stuck) return;
    for (Channel* input : task.inputs) {
      if (!input->starved()) continue;
      diagnosis.starved = input;
      needed.Add(input->from);
    }
  });
  if (diagnosis.full != nullptr && diagnosis.full->bytes > kPatienceBytes) {
    diagnosis.spillway = FindSpillway(*diagnosis.full, tasks.size());
  }
  return diagnosis;
}

}  // namespace fgraph::internal
