// A graph's filters and links, from the first filter to the start of the run.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "description/parser.h"
#include "fgraph/graph.h"
#include "graph/context.h"
#include "graph/node.h"

namespace fgraph::internal {

class Scheduler;

class Network {
 public:
  Network(Registry registry, GraphOptions options);
  ~Network();

  const Registry& registry() const { return registry_; }
  Context& context() { return context_; }
  // In the order they were added.
  const std::vector<Node*>& nodes() const { return nodes_; }

  // Adds one of the framework's own filters, which has its pads already.
  template <class F>
  F& Add(std::unique_ptr<F> filter, std::string name) {
    F& added = *filter;
    Adopt(std::move(filter), std::move(name));
    return added;
  }
  // Makes a filter from the registry, with its options set and its pads added.
  absl::StatusOr<Node*> Create(const FilterSyntax& syntax, const std::string& scaler_flags,
                               int supplied_inputs);

  // Links two pads. If `from` is linked already, its stream is shared.
  absl::Status Connect(Outlet& from, Inlet& to);
  // Puts the registry's converter in the link that ends at `to`.
  absl::StatusOr<Node*> InsertConverter(Inlet& to);

  // Negotiates and configures what was added since the last call. Every input must be linked; an
  // output that is not gets the format that suits its filter, and can be linked later.
  absl::Status Settle();
  // Once it is settled: adds one of the framework's own filters, whose inputs take over the links
  // from `sources`, and whose outputs take the place of whatever fed `users`, in the same formats.
  absl::StatusOr<Node*> Graft(std::unique_ptr<Filter> filter, std::string name,
                              const std::vector<Outlet*>& sources,
                              const std::vector<Inlet*>& users);
  // Leaves out the nodes that pass `unwanted`, which must feed no others. They are never called
  // again, not even to finish.
  void Prune(absl::FunctionRef<bool(const Node&)> unwanted);
  // Settles, and hands the network to a scheduler. It cannot change after this.
  absl::Status Start();
  // Null before Start().
  Scheduler* scheduler() const { return scheduler_.get(); }

  // Orders the nodes so that each comes after all that feed it, and so that all that feeds a
  // filter's first input comes before what feeds only its second. A cycle is an error.
  absl::StatusOr<std::vector<Node*>> Sort() const;

 private:
  Node& Adopt(std::unique_ptr<Filter> filter, std::string name);

  Registry registry_;
  Context context_;
  std::vector<std::unique_ptr<Filter>> filters_;
  std::vector<Node*> nodes_;
  std::map<std::string, int> name_counts_;
  std::unique_ptr<Scheduler> scheduler_;
};

}  // namespace fgraph::internal
