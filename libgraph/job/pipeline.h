// A line of filters that a job builds onto a stream.
#pragma once

#include <memory>
#include <string>

#include "graph/network.h"

namespace fgraph::internal {

class Pipeline {
 public:
  // With `early`, what is added stands for an input: no later filter's needs change its format.
  Pipeline(Network& network, Outlet& start, bool early = false)
      : network_(&network), end_(&start), early_(early) {}

  Outlet& end() const { return *end_; }
  // For the scalers that are added or inserted from here on.
  void set_scaler_flags(std::string flags) { scaler_flags_ = std::move(flags); }

  // The filter has one input and one output.
  absl::Status Append(std::unique_ptr<Filter> filter, std::string name);
  // Goes through the filter's input and output of that index.
  absl::Status PassThrough(Filter& filter, int pad);
  // A description with one input, which it may call [in], and one output. If it is not the user's
  // own, `reason` says why it is there.
  absl::Status AppendGraph(const std::string& description, const std::string& reason = "");

 private:
  Network* network_;
  Outlet* end_;
  bool early_;
  std::string scaler_flags_;
};

}  // namespace fgraph::internal
