#include "scheduler/task.h"

#include <algorithm>
#include <utility>

#include "frame/buffer.h"

namespace fgraph::internal {
namespace {

// Small frames travel in batches of up to this size, which stay in cache.
constexpr std::size_t kBatchBytes = std::size_t{256} << 10;
constexpr std::size_t kBatchFrames = 16;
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
}

Frame Channel::Pop() {
  Frame frame = std::move(queue.front());
  queue.pop_front();
  bytes -= FrameAccess::buffer(frame)->bytes;
  return frame;
}

std::size_t Channel::ReadAhead() const {
  if (to == nullptr) return 1;
  // Nothing is started on a stream until someone wants it.
  if (frames == 0) return to->node->role.endpoint ? 1 : 0;
  const std::size_t batch =
      std::min(kBatchBytes / std::max<std::size_t>(frame_bytes, 1), kBatchFrames);
  // A large frame that waits for a quick filter would cost memory and overlap nothing.
  return std::max<std::size_t>(batch, to->heavy() ? 1 : 0);
}

bool Channel::Blocks() const {
  if (!open() || queue.size() < ReadAhead() + 2 + slack) return false;
  return link->from->type() != MediaType::kData || bytes > kPacketBytes ||
         queue.size() >= kPacketCount + slack;
}

void Channel::Grow() {
  // A burst of frames may have left the queue far past its limit.
  for (slack += slack / 8; Blocks();) ++slack;
}

void Task::LearnCost() {
  // One turn in which the thread was preempted must not make a light filter heavy.
  const std::chrono::nanoseconds sample = std::min<std::chrono::nanoseconds>(turn_time, 4 * kHeavy);
  cost = cost.count() == 0 ? sample : cost + ((sample - cost) / 8);
}

bool Task::blocked() const {
  return outputs.size() > 1 && std::ranges::any_of(outputs, &Channel::Blocks);
}

std::size_t Task::Pressure() const {
  std::size_t pressure = 0;
  for (const Channel* input : inputs) {
    // Running the filter does nothing for an input that it has not come to yet.
    const bool reached =
        input == inputs.front() || std::cmp_greater(input->frames, input->queue.size());
    if (reached && input->Overfull()) pressure = std::max({pressure, input->bytes, std::size_t{1}});
  }
  return pressure;
}

Step Task::Next() const {
  if (node->role.endpoint) return {};
  if (std::ranges::none_of(outputs, &Channel::open)) return {Step::Kind::kFinish};
  if (blocked()) return {};
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (inputs[i]->deliverable()) return {Step::Kind::kDeliver, static_cast<int>(i)};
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
