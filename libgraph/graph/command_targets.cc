#include "graph/command_targets.h"

#include "base/suggest.h"
#include "graph/network.h"

namespace fgraph::internal {
namespace {

bool IsMeant(const Node& node, std::string_view target, std::string_view option) {
  if (IsCalled(node, target) || target == node.type_name ||
      target == Cat("Parsed_", node.type_name, "_", node.ordinal)) {
    return true;
  }
  const Option* declared = target == "all" ? node.options.Find(option) : nullptr;
  return declared != nullptr && declared->info().runtime;
}

}  // namespace

bool IsCalled(const Node& node, std::string_view name) {
  return node.name == name || node.name == Cat(node.type_name, "@", name);
}

absl::StatusOr<std::vector<Node*>> FindTargets(const std::vector<Node*>& nodes,
                                               std::string_view target, std::string_view option) {
  std::vector<Node*> targets;
  std::vector<std::string> names;
  for (Node* node : nodes) {
    if (node->type_name.empty() || node->name.starts_with(node->type_name + "@auto")) continue;
    names.push_back(node->name);
    if (IsMeant(*node, target, option)) targets.push_back(node);
  }
  if (!targets.empty()) return targets;
  if (target == "all") {
    return Invalid("no filter has an option ", Quote(option), " that can change while it runs");
  }
  const std::string hint = DidYouMean(target, names);
  return Invalid("no filter is called ", Quote(target),
                 hint.empty() ? Cat("; there are ", Enumerate(names)) : hint);
}

absl::StatusOr<CommandTrial> CommandTrial::Prepare(const Node& node, std::string_view option) {
  FGRAPH_RETURN_IF_ERROR(node.CheckSafe(option));
  const Option* declared = node.options.Find(option);
  if (declared == nullptr && node.vet()) {
    CommandTrial forwarded(node, option, nullptr);
    if (absl::IsNotFound(node.vet()(option, "0"))) return forwarded.Try("0");
    return forwarded;
  }

  FGRAPH_ASSIGN_OR_RETURN(auto spare, node.context().network->registry().Make(node.type_name));
  CommandTrial rehearsal(node, option, std::move(spare));
  if (declared != nullptr && declared->info().runtime) return rehearsal;
  // The filter's own answer says what is wrong with such a name.
  if (declared == nullptr || declared->info().refused) FGRAPH_RETURN_IF_ERROR(rehearsal.Try("0"));
  return Invalid(node.name, ": option ", Quote(option), " cannot change while it runs");
}

absl::Status CommandTrial::Try(std::string_view value) const {
  const absl::Status status = spare_ != nullptr ? Node::Of(*spare_).options.Set(option_, value)
                                                : node_->vet()(option_, value);
  return status.ok() ? status : Invalid(node_->name, ": ", std::string(status.message()));
}

std::set<NamedFile> CommandTrial::Files() const {
  return spare_ != nullptr ? Node::Of(*spare_).Files() : std::set<NamedFile>();
}

absl::Status QueueCommand(const std::vector<Node*>& nodes, std::string_view target,
                          const Command& command, std::optional<Duration> at) {
  FGRAPH_ASSIGN_OR_RETURN(const std::vector<Node*> targets,
                          FindTargets(nodes, target, command.option));
  for (const Node* node : targets) {
    FGRAPH_ASSIGN_OR_RETURN(const auto trial, CommandTrial::Prepare(*node, command.option));
    FGRAPH_RETURN_IF_ERROR(trial.Try(command.value));
  }
  for (Node* node : targets) node->commands.Add(command, at ? at->microseconds : kNoTime);
  return absl::OkStatus();
}

}  // namespace fgraph::internal
