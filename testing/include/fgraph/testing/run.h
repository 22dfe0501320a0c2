// Running a description over clips, always in the checked mode.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/builtin.h"
#include "fgraph/graph.h"
#include "fgraph/testing/clips.h"

namespace fgraph::testing {

struct RunOptions {
  // One for each output, labelled [out0], [out1]... By default, one of the first input's type.
  std::vector<OutputOptions> outputs = {};
  Registry registry = BuiltinFilters();
  int threads = 1;
  bool auto_convert = true;
  bool fusion = true;
  std::int64_t max_memory = 0;
  // Each output is closed after this many frames.
  std::size_t frame_limit = 100'000;
  // Called once the graph is configured, to send commands.
  std::function<void(Graph&)> before_run = nullptr;
};

struct FGRAPH_EXPORT Outcome {
  absl::Status status;
  std::vector<Clip> outputs;
  std::vector<LinkInfo> links;
  std::string log;

  // The first output. If the run failed, it throws the error.
  const Clip& clip() const;
  std::int64_t copies() const;
};

// The inputs are labelled [0], [1]... and are fed as the graph wants them.
FGRAPH_EXPORT Outcome RunGraph(std::string_view description, std::vector<Clip> inputs,
                               const RunOptions& options = {});
FGRAPH_EXPORT Outcome RunGraph(std::string_view description, Clip input,
                               const RunOptions& options = {});

template <class... Rest>
std::vector<Clip> Clips(Rest... clips) {
  std::vector<Clip> all;
  (all.push_back(std::move(clips)), ...);
  return all;
}

// The first output of a run that must succeed; otherwise it throws.
FGRAPH_EXPORT Clip Filtered(std::string_view description, std::vector<Clip> inputs,
                            const RunOptions& options = {});
FGRAPH_EXPORT Clip Filtered(std::string_view description, Clip input,
                            const RunOptions& options = {});

}  // namespace fgraph::testing
