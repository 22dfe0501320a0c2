#include "fgraph/graph.h"

#include <algorithm>

#include "base/shield.h"
#include "base/suggest.h"
#include "graph/command_targets.h"
#include "graph/linker.h"
#include "graph/network.h"
#include "scheduler/scheduler.h"

namespace fgraph {

using internal::Node;
using internal::Quote;

class Graph::Impl {
 public:
  Impl(Registry registry, GraphOptions options)
      : network_(std::move(registry), std::move(options)) {}

  template <class Endpoint, class Argument>
  Endpoint& Add(std::string_view label, Argument argument) {
    if (configured_) {
      // It stays outside the graph, where every use of it is an error.
      return static_cast<Endpoint&>(*late_.emplace_back(std::make_unique<Endpoint>(argument)));
    }
    auto& endpoint =
        network_.Add(std::make_unique<Endpoint>(std::move(argument)), Cat("[", label, "]"));
    const bool is_input = std::is_same_v<Endpoint, Input>;
    std::vector<Labelled>& peers = is_input ? inputs_ : outputs_;
    if (FindLabel(peers, label) != nullptr) {
      status_.Update(
          Invalid("two ", is_input ? "inputs" : "outputs", " have the label ", Quote(label)));
    }
    peers.push_back({std::string(label), &Node::Of(endpoint)});
    return endpoint;
  }

  absl::Status Configure(std::string_view description) {
    if (std::exchange(configured_, true)) return Failed("a graph can be configured only once");
    if (status_.ok()) status_ = internal::Shielded([&] { return Build(description); });
    return status_;
  }

  template <class Endpoint>
  Endpoint* Find(std::string_view name) const {
    for (const Node* node : network_.nodes()) {
      auto* endpoint = dynamic_cast<Endpoint*>(&node->filter());
      if (endpoint != nullptr && (IsCalled(*node, name) || node->name == Cat("[", name, "]"))) {
        return endpoint;
      }
    }
    return nullptr;
  }

  absl::StatusOr<internal::Scheduler*> scheduler() const {
    FGRAPH_RETURN_IF_ERROR(status_);
    if (network_.scheduler() == nullptr) return Failed("the graph is not configured");
    return network_.scheduler();
  }

  absl::Status SendCommand(std::string_view filter, const internal::Command& command,
                           std::optional<Duration> at) const {
    FGRAPH_RETURN_IF_ERROR(scheduler().status());
    return QueueCommand(network_.nodes(), filter, command, at);
  }

  void Cancel() {
    network_.context().Cancel();
    if (network_.scheduler() != nullptr) network_.scheduler()->Cancel();
  }

 private:
  struct Labelled {
    std::string label;
    Node* node = nullptr;
  };

  static Node* FindLabel(const std::vector<Labelled>& endpoints, std::string_view label) {
    const auto found = std::ranges::find(endpoints, label, &Labelled::label);
    return found != endpoints.end() ? found->node : nullptr;
  }

  // The first endpoint of that type that nothing is linked to.
  static Node* FirstFree(const std::vector<Labelled>& endpoints, MediaType type) {
    for (const auto& [label, node] : endpoints) {
      if (PadOf(*node).type() == type && PadOf(*node).peer() == nullptr) return node;
    }
    return nullptr;
  }

  static const internal::Port& PadOf(const Node& endpoint) {
    if (endpoint.inlets.empty()) return *endpoint.outlets[0];
    return *endpoint.inlets[0];
  }

  absl::Status Build(std::string_view description) {
    const auto check = [&](std::string_view label) {
      return FindLabel(inputs_, label) != nullptr ? absl::OkStatus() : absl::NotFoundError("");
    };
    internal::Externals externals = {.check = check, .required = static_cast<int>(inputs_.size())};
    for (const Labelled& input : inputs_) externals.names.push_back(input.label);
    FGRAPH_ASSIGN_OR_RETURN(const internal::Subgraph subgraph,
                            Instantiate(network_, description, externals));
    FGRAPH_RETURN_IF_ERROR(LinkInputs(subgraph));
    FGRAPH_RETURN_IF_ERROR(LinkOutputs(subgraph));
    for (const std::vector<Labelled>* endpoints : {&inputs_, &outputs_}) {
      for (const auto& [label, node] : *endpoints) {
        if (PadOf(*node).peer() != nullptr) continue;
        return Invalid("the description has no ", PadOf(*node).type(), " pad for [", label, "]");
      }
    }
    return network_.Start();
  }

