#include "job/pipeline.h"

#include <algorithm>
#include <span>

#include "graph/linker.h"

namespace fgraph::internal {

absl::Status Pipeline::Append(std::unique_ptr<Filter> filter, std::string name) {
  return PassThrough(network_->Add(std::move(filter), std::move(name)), 0);
}

absl::Status Pipeline::PassThrough(Filter& filter, int pad) {
  Node& node = Node::Of(filter);
  node.scaler_flags = end_->node->scaler_flags.empty() ? scaler_flags_ : end_->node->scaler_flags;
  node.role.early = early_;
  return network_->Connect(*std::exchange(end_, node.outlets[pad].get()), *node.inlets[pad]);
}

absl::Status Pipeline::AppendGraph(const std::string& description, const std::string& reason) {
  const auto check = [](std::string_view label) {
    const bool known = label == "in" || label == "0" || label == "0:v" || label == "0:a";
    return known ? absl::OkStatus() : absl::NotFoundError("");
  };
  const std::size_t older = network_->nodes().size();
  FGRAPH_ASSIGN_OR_RETURN(Subgraph graph,
                          Instantiate(*network_, description, {check, {"in"}, 1, scaler_flags_}));
  for (Node* node : std::span(network_->nodes()).subspan(older)) {
    node->role.early = node->role.early || early_;
    if (!reason.empty()) node->reason = reason;
  }
  std::erase_if(graph.outputs, [](const auto& output) { return output.pad->peer() != nullptr; });
  const bool labelled =
      std::ranges::all_of(graph.inputs, [](const auto& in) { return in.label.has_value(); });
  if (graph.inputs.empty() || (graph.inputs.size() > 1 && !labelled) || graph.outputs.size() != 1) {
    const absl::Status refusal =
        Invalid("a graph for one stream needs one input and one output, but this has ",
                graph.inputs.size(), " and ", graph.outputs.size(), "; use -filter_complex");
    if (graph.inputs.size() > 1) return graph.inputs[1].place().Annotate(refusal);
    return graph.outputs.empty() ? refusal : graph.outputs.back().place().Annotate(refusal);
  }
  for (const OpenPad<Inlet>& input : graph.inputs) {
    FGRAPH_RETURN_IF_ERROR(network_->Connect(*end_, *input.pad));
  }
  end_ = graph.outputs[0].pad;
  return absl::OkStatus();
}

}  // namespace fgraph::internal
