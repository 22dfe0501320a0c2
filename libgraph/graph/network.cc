#include "graph/network.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>

#include "base/suggest.h"
#include "graph/planning.h"
#include "negotiation/negotiator.h"
#include "scheduler/scheduler.h"

namespace fgraph::internal {
namespace {

// Its outputs are added as they are needed; passing each frame to all is what a Filter does.
class Tee final : public Filter {
 public:
  explicit Tee(MediaType type) {
    AddInput({.type = type});
    SetReach({});
    Node::Of(*this).role = {.tee = true, .early = true};
  }
};

void Join(Outlet& from, Inlet& to) {
  from.link->to = &to;
  to.link = from.link;
}

absl::Status TypeMismatch(const Outlet& from, const Inlet& to, const Registry& registry) {
  const Node& blamed = to.node->place.text != nullptr ? *to.node : *from.node;
  const MediaType wanted = &blamed == to.node ? from.type() : to.type();
  const std::string& type = blamed.type_name;
  std::string twin = "a" + type;
  if (wanted == MediaType::kVideo) twin = type.starts_with('a') ? type.substr(1) : "";
  const bool has_twin = std::ranges::count(registry.names(), twin) > 0;
  return blamed.place.Annotate(Invalid("'", from.node->name, "' gives ", from.type(), ", but '",
                                       to.node->name, "' takes ", to.type(), " there",
                                       has_twin ? Cat("; did you mean '", twin, "'?") : ""));
}

// A node on the way up from an output, and the next of its inputs to follow.
struct Visit {
  Node* node = nullptr;
  std::size_t next_input = 0;
};

absl::Status Cycle(const std::vector<Visit>& path, const Node& start) {
  std::vector<std::string> names = {start.name};
  for (auto visit = path.rbegin(); visit->node != &start; ++visit)
    names.push_back(visit->node->name);
  return start.place.Annotate(Invalid("the graph has a cycle through ", Enumerate(names),
                                      "; a filter cannot take its own output"));
}

}  // namespace

Network::Network(Registry registry, GraphOptions options)
    : registry_(std::move(registry)), context_(std::move(options)) {
  context_.network = this;
}

Network::~Network() {
  if (scheduler_ != nullptr) scheduler_->Cancel();
  context_.threads.Stop();
}

Node& Network::Adopt(std::unique_ptr<Filter> filter, std::string name) {
  Node& node = Node::Of(*filters_.emplace_back(std::move(filter)));
  const int count = ++name_counts_[name];
  node.name = count == 1 ? std::move(name) : Cat(name, "#", count);
  node.Attach(context_);
  nodes_.push_back(&node);
  return node;
}

absl::StatusOr<Node*> Network::Create(const FilterSyntax& syntax, const std::string& scaler_flags,
                                      int supplied_inputs) {
  absl::StatusOr<std::unique_ptr<Filter>> filter = registry_.Make(syntax.type.text);
  if (!filter.ok()) return syntax.type.place.Annotate(filter.status());
  Node& node = Adopt(*std::move(filter),
                     Cat(syntax.type.text, syntax.instance.empty() ? "" : "@", syntax.instance));
  node.type_name = syntax.type.text;
  node.place = syntax.type.place;
  node.scaler_flags = scaler_flags;
  node.supplied_inputs = supplied_inputs;
  FGRAPH_RETURN_IF_ERROR(node.SetArguments(syntax.arguments));
  FGRAPH_RETURN_IF_ERROR(node.Init());
  return &node;
}

absl::Status Network::Connect(Outlet& from, Inlet& to) {
  if (from.type() != to.type()) return TypeMismatch(from, to, registry_);
  Inlet* taken = from.link->to;
  if (taken == nullptr) {
    Join(from, to);
    return absl::OkStatus();
  }
  Node* tee = taken->node;
  if (!tee->role.tee) {
    tee = &Adopt(std::make_unique<Tee>(from.type()), Cat("fork of ", from.node->name));
    tee->reason = "the stream has more than one user";
    tee->scaler_flags = from.node->scaler_flags;
    Join(from, *tee->inlets[0]);
    Join(tee->AddOutlet({.type = from.type()}), *taken);
  }
  Join(tee->AddOutlet({.type = from.type()}), to);
  return absl::OkStatus();
}

absl::StatusOr<Node*> Network::InsertConverter(Inlet& to) {
  Outlet& from = *to.link->from;
  FilterSyntax syntax;
  syntax.type.text = registry_.converter(to.type());
  syntax.instance = "auto";
  const Node& described = to.node->type_name.empty() ? *from.node : *to.node;
  FGRAPH_ASSIGN_OR_RETURN(Node * converter, Create(syntax, described.scaler_flags, 1));
  if (converter->inlets.size() != 1 || converter->outlets.size() != 1) {
    return Failed("the converter '", converter->name, "' must have one input and one output");
  }
  converter->place = described.place;
  Join(from, *converter->inlets[0]);
  Join(*converter->outlets[0], to);
  return converter;
}

absl::StatusOr<std::vector<Node*>> Network::Sort() const {
  enum class Mark : std::uint8_t { kNew, kOnPath, kDone };
  std::unordered_map<const Node*, Mark> marks;
  std::vector<Node*> roots = nodes_;
  std::ranges::stable_partition(roots, [](const Node* node) {
    return std::ranges::none_of(node->outlets, [](const auto& out) { return out->peer(); });
  });

  std::vector<Node*> order;
  std::vector<Visit> path;
  for (Node* root : roots) {
    if (marks[root] == Mark::kNew) path.push_back({root});
    while (!path.empty()) {
      Visit& visit = path.back();
      marks[visit.node] = Mark::kOnPath;
      if (visit.next_input == visit.node->inlets.size()) {
        marks[visit.node] = Mark::kDone;
        visit.node->rank = static_cast<int>(order.size());
        order.push_back(visit.node);
        path.pop_back();
        continue;
      }
      const Port* source = visit.node->inlets[visit.next_input++]->peer();
      if (source == nullptr) return visit.node->Explain(Invalid("an input is not linked"));
      if (marks[source->node] == Mark::kOnPath) return Cycle(path, *source->node);
      if (marks[source->node] == Mark::kNew) path.push_back({source->node});
    }
  }
  return order;
}

absl::Status Network::Settle() {
  FGRAPH_RETURN_IF_ERROR(Sort().status());
  Negotiator negotiator(*this);
  FGRAPH_RETURN_IF_ERROR(negotiator.Merge());
  FGRAPH_ASSIGN_OR_RETURN(std::vector<Node*> order, Sort());
  std::erase_if(order, [](const Node* node) { return node->configured(); });
  Negotiator::Choose(order);

  const ColorLeaders leaders(order);
  for (Node* node : order) {
    leaders.Advise(*node);
    FGRAPH_RETURN_IF_ERROR(node->Configure());
  }
  negotiator.ReportLosses(order);
  return absl::OkStatus();
}

absl::StatusOr<Node*> Network::Graft(std::unique_ptr<Filter> filter, std::string name,
                                     const std::vector<Outlet*>& sources,
                                     const std::vector<Inlet*>& users) {
  Node& node = Adopt(std::move(filter), std::move(name));
  for (const auto& outlet : node.outlets) {
    Inlet& user = *users.at(outlet->index);
    outlet->link->format = user.link->format;
    user.link->to = nullptr;
    Join(*outlet, user);
  }
  for (const auto& inlet : node.inlets) Join(*sources.at(inlet->index), *inlet);
  FGRAPH_RETURN_IF_ERROR(node.Configure());
  return &node;
}

void Network::Prune(absl::FunctionRef<bool(const Node&)> unwanted) {
  std::erase_if(nodes_, [&](const Node* node) {
    if (!unwanted(*node)) return false;
    for (const auto& inlet : node->inlets) {
      if (inlet->link->to == inlet.get()) inlet->link->to = nullptr;
    }
    return true;
  });
}

absl::Status Network::Start() {
  FGRAPH_RETURN_IF_ERROR(Settle());
  FGRAPH_ASSIGN_OR_RETURN(const std::vector<Node*> order, Sort());
  PlanBuffers(order);
  if (context_.options.fusion) PlanFusion(order);
  PredictCopies(order);
  scheduler_ = std::make_unique<Scheduler>(context_, order);
  context_.scheduler = scheduler_.get();
  return absl::OkStatus();
}

}  // namespace fgraph::internal
