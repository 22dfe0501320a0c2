#include "fgraph/sync_filter.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "graph/node.h"

namespace fgraph {
namespace {

constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

// A time base in which both have whole ticks, if there is a reasonable one.
Rational CommonTimeBase(Rational a, Rational b) {
  const std::int64_t den = std::lcm<std::int64_t, std::int64_t>(a.den, b.den);
  if (den >= kMicroseconds.den / 2) return kMicroseconds;
  return {std::gcd(a.num, b.num), static_cast<int>(den)};
}

}  // namespace

SyncFilter::SyncFilter() {
  internal::Node::Of(*this).frames_held = 1;
  AddOutput();
  options()
      .AddChoice("eof_action", &eof_action_,
                 {{"repeat", EofAction::kRepeat, "Hold its last frame."},
                  {"endall", EofAction::kEndAll, "End the output."},
                  {"pass", EofAction::kPass, "Go on without it."}},
                 "What to do when a secondary input ends.")
      .NamedOnly();
  options().Add("shortest", &shortest_, "End when any input ends.").NamedOnly();
  options().Add("repeatlast", &repeat_last_, "Hold a secondary input's last frame.").NamedOnly();
  options()
      .AddChoice("ts_sync_mode", &matching_,
                 {{"default", Matching::kLatest, "The latest that is not later."},
                  {"nearest", Matching::kNearest, "The nearest in time."}},
                 "Which frame of a secondary input goes with the main one.")
      .NamedOnly();
  AddEnableOption();
}

InputPad SyncFilter::AddSyncedInput(InputSpec spec, Policy policy) {
  // A frame is kept until the next one's time, and may be output at several.
  spec.min_perms = spec.min_perms | Perms::kPreserve | Perms::kReuse;
  lanes_.emplace_back().policy = policy;
  return AddInput(std::move(spec));
}

absl::Status SyncFilter::PreConfigure() {
  if (std::ssize(lanes_) != input_count())
    return Failed("its inputs must come from AddSyncedInput()");
  bool led_for_ever = false;
  bool may_stop = false;
  const bool pass = !repeat_last_ || eof_action_ == EofAction::kPass;
  const bool end_all = shortest_ || eof_action_ == EofAction::kEndAll;
  for (int i = 0; i < input_count(); ++i) {
    Policy& policy = lanes_[i].policy;
    if (pass && i > 0) policy = {0, policy.before, Outside::kNothing};
    if (end_all) policy.after = Outside::kStop;
    const bool endless = input(i).format().endless;
    may_stop = may_stop || (!endless && policy.after == Outside::kStop);
    if (policy.rank == 0) continue;
    led_for_ever = led_for_ever || endless;
    const Rational own = input(i).format().time_base;
    time_base_ = time_base_.known() ? CommonTimeBase(time_base_, own) : own;
  }
  if (!time_base_.known()) time_base_ = input().format().time_base;
  output().mutable_format().endless = led_for_ever && !may_stop;
  return absl::OkStatus();
}

absl::Status SyncFilter::FilterFrame(int input_index, Frame frame) {
  Lane& lane = lanes_[input_index];
  lane.next_time = Rescale(frame.info().pts, input(input_index).format().time_base, time_base_);
  if (lane.next_time == kNoTime || lane.next_time == kNever) {
    return Failed("a frame on its input '", input(input_index).spec().name,
                  "' has no timestamp to match by; give it one with setpts");
  }
  lane.next = std::move(frame);
  return absl::OkStatus();
}

// The first input whose next event is not known yet, or -1.
int SyncFilter::NeededInput() {
  for (int i = 0; i < input_count(); ++i) {
    Lane& lane = lanes_[i];
    if (lane.next_time != kNoTime) continue;
    if (!input(i).ended()) return i;
    // As in ffmpeg, a last frame that is not held lasts for one tick.
    const bool lapses = lane.started && !lane.drained && lane.policy.after != Outside::kHold;
    lane.next_time = lapses ? lane.current_time + 1 : kNever;
    lane.drained = true;
  }
  return -1;
}

int SyncFilter::LeadingRank() const {
  int rank = 0;
  for (const Lane& lane : lanes_) {
    if (!lane.drained) rank = std::max(rank, lane.policy.rank);
  }
  return rank;
}

// Whether an input that the output cannot do without has nothing more to give.
bool SyncFilter::MustStop() const {
  return std::ranges::any_of(lanes_, [](const Lane& lane) {
    if (!lane.drained || lane.next_time != kNever || lane.current) return false;
    return lane.policy.after == Outside::kStop ||
           (!lane.started && lane.policy.before == Outside::kStop);
  });
}

// Moves to the next time at which anything happens. Returns whether there is output for it.
bool SyncFilter::AdvanceLanes(int leading_rank) {
  now_ = std::ranges::min_element(lanes_, {}, &Lane::next_time)->next_time;
  bool led = false;
  for (Lane& lane : lanes_) {
    led = led || (lane.next && lane.next_time == now_ && lane.policy.rank == leading_rank);
  }
  for (Lane& lane : lanes_) {
    const bool early = lane.next && !lane.started && lane.policy.before == Outside::kHold;
    const bool nearer = led && lane.next && lane.started && matching_ == Matching::kNearest &&
                        lane.policy.rank < leading_rank &&
                        lane.next_time - now_ < now_ - lane.current_time;
    if (lane.next_time != now_ && !early && !nearer) continue;
    lane.current = std::exchange(lane.next, Frame());
    lane.current_time = std::exchange(lane.next_time, lane.drained ? kNever : kNoTime);
    lane.started = true;
  }
  return led && !MustStop() && std::ranges::none_of(lanes_, [](const Lane& lane) {
           return !lane.started && lane.policy.before == Outside::kStop;
         });
}

absl::StatusOr<Flow> SyncFilter::RequestFrame(int /*output*/) {
  for (;;) {
    if (const int needed = NeededInput(); needed >= 0) return input(needed).Request();
    const int rank = LeadingRank();
    if (rank == 0 || MustStop()) return EndOutput();
    if (AdvanceLanes(rank)) break;
  }
  FGRAPH_RETURN_IF_ERROR(Emit());
  return Flow::kProgress;
}

Frame SyncFilter::Take(int input_index) {
  Lane& lane = lanes_[input_index];
  // It is needed again if another input may cause output before this one's next event.
  const std::int64_t until = lane.next_time == kNoTime ? kNever : lane.next_time;
  const bool needed_again = std::ranges::any_of(lanes_, [&](const Lane& other) {
    return &other != &lane && !other.drained && other.policy.rank > 0 && other.next_time < until;
  });
  return needed_again ? lane.current.Share() : std::exchange(lane.current, Frame());
}

absl::Status SyncFilter::Emit() {
  const Rational out_base = output().format().time_base;
  const bool own_time = lanes_[0].current_time == now_;
  const bool enabled = Enabled(frame_time(), number_);
  FGRAPH_ASSIGN_OR_RETURN(Frame frame, enabled ? Combine() : Take(0));
  ++number_;
  if (!frame) return absl::OkStatus();
  FrameInfo& info = frame.info();
  info.pts = Rescale(now_, time_base_, out_base);
  info.duration = own_time ? Rescale(info.duration, input().format().time_base, out_base) : 0;
  output().Push(std::move(frame));
  return absl::OkStatus();
}

Flow SyncFilter::EndOutput() {
  // The first input's end is the output's, unless another cut it short or went on past it.
  const Rational in_base = input().format().time_base;
  const std::int64_t end = input().end_time();
  const bool with_first = end != kNoTime && Rescale(end, in_base, time_base_) > now_;
  output().End(with_first ? Rescale(end, in_base, output().format().time_base) : kNoTime);
  return Flow::kEnd;
}

}  // namespace fgraph
