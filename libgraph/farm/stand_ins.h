// The small filters that take the place of the parts of a job that a chunk does without.
#pragma once

#include <memory>

#include "farm/picture_finder.h"
#include "farm/plan.h"
#include "farm/tape.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

// Plays a tape. The pictures that are wanted come from `finder`; sound and packets are blank.
class Replay final : public Filter {
 public:
  Replay(MediaType type, const Tape& tape, std::unique_ptr<PictureFinder> finder);

 private:
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::StatusOr<Frame> Make(const Tape::Entry& entry);

  const Tape* tape_;
  std::unique_ptr<PictureFinder> finder_;
};

// Passes the pictures of a range, and fails if they are not those that were planned.
class Gate final : public Filter {
 public:
  explicit Gate(const FrameRange& range);

 private:
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;

  FrameRange range_;
};

// Keeps a stream flowing, since a filter may act otherwise once an output is closed.
class Drain final : public Filter {
 public:
  explicit Drain(MediaType type) { AddInput({.type = type}); }
};

}  // namespace fgraph::internal
