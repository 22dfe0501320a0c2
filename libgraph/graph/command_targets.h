// Finding the filters that a command is for, and trying it before it is sent.
#pragma once

#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "graph/node.h"

namespace fgraph::internal {

// Whether `name` is the node's full name, or what follows its '@'.
bool IsCalled(const Node& node, std::string_view name);

// Those of `nodes` that have `target` as their type or name, or as ffmpeg's "Parsed_type_N"; or for
// "all", those whose `option` can change. It is an error if there are none.
absl::StatusOr<std::vector<Node*>> FindTargets(const std::vector<Node*>& nodes,
                                               std::string_view target, std::string_view option);

// Tries values of one option on a spare filter of the same type, so that a typo cannot stop the
// graph.
class CommandTrial {
 public:
  // An error if no command could change that option.
  static absl::StatusOr<CommandTrial> Prepare(const Node& node, std::string_view option);

  absl::Status Try(std::string_view value) const;
  // Those that the latest value names.
  std::set<NamedFile> Files() const;

 private:
  CommandTrial(const Node& node, std::string_view option, std::unique_ptr<Filter> spare)
      : node_(&node), option_(option), spare_(std::move(spare)) {}

  const Node* node_;
  std::string option_;
  std::unique_ptr<Filter> spare_;  // Null if the filter forwards the option, and vets it itself.
};

// See Graph::SendCommand().
absl::Status QueueCommand(const std::vector<Node*>& nodes, std::string_view target,
                          const Command& command, std::optional<Duration> at);

}  // namespace fgraph::internal
