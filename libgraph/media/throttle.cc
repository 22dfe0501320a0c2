#include "media/throttle.h"

#include <cmath>

#include "graph/node.h"

namespace fgraph::internal {

Throttle::Throttle(MediaType type, std::shared_ptr<Pace> pace) : pace_(std::move(pace)) {
  AddInput({.type = type});
  AddOutput({.type = type});
  SetReach({});
  Node::Of(*this).role.waits_for_clock = true;
}

absl::Status Throttle::FilterFrame(int /*input*/, Frame frame) {
  waiting_ = std::move(frame);
  return absl::OkStatus();
}

// Sleeping would keep a thread from the rest of the graph.
absl::StatusOr<Flow> Throttle::RequestFrame(int /*output*/) {
  if (!waiting_) return input().Request();
  const double due = Seconds(waiting_.info().pts, input().format().time_base) / pace_->speed;
  if (!std::isnan(due)) {
    const double now =
        std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    double unset = std::numeric_limits<double>::infinity();
    pace_->origin.compare_exchange_strong(unset, now - due);
    if (now - due < pace_->origin) return Flow::kTryAgain;
  }
  output().Push(std::move(waiting_));
  return Flow::kProgress;
}

}  // namespace fgraph::internal
