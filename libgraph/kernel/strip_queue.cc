#include "kernel/strip_queue.h"

namespace fgraph::internal {

StripQueue::StripQueue(int strips, int shares, int least) : shares_(shares), least_(least) {
  for (int i = 0; i < shares; ++i) {
    shares_[i].run = {strips * i / shares, strips * (i + 1) / shares};
  }
}

std::optional<int> StripQueue::Next(int share) {
  std::atomic<Run>& own = shares_[share].run;
  for (Run run = own; run.next < run.end;) {
    if (own.compare_exchange_weak(run, {run.next + 1, run.end})) return run.next;
  }
  const std::optional<Run> stolen = Steal();
  if (!stolen) return std::nullopt;
  own = {stolen->next + 1, stolen->end};
  return stolen->next;
}

std::optional<StripQueue::Run> StripQueue::Steal() {
  for (;;) {
    Share* victim = nullptr;
    Run longest;
    for (Share& share : shares_) {
      const Run run = share.run;
      if (run.end - run.next <= longest.end - longest.next) continue;
      victim = &share;
      longest = run;
    }
    const int half = (longest.end - longest.next) / 2;
    if (half < least_) return std::nullopt;
    const Run far = {longest.end - half, longest.end};
    if (victim->run.compare_exchange_weak(longest, {longest.next, far.next})) return far;
  }
}

}  // namespace fgraph::internal
