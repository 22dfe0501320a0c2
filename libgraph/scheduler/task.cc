#include "scheduler/task.h"

#include <algorithm>
#include <utility>

#include "frame/buffer.h"
#include "spill/store.h"

namespace fgraph::internal {
namespace {

// Small frames travel in batches of up to this size, which stay in cache.
constexpr std::size_t kBatchBytes = std::size_t{256} << 10;
constexpr std::size_t kBatchFrames = 16;
// How far one branch may run ahead of another without being a reason to stop.
constexpr std::size_t kLeadFrames = 2;
// The streams of a file are interleaved only roughly, and their packets are cheap to hold.
constexpr std::size_t kPacketBytes = std::size_t{4} << 20;
constexpr std::size_t kPacketCount = 256;

}  // namespace

void Channel::Push(Frame frame) {
  frame_bytes = FrameAccess::buffer(frame)->bytes;
  bytes += frame_bytes;
  queue.push_back(std::move(frame));
  ++frames;
  peak = std::max(peak, static_cast<std::int64_t>(queue.size()));
  if (to != nullptr) ++to->queued;
  Changed();
}

Frame Channel::Pop() {
  Frame frame = std::move(queue.front());
  queue.pop_front();
  bytes -= FrameAccess::buffer(frame)->bytes;
  if (to != nullptr) --to->queued;
  Changed();
  return frame;
}

void Channel::SetRequested(bool value) {
  if (std::exchange(requested, value) == value) return;
  const auto place = std::ranges::lower_bound(to->requested, link->to->index);
  if (value) {
    to->requested.insert(place, link->to->index);
  } else {
    to->requested.erase(place);
  }
  Changed();
}

void Channel::End(std::int64_t time) {
  ended = true;
  end_time = time;
  Changed();
}

void Channel::Close() {
  SetRequested(false);
  closed = true;
  Changed();
}

void Channel::Changed() {
  if (link == nullptr) return;
  if (!std::exchange(listed_changed, true)) from->changed.push_back(this);
  const bool blocking = from->outputs.size() > 1 && Blocks();
  if (std::exchange(counted_blocking, blocking) != blocking) from->blocking += blocking ? 1 : -1;

  if (to == nullptr) return;
  // Running the filter does nothing for an input that it has not come to yet.
  const bool reached = this == to->inputs.front() || std::cmp_greater(frames, queue.size());
  const bool loaded = reached && !queue.empty();
  if (std::exchange(listed_loaded, loaded) == loaded) return;
  if (loaded) {
    to->loaded.push_back(this);
  } else {
    std::erase(to->loaded, this);
  }
}

std::size_t Channel::ReadAhead() const {
  if (to == nullptr) return 1;
  if (reported && !to->node->role.endpoint) return 0;
  // Nothing is started on a stream until someone wants it.
  if (frames == 0) return to->node->role.endpoint ? 1 : 0;
  // What passes the link's own share is parked, and all of that must fit with the brief waits.
  const std::size_t most_bytes = std::min(kBatchBytes, 4 * unparked_bytes);
  const std::size_t batch =
      std::min(most_bytes / std::max<std::size_t>(frame_bytes, 1), kBatchFrames);
  // A large frame that waits for a quick filter would cost memory and overlap nothing.
  return std::max<std::size_t>(batch, to->heavy() && frame_bytes <= read_ahead_bytes ? 1 : 0);
}

bool Channel::Blocks() const {
  if (!open() || queue.size() < ReadAhead() + kLeadFrames + slack) return false;
  return link->from->type() != MediaType::kData || bytes > kPacketBytes ||
         queue.size() >= kPacketCount + slack;
}

void Channel::Grow() {
  // A burst of frames may have left the queue far past its limit.
  for (slack += slack / 8; Blocks();) ++slack;
  Changed();
}

Room Channel::room() const {
  const auto left = [](std::size_t all, std::size_t used) { return all - std::min(all, used); };
  return {.awaited = starved(),
          .bytes = left(unparked_bytes, bytes + (queue.size() * kFrameOverhead)),
          .frames = left(ReadAhead() + kLeadFrames, queue.size())};
}

void Task::LearnCost() {
  // One turn in which the thread was preempted must not make a light filter heavy.
  const std::chrono::nanoseconds sample = std::min<std::chrono::nanoseconds>(turn_time, 4 * kHeavy);
  cost = cost.count() == 0 ? sample : cost + ((sample - cost) / 8);
}

void Task::InformOutlets() {
  for (Channel* output : changed) {
    output->listed_changed = false;
    output->link->from->closed = output->closed;
    output->link->from->room = output->room();
  }
  changed.clear();
}

std::size_t Task::Pressure() const {
  std::size_t pressure = 0;
  for (const Channel* input : loaded) {
    if (input->Overfull()) pressure = std::max({pressure, input->bytes, std::size_t{1}});
  }
  return pressure;
}

Step Task::Next() const {
  if (node->role.endpoint) return {};
  if (std::ranges::none_of(outputs, &Channel::open)) return {Step::Kind::kFinish};
  if (blocked()) return {};
  for (const int pad : requested) {
    if (inputs[pad]->deliverable()) return {Step::Kind::kDeliver, pad};
  }
  const std::size_t pressure = Pressure();
  const int count = static_cast<int>(outputs.size());
  for (int i = 1; i <= count; ++i) {
    const int pad = (last_output + i) % count;
    const Channel& output = *outputs[pad];
    if (output.waiting || output.try_again || !output.open()) continue;
    // Frames that must wait flow on, like water, to wherever they take least room: a filter that
    // would drop or shrink them should do so now.
    const bool downhill =
        pressure > 0 && (output.queue.empty() || output.bytes + output.frame_bytes < pressure);
    if (downhill || output.Wants()) return {Step::Kind::kRequest, pad};
  }
  return {};
}

}  // namespace fgraph::internal
