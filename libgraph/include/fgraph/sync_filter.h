// The base class for filters that combine pictures from several inputs.
#pragma once

#include <cstdint>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph {

// Matches the inputs by time. At each time when a leading input has a new frame, Combine() sees
// the latest frame of every input. There is one output, in the first input's format and time base.
//
// The options `eof_action`, `shortest`, `repeatlast`, `ts_sync_mode` and `enable` come with it.
class FGRAPH_EXPORT SyncFilter : public Filter {
 protected:
  // What an input stands for before its first frame, or after its last.
  enum class Outside : std::uint8_t {
    kStop,     // There is no output at such times.
    kNothing,  // An empty frame.
    kHold,     // The nearest frame.
  };

  struct Policy {
    // Of the inputs that have frames to come, those of the highest rank lead. Rank 0 never does.
    int rank = 1;
    Outside before = Outside::kStop;
    Outside after = Outside::kHold;
  };
  // A picture that sets the pace; one that is laid over it; one of several equals.
  static constexpr Policy kMain = {2, Outside::kStop, Outside::kHold};
  static constexpr Policy kSecondary = {1, Outside::kNothing, Outside::kHold};
  static constexpr Policy kPeer = {1, Outside::kStop, Outside::kHold};

  SyncFilter();

  // Use this in place of AddInput().
  InputPad AddSyncedInput(InputSpec spec, Policy policy);

  // The frame to output now, or an empty one for none. The base class sets its time.
  virtual absl::StatusOr<Frame> Combine() = 0;

  // The input's frame for this time. It is empty only where the policy says kNothing.
  const Frame& current(int input) const { return lanes_[input].current; }
  // The same to own, after which current() may be empty. Where the frame will not be needed again
  // it is handed over, so that it can be written without a copy.
  Frame Take(int input);

  // The time base in which every leading input has whole ticks. Where several lead, Configure()
  // should give it to the output, so that no two pictures get one timestamp.
  Rational common_time_base() const { return time_base_; }

  // What expressions call `n` and `t`: how many times were combined before, and this one.
  std::int64_t frame_number() const { return number_; }
  double frame_time() const { return Seconds(now_, time_base_); }

 private:
  enum class EofAction : std::uint8_t { kRepeat, kEndAll, kPass };
  enum class Matching : std::uint8_t { kLatest, kNearest };

  // One input. Its times are in time_base_.
  struct Lane {
    Policy policy;
    Frame current;
    Frame next;
    std::int64_t current_time = kNoTime;
    std::int64_t next_time = kNoTime;  // Of `next`, or of the end; kNoTime while not known.
    bool started = false;
    bool drained = false;  // No frame is to come.
  };

  absl::Status PreConfigure() final;
  absl::StatusOr<Flow> RequestFrame(int output) final;
  absl::Status FilterFrame(int input, Frame frame) final;
  int NeededInput();
  int LeadingRank() const;
  bool MustStop() const;
  bool AdvanceLanes(int leading_rank);
  absl::Status Emit();
  Flow EndOutput();

  EofAction eof_action_ = EofAction::kRepeat;
  bool shortest_ = false;
  bool repeat_last_ = true;
  Matching matching_ = Matching::kLatest;

  std::vector<Lane> lanes_;
  Rational time_base_;
  std::int64_t now_ = kNoTime;
  std::int64_t number_ = 0;
};

}  // namespace fgraph
