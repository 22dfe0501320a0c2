// The base class for filters that must hear what comes next before they can give a sample.
#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph {

// Takes interleaved doubles. Each frame comes out with the length and the info that it had, as soon
// as its samples have been made. After AddEnableOption(), a disabled frame is heard all the same,
// but comes out unchanged.
class LookaheadFilter : public Filter {
 protected:
  LookaheadFilter();

  // Hears `in`, and appends to `out` whatever samples that decides.
  virtual absl::Status Feed(std::span<const double> in, std::vector<double>& out) = 0;
  // The input has ended. Appends the samples that are still owed; any more are dropped.
  virtual absl::Status Drain(std::vector<double>& out) = 0;

  int channels() const { return input().format().channel_layout.channels; }
  int sample_rate() const { return input().format().sample_rate; }

 private:
  struct Owed {
    FrameInfo info;
    int sample_count = 0;
    Frame unchanged = {};  // Empty unless the filter was disabled.
  };

  absl::Status QueryFormats(FormatQuery& query) final;
  absl::StatusOr<Flow> RequestFrame(int output) final;
  absl::Status FilterFrame(int input, Frame frame) final;
  absl::Status PushWhatIsMade();

  std::deque<Owed> owed_;
  std::vector<double> made_;
  bool drained_ = false;
};

}  // namespace fgraph
