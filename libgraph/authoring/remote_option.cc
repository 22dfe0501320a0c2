#include "fgraph/remote_option.h"

#include <algorithm>

#include "graph/command_targets.h"
#include "graph/network.h"

namespace fgraph {
namespace {

using internal::Node;
using internal::Outlet;
using internal::Route;

// Its stops are `target` and every filter upstream of that by links of the sender's type. Where
// `concat` passes both, a place among the pictures is no fixed place among the samples.
Route RouteTo(const Node& target, const Node& sender) {
  Route route;
  route.stops[&target] = {};
  for (std::vector<const Node*> stack = {&target}; !stack.empty();) {
    const Node* node = stack.back();
    stack.pop_back();
    for (const auto& inlet : node->inlets) {
      if (sender.outlets.empty() || inlet->type() != sender.outlets[0]->type()) continue;
      const Outlet* from = inlet->link->from;
      const auto [stop, first] = route.stops.try_emplace(from->node);
      stop->second.onward.push_back(from);
      if (first) stack.push_back(from->node);
    }
  }
  return route;
}

}  // namespace

struct RemoteOption::Impl {
  struct Target {
    Node* node = nullptr;
    internal::CommandTrial rehearsal;
    bool downstream = false;
    // Found when first needed, as forks may yet be inserted after the sender is configured.
    std::shared_ptr<Route> route = nullptr;
  };

  const Node* sender = nullptr;
  std::string option;
  std::vector<Target> targets;
};

absl::StatusOr<RemoteOption> RemoteOption::Find(const Filter& sender, std::string_view target,
                                                std::string_view option) {
  const Node& from = Node::Of(sender);
  if (!from.configured()) return Failed("other filters can be found only from Configure() on");
  std::vector<Node*> nodes = from.context().network->nodes();
  std::erase_if(nodes, [&](const Node* node) { return node->place.text != from.place.text; });
  FGRAPH_ASSIGN_OR_RETURN(nodes, internal::FindTargets(nodes, target, option));
  if (target != "all") nodes.resize(1);

  auto impl = std::make_unique<Impl>();
  impl->sender = &from;
  impl->option = option;
  for (Node* node : nodes) {
    FGRAPH_ASSIGN_OR_RETURN(auto rehearsal, internal::CommandTrial::Prepare(*node, option));
    const bool downstream = node != &from && RouteTo(*node, from).stops.contains(&from);
    impl->targets.push_back({node, std::move(rehearsal), downstream});
  }
  return RemoteOption(std::move(impl));
}

RemoteOption::RemoteOption(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
RemoteOption::RemoteOption(RemoteOption&& other) noexcept = default;
RemoteOption& RemoteOption::operator=(RemoteOption&& other) noexcept = default;
RemoteOption::~RemoteOption() = default;

bool RemoteOption::downstream() const {
  return std::ranges::all_of(impl_->targets, &Impl::Target::downstream);
}

absl::Status RemoteOption::Check(std::string_view value) const {
  for (const Impl::Target& target : impl_->targets) {
    FGRAPH_RETURN_IF_ERROR(target.rehearsal.Try(value));
    target.node->other_files.merge(target.rehearsal.Files());
  }
  return absl::OkStatus();
}

void RemoteOption::Send(std::string_view value) {
  for (Impl::Target& target : impl_->targets) {
    if (!target.downstream) continue;
    if (target.route == nullptr)
      target.route = std::make_shared<Route>(RouteTo(*target.node, *impl_->sender));
    internal::CommandQueue::Send({impl_->option, std::string(value)}, target.route, *impl_->sender);
  }
}

void RemoteOption::Schedule(std::string_view value, Duration at) {
  for (const Impl::Target& target : impl_->targets) {
    if (target.downstream) continue;
    target.node->commands.Add({impl_->option, std::string(value)}, at.microseconds);
  }
}

}  // namespace fgraph
