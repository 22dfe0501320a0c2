// Settles the format of every link among the filters that are not configured yet.
#pragma once

#include <vector>

#include "graph/network.h"

namespace fgraph::internal {

class Negotiator {
 public:
  explicit Negotiator(Network& network) : network_(&network) {}

  // Asks each filter for its lists and merges them across links, in the order that the filters
  // were written, inserting a converter where two have nothing in common.
  absl::Status Merge();

  // Narrows every list to one format, and writes it on the links. `order` is upstream first.
  static void Choose(const std::vector<Node*>& order);

  // Logs each conversion that loses something which the user did not ask to lose.
  void ReportLosses(const std::vector<Node*>& order) const;

 private:
  // Whether the filter has now given all its lists.
  static absl::StatusOr<bool> Query(Node& node);
  absl::Status MergeLink(Inlet& inlet);

  Network* network_;
};

}  // namespace fgraph::internal
