#include "scheduler/scheduler.h"

#include <algorithm>
#include <thread>

#include "base/shield.h"
#include "scheduler/stall.h"

namespace fgraph::internal {
namespace {

using State = Task::State;

// A filter keeps its thread for about this long, so that small frames go through in batches.
constexpr auto kTurn = std::chrono::microseconds(300);
// How often a caller looks for a stall in one part of the graph while another is busy.
constexpr auto kInspectionPeriod = std::chrono::milliseconds(10);
constexpr auto kRetryPeriod = std::chrono::milliseconds(1);
constexpr int kMaxEmptyAnswers = 100'000;
// While draining, a filter that makes more frames than this from no input is taken as endless.
constexpr int kMaxUnprompted = 4'096;
constexpr int kLockAttempts = 200;
constexpr std::size_t kMaxUnparkedBytes = std::size_t{512} << 10;
constexpr std::size_t kManyPads = 16;
constexpr std::int64_t kHasFrames = std::int64_t{1} << 62;

std::string Describe(const Channel& channel) {
  if (channel.to == nullptr) return Cat("'", channel.from->node->name, "'");
  return Cat("the link from '", channel.from->node->name, "' to '", channel.to->node->name, "'");
}

absl::Status Stalled(const Channel& channel, std::string_view why) {
  return channel.from->node->place.Annotate(
      absl::DeadlineExceededError(Cat("the graph has stalled at ", Describe(channel), ": ", why)));
}

bool FollowsReport(const Task& task) {
  return task.node->role.reports || std::ranges::any_of(task.inputs, &Channel::reported);
}

// Calls into a filter, which may take long, and may call the scheduler.
template <class Call>
auto Unlocked(std::unique_lock<std::mutex>& lock, Task& task, Call call) {
  lock.unlock();
  const Clock::time_point start = Clock::now();
  auto result = Shielded(call);
  task.turn_time += Clock::now() - start;
  // The lock is only ever held briefly, so trying again is far cheaper than sleeping.
  for (int i = 0; i < kLockAttempts && !lock.try_lock(); ++i) Pause();
  if (!lock.owns_lock()) lock.lock();
  return result;
}

}  // namespace

Scheduler::Scheduler(Context& context, const std::vector<Node*>& order) : context_(&context) {
  for (Node* node : order) {
    Task& task = tasks_.emplace_back();
    task.node = node;
    for (const auto& inlet : node->inlets) {
      const Outlet& source = *inlet->link->from;
      task.inputs.push_back(tasks_[source.node->rank].outputs[source.index]);
      task.inputs.back()->to = &task;
    }
    const bool reported = FollowsReport(task);
    for (const auto& outlet : node->outlets) {
      Channel& channel = channels_.emplace_back();
      // An encoder counts its own frames, so its packets need not wait.
      channel.reported = reported && outlet->type() != MediaType::kData;
      channel.link = outlet->link;
      channel.closed = outlet->peer() == nullptr;
      task.outputs.push_back(&channel);
    }
    if (task.outputs.empty()) task.outputs.push_back(&channels_.emplace_back());
    for (Channel* output : task.outputs) output->from = &task;
    unfinished_ += node->role.endpoint ? 0 : 1;
    unfinished_muxers_ += node->role.muxer ? 1 : 0;
  }
  // With room for all that these lists can hold, keeping them up cannot fail.
  decltype(ready_)::container_type room;
  room.reserve(tasks_.size());
  ready_ = decltype(ready_)({}, std::move(room));
  for (Task& task : tasks_) {
    task.changed.reserve(task.outputs.size());
    task.requested.reserve(task.inputs.size());
    task.loaded.reserve(task.inputs.size());
    task.node->touched_inlets.reserve(task.inputs.size());
  }
  for (Channel& channel : channels_) {
    channel.unparked_bytes = std::min(context.budget.batches / channels_.size(), kMaxUnparkedBytes);
    channel.read_ahead_bytes = context.budget.read_ahead;
    channel.Changed();
  }
  for (Task& task : tasks_) Update(&task);
  context.threads.SetWork([this] { Work(); });
  if (context.cancelled) Cancel();
}

// ---- What callers do.

absl::StatusOr<Flow> Scheduler::Run() {
  Lock lock(mutex_);
  return Drive(lock, nullptr);
}

absl::StatusOr<Pulled> Scheduler::Pull(Node& output) {
  Lock lock(mutex_);
  Channel& channel = *tasks_[output.rank].inputs[0];
  if (channel.closed && status_.ok()) return Pulled();
  channel.SetRequested(true);
  Update(channel.from);
  const absl::StatusOr<Flow> flow = Drive(lock, &channel);
  channel.SetRequested(false);
  if (!flow.ok()) return flow.status();

  Pulled pulled = {*flow, Frame()};
  if (*flow == Flow::kProgress) pulled.frame = channel.Pop();
  if (*flow == Flow::kEnd) output.inlets[0]->end_time = channel.end_time;
  Update(channel.from);
  // The graph works ahead while the application is busy with this frame.
  if (!ready_.empty() && ready_.top().second->heavy()) context_->threads.Wake();
  return pulled;
}

void Scheduler::Prepare(const Node& input) {
  const Lock lock(mutex_);
  tasks_[input.rank].InformOutlets();
}

absl::StatusOr<Flow> Scheduler::Publish(Node& endpoint) {
  Lock lock(mutex_);
  Task& task = tasks_[endpoint.rank];
  try {
    Apply(lock, task);
  } catch (...) {
    Fail(CaughtError());
  }
  FGRAPH_RETURN_IF_ERROR(status_);
  if (idle_callers_ > 0 || (!ready_.empty() && ready_.top().second->heavy())) {
    context_->threads.Wake();
  }
  return task.outputs[0]->closed ? Flow::kEnd : Flow::kProgress;
}

bool Scheduler::HasRoom(const Node& input) {
  const Lock lock(mutex_);
  const Channel& channel = *tasks_[input.rank].outputs[0];
  return status_.ok() && channel.open() && (channel.queue.empty() || channel.Wants());
}

void Scheduler::Drain() {
  const Lock lock(mutex_);
  draining_ = true;
}

void Scheduler::Cancel() {
  const Lock lock(mutex_);
  // Destructors call this, and even an error takes memory.
  Fail(Shielded([] { return absl::CancelledError("the graph was cancelled"); }));
}

std::vector<NodeInfo> Scheduler::nodes() {
  const Lock lock(mutex_);
  std::vector<NodeInfo> nodes;
  for (const Task& task : tasks_) {
    const Node& node = *task.node;
    NodeInfo& info = nodes.emplace_back(NodeInfo{node.name, node.type_name, node.reason});
    for (const Channel* channel : node.outlets.empty() ? task.inputs : task.outputs) {
      info.frames += channel->frames;
    }
    info.time = {std::chrono::duration_cast<std::chrono::microseconds>(task.total_time).count()};
  }
  return nodes;
}

std::vector<LinkInfo> Scheduler::links() {
  const Lock lock(mutex_);
  std::vector<LinkInfo> links;
  for (const Channel& channel : channels_) {
    if (channel.to == nullptr) continue;
    links.push_back({channel.from->node->name, channel.to->node->name, channel.link->format,
                     channel.frames, channel.link->copies, channel.peak, channel.link->fused,
                     channel.link->fuses, channel.link->copy_reason});
  }
  return links;
}

absl::StatusOr<Flow> Scheduler::Drive(Lock& lock, Channel* pulled) {
  RetrySources();
  stalled_since_.reset();
  Clock::time_point inspection = Clock::now() + kInspectionPeriod;
  while (status_.ok() || running_ > 0) {
    const bool ok = status_.ok();
    if (ok && pulled != nullptr && !pulled->queue.empty()) return Flow::kProgress;
    if (ok && (pulled != nullptr ? !pulled->open() : unfinished_ == 0)) return Flow::kEnd;

    const Clock::time_point now = Clock::now();
    if (ok && (now >= inspection || (running_ == 0 && ready_.empty()))) {
      try {
        if (const std::optional<Flow> answer = Relieve(lock, pulled)) return *answer;
      } catch (...) {
        Fail(CaughtError());
      }
      // However large the graph, most of the time goes on running it.
      inspection =
          Clock::now() + std::max<Clock::duration>(kInspectionPeriod, 8 * (Clock::now() - now));
      // The thread that was left the light work may have been caught in something long.
      if (status_.ok() && !ready_.empty()) RunTurn(lock);
    } else if (HasWork()) {
      RunTurn(lock);
    } else {
      const std::uint64_t ticket = context_->threads.ticket();
      ++idle_callers_;
      lock.unlock();
      context_->threads.Idle(ticket, ok ? std::optional(inspection) : std::nullopt);
      lock.lock();
      --idle_callers_;
    }
  }
  return status_;
}

std::optional<Flow> Scheduler::Relieve(Lock& lock, Channel* pulled) {
  const Diagnosis diagnosis = Diagnose(tasks_, pulled);
  const bool quiet = running_ == 0 && ready_.empty();
  if (diagnosis.spillway != nullptr) {
    diagnosis.spillway->SetRequested(true);
    Update(diagnosis.spillway->from);
    Update(diagnosis.spillway->to);
  } else if (diagnosis.full != nullptr) {
    Task& blocked = *diagnosis.full->from;
    for (Channel* output : blocked.outputs) {
      if (output->Blocks()) output->Grow();
    }
    Update(&blocked);
  } else if (pulled != nullptr ? diagnosis.busy : !quiet) {
    RetrySources();
  } else if (pulled != nullptr || diagnosis.needs_application) {
    return Flow::kTryAgain;
  } else if (diagnosis.try_again != nullptr) {
    AwaitRetry(lock, *diagnosis.try_again);
  } else if (diagnosis.starved != nullptr) {
    Fail(Stalled(*diagnosis.starved, "no filter can run"));
  } else {
    return Flow::kTryAgain;  // Only Outputs are left.
  }
  return std::nullopt;
}

void Scheduler::AwaitRetry(Lock& lock, const Channel& channel) {
  const Clock::time_point now = Clock::now();
  const Duration timeout = context_->options.stall_timeout;
  if (!stalled_since_ || channel.from->node->role.waits_for_clock) stalled_since_ = now;
  const auto waited = std::chrono::duration_cast<std::chrono::microseconds>(now - *stalled_since_);
  if (waited.count() >= timeout.microseconds) {
    Fail(Stalled(channel, Cat("it has asked to be tried again for ", timeout, " s")));
    return;
  }
  lock.unlock();
  std::this_thread::sleep_for(kRetryPeriod);
  lock.lock();
  RetrySources();
}

void Scheduler::RetrySources() {
  for (Channel* channel : std::exchange(retries_, {})) {
    channel->try_again = false;
    Update(channel->from);
  }
}

void Scheduler::Work() {
  Lock lock(mutex_);
  while (HasWork()) RunTurn(lock);
}

// ---- Turns.

// Light work is left to a thread that is doing some already: two would only fight for the lock.
bool Scheduler::HasWork() const {
  return status_.ok() && !ready_.empty() && (running_light_ == 0 || ready_.top().second->heavy());
}

void Scheduler::RunTurn(Lock& lock) {
  Task& task = *ready_.top().second;
  ready_.pop();
  task.state = State::kRunning;
  const bool may_block = task.node->role.may_block;
  const int light = task.heavy() || may_block ? 0 : 1;
  ++running_;
  running_light_ += light;

  task.turn_time = {};
  const std::int64_t handled = task.handled;
  for (Step step = task.Next(); step.kind != Step::Kind::kNone; step = task.Next()) {
    absl::Status status = Shielded([&] { return RunStep(lock, task, step); });
    if (!status.ok()) Fail(std::move(status));
    if (!status_.ok() || task.state == State::kFinished || task.turn_time > kTurn || may_block)
      break;
  }
  const bool was_heavy = task.heavy();
  if (task.handled > handled) task.LearnCost();
  // Its cost decides how far its inputs read ahead.
  if (task.heavy() != was_heavy) {
    for (Channel* input : task.inputs) {
      input->Changed();
      Update(input->from);
    }
  }
  task.total_time += task.turn_time;

  --running_;
  running_light_ -= light;
  if (task.state == State::kRunning) task.state = State::kIdle;
  if (task.state == State::kIdle && task.Next().kind != Step::Kind::kNone) Enqueue(&task);
  const bool quiet = running_ == 0 && (ready_.empty() || !status_.ok());
  if (idle_callers_ > 0 && quiet) context_->threads.WakeAll();
}

absl::Status Scheduler::RunStep(Lock& lock, Task& task, Step step) {
  task.InformOutlets();
  if (step.kind == Step::Kind::kDeliver) return Deliver(lock, task, step.pad);
  if (step.kind == Step::Kind::kRequest) return Request(lock, task, step.pad);
  return Finish(lock, task);
}

absl::Status Scheduler::Deliver(Lock& lock, Task& task, int input) {
  Channel& channel = *task.inputs[input];
  channel.SetRequested(false);
  task.empty_answers = 0;
  task.unprompted = 0;
  for (Channel* output : task.outputs) output->waiting = false;
  if (channel.queue.empty()) {
    task.node->inlets[input]->ended = true;
    task.node->inlets[input]->end_time = channel.end_time;
    return absl::OkStatus();
  }

  Frame frame = channel.Pop();
  ++task.handled;
  Update(channel.from);
  if (task.heavy() && !ready_.empty()) context_->threads.Wake();
  FGRAPH_RETURN_IF_ERROR(
      Unlocked(lock, task, [&] { return task.node->Deliver(input, std::move(frame)); }));
  Apply(lock, task);
  return absl::OkStatus();
}

absl::Status Scheduler::Request(Lock& lock, Task& task, int output) {
  Channel& channel = *task.outputs[output];
  task.last_output = output;
  if (draining_ && (task.inputs.empty() || task.node->role.waits_for_clock ||
                    task.unprompted > kMaxUnprompted)) {
    FGRAPH_RETURN_IF_ERROR(Unlocked(lock, task, [&] { return task.node->Cut(); }));
    Apply(lock, task);
    return absl::OkStatus();
  }

  if (task.heavy() && !ready_.empty()) context_->threads.Wake();
  FGRAPH_ASSIGN_OR_RETURN(const Flow flow,
                          Unlocked(lock, task, [&] { return task.node->Request(output); }));
  if (channel.link == nullptr && flow == Flow::kEnd) channel.End(kNoTime);
  const Effects effects = Apply(lock, task);
  channel.waiting = effects.requested;
  if (effects.pushed) {
    ++task.handled;
    ++task.unprompted;
  }

  if (effects.pushed || effects.requested || effects.stopped || flow == Flow::kEnd) {
    task.empty_answers = 0;
  } else if (flow == Flow::kTryAgain) {
    channel.try_again = true;
    retries_.push_back(&channel);
  } else if (++task.empty_answers > kMaxEmptyAnswers) {
    return Stalled(channel, "it keeps answering kProgress, but pushes and requests nothing");
  }
  return absl::OkStatus();
}

absl::Status Scheduler::Finish(Lock& lock, Task& task) {
  FGRAPH_RETURN_IF_ERROR(Unlocked(lock, task, [&] { return task.node->Finish(); }));
  for (const auto& inlet : task.node->inlets) inlet->Close();
  Apply(lock, task);
  task.state = State::kFinished;
  --unfinished_;
  if (task.node->role.muxer && --unfinished_muxers_ == 0) {
    draining_ = true;
    RetrySources();
  }
  return absl::OkStatus();
}

Scheduler::Effects Scheduler::Apply(Lock& lock, Task& task) {
  Effects effects;
  // Letting go of a frame can run the application's code, so it is done without the lock.
  std::vector<Frame> unwanted;

  for (Outlet* outlet : task.node->touched_outlets) {
    outlet->touched = false;
    Channel& channel = *task.outputs[outlet->index];
    const bool ending = outlet->ended && !channel.ended;
    effects.pushed |= !outlet->outbox.empty();
    effects.stopped |= ending;
    for (Frame& frame : outlet->outbox) {
      if (channel.closed) {
        unwanted.push_back(std::move(frame));
      } else {
        channel.Push(std::move(frame));
      }
    }
    outlet->outbox.clear();
    if (ending) channel.End(outlet->end_time);
    Update(channel.to);
    if (channel.requested && channel.to->node->role.endpoint) context_->threads.WakeAll();
  }
  task.node->touched_outlets.clear();

  for (Inlet* inlet : task.node->touched_inlets) {
    inlet->touched = false;
    Channel& channel = *task.inputs[inlet->index];
    if (std::exchange(inlet->requested, false) && !inlet->closed) {
      channel.SetRequested(true);
      effects.requested = true;
      Update(channel.from);
    } else if (inlet->closed && !channel.closed) {
      channel.Close();
      effects.stopped = true;
      while (!channel.queue.empty()) unwanted.push_back(channel.Pop());
      for (Channel* output : channel.from->outputs) output->waiting = false;
      Update(channel.from);
    }
  }
  task.node->touched_inlets.clear();

  if (effects.stopped) {
    for (Channel* output : task.outputs) output->waiting = false;
  }
  if (effects.pushed || effects.stopped) stalled_since_.reset();
  if (!unwanted.empty()) {
    lock.unlock();
    unwanted.clear();
    lock.lock();
  }
  return effects;
}

void Scheduler::Update(Task* task) {
  if (task == nullptr || task->state != State::kIdle) return;
  // With hundreds of neighbours, looking on behalf of each would take quadratic time. Such a task
  // looks once, when its turn comes.
  const bool wide = task->inputs.size() + task->outputs.size() > kManyPads;
  if (wide || task->Next().kind != Step::Kind::kNone) Enqueue(task);
}

// Frames that are in the graph move on first, those nearest the outputs before the rest. That work
// is finite, so the tasks that make new frames all get their turn, in the order they came. So does
// one with many outputs, which thus looks through them once for all the branches that have asked.
void Scheduler::Enqueue(Task* task) {
  const bool has_frames =
      task->unprompted == 0 && task->queued > 0 && task->outputs.size() <= kManyPads;
  task->state = State::kReady;
  ready_.emplace(has_frames ? kHasFrames + task->node->rank : -++arrivals_, task);
}

void Scheduler::Fail(absl::Status status) {
  status_.Update(std::move(status));
  context_->Cancel();
  context_->threads.WakeAll();
}

}  // namespace fgraph::internal
