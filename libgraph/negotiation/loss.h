// What converting from one format to another costs.
#pragma once

#include <string>
#include <vector>

#include "fgraph/format.h"
#include "fgraph/log.h"

namespace fgraph::internal {

// The candidate that loses least of `source`, and of those the cheapest. There must be one.
AVPixelFormat LeastLoss(AVPixelFormat source, const std::vector<AVPixelFormat>& candidates);
AVSampleFormat LeastLoss(AVSampleFormat source, const std::vector<AVSampleFormat>& candidates);
int LeastLoss(int source_rate, const std::vector<int>& candidates);
ChannelLayout LeastLoss(ChannelLayout source, const std::vector<ChannelLayout>& candidates);

struct Loss {
  std::string what;  // Empty if nothing is lost.
  // Losses that most jobs expect, such as of chroma resolution, are not warnings.
  LogLevel level = LogLevel::kWarning;
};

Loss LossOf(AVPixelFormat from, AVPixelFormat to);
Loss LossOf(AVSampleFormat from, AVSampleFormat to);
Loss LossOf(int from_rate, int to_rate);
Loss LossOf(ChannelLayout from, ChannelLayout to);

}  // namespace fgraph::internal
