// The base class for filters that combine the sound of several inputs, sample by sample.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/sample_queue.h"

namespace fgraph {

// Lines the inputs up by their first samples, whatever their timestamps, and gives Combine() runs
// of equal length. There is one output, with the first input's times and lengths of frame. It ends
// with the shortest input.
//
// QueryFormats() must leave the inputs one sample rate, as the default does. After
// AddEnableOption(), the first input passes unchanged where the filter is disabled.
class FGRAPH_EXPORT AudioSyncFilter : public Filter {
 protected:
  AudioSyncFilter();

  // Use this in place of AddInput().
  InputPad AddSyncedInput(std::string name);

  // The frame to output for `runs`, which has the next samples of each input and may be moved
  // from. The base class sets its time.
  virtual absl::StatusOr<Frame> Combine(std::span<Frame> runs) = 0;

 private:
  absl::Status PreConfigure() final;
  absl::StatusOr<Flow> RequestFrame(int output) final;
  absl::Status FilterFrame(int input, Frame frame) final;
  absl::Status Emit(int count);

  std::vector<SampleQueue> queues_;
  std::vector<Frame> runs_;
};

}  // namespace fgraph
