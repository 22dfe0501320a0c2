// Turns a description into linked filters.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "graph/network.h"

namespace fgraph::internal {

// A pad at the edge of a description.
template <class End>
struct OpenPad {
  End* pad = nullptr;
  std::optional<Word> label;

  // Where the user should look.
  const Place& place() const { return label ? label->place : pad->node->place; }
};

struct Subgraph {
  // Left for the caller to link, in the order written. The labels are external ones.
  std::vector<OpenPad<Inlet>> inputs;
  // Every labelled output, linked or not, and every unlabelled one that is not linked.
  std::vector<OpenPad<Outlet>> outputs;

  // The last output with that label, preferring one that is not linked; or null.
  Outlet* FindOutput(std::string_view label) const;
};

// What labels mean outside the description.
struct Externals {
  // OK if `label` names a stream. NotFound if it does not look like such a name; any other error
  // says why that stream is not there.
  absl::FunctionRef<absl::Status(std::string_view label)> check;
  // For suggestions.
  std::vector<std::string> names = {};
  // How many of them must be used. If no label names one, they are meant for the first filter.
  int required = 0;
  // For scalers, unless the description says otherwise.
  std::string scaler_flags = {};
};

// An input's label means, in this order: the latest output before it with that label that nothing
// has taken; the next such output after it, unless that makes a cycle; an external stream; an
// output that is taken already, which is then shared.
absl::StatusOr<Subgraph> Instantiate(Network& network, std::string_view text,
                                     const Externals& externals);

}  // namespace fgraph::internal