  absl::Status LinkInputs(const internal::Subgraph& subgraph) {
    auto pads = subgraph.inputs;
    std::ranges::stable_partition(pads, [](const auto& open) { return open.label.has_value(); });
    for (const auto& open : pads) {
      const Node* source =
          open.label ? FindLabel(inputs_, open.label->text) : FirstFree(inputs_, open.pad->type());
      if (source == nullptr) {
        return open.pad->node->Explain(
            Invalid("no ", open.pad->type(), " is left for its input '", open.pad->spec.name, "'"));
      }
      FGRAPH_RETURN_IF_ERROR(network_.Connect(*source->outlets[0], *open.pad));
    }
    return absl::OkStatus();
  }

  absl::Status LinkOutputs(const internal::Subgraph& subgraph) {
    std::vector<std::string> labels;
    for (const auto& [label, node] : outputs_) {
      labels.push_back(label);
      if (internal::Outlet* outlet = subgraph.FindOutput(label)) {
        FGRAPH_RETURN_IF_ERROR(network_.Connect(*outlet, *node->inlets[0]));
      }
    }
    for (const auto& open : subgraph.outputs) {
      if (open.pad->peer() != nullptr) continue;
      const Node* sink = open.label ? nullptr : FirstFree(outputs_, open.pad->type());
      if (sink == nullptr) {
        return open.place().Annotate(
            Invalid("nothing takes this ", open.pad->type(), " output of '", open.pad->node->name,
                    "'", open.label ? DidYouMean(open.label->text, labels) : ""));
      }
      FGRAPH_RETURN_IF_ERROR(network_.Connect(*open.pad, *sink->inlets[0]));
    }
    return absl::OkStatus();
  }

  internal::Network network_;
  std::vector<Labelled> inputs_;
  std::vector<Labelled> outputs_;
  std::vector<std::unique_ptr<Filter>> late_;
  absl::Status status_;
  bool configured_ = false;
};

Graph::Graph(Registry registry, GraphOptions options)
    : impl_(std::make_unique<Impl>(std::move(registry), std::move(options))) {}

Graph::~Graph() = default;

Input& Graph::AddInput(std::string_view label, const StreamFormat& format) {
  return impl_->Add<Input>(label, format);
}

Output& Graph::AddOutput(std::string_view label, OutputOptions options) {
  return impl_->Add<Output>(label, std::move(options));
}

absl::Status Graph::Configure(std::string_view description) {
  return internal::Shielded([&] { return impl_->Configure(description); });
}

Input* Graph::FindInput(std::string_view name) const { return impl_->Find<Input>(name); }

Output* Graph::FindOutput(std::string_view name) const { return impl_->Find<Output>(name); }

absl::StatusOr<Flow> Graph::Run() {
  return internal::Shielded([&]() -> absl::StatusOr<Flow> {
    FGRAPH_ASSIGN_OR_RETURN(internal::Scheduler * scheduler, impl_->scheduler());
    return scheduler->Run();
  });
}

absl::Status Graph::SendCommand(std::string_view filter, std::string_view option,
                                std::string_view value, std::optional<Duration> at) {
  return internal::Shielded(
      [&] { return impl_->SendCommand(filter, {std::string(option), std::string(value)}, at); });
}

void Graph::Cancel() { impl_->Cancel(); }

std::vector<NodeInfo> Graph::nodes() const {
  const absl::StatusOr<internal::Scheduler*> scheduler = impl_->scheduler();
  return scheduler.ok() ? (*scheduler)->nodes() : std::vector<NodeInfo>();
}

std::vector<LinkInfo> Graph::links() const {
  const absl::StatusOr<internal::Scheduler*> scheduler = impl_->scheduler();
  return scheduler.ok() ? (*scheduler)->links() : std::vector<LinkInfo>();
}

}  // namespace fgraph
