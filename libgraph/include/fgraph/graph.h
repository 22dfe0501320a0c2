// A filter graph that an application feeds and drains.
//
//   fgraph::Graph graph(fgraph::BuiltinFilters());
//   fgraph::Input& in = graph.AddInput("in", format);
//   fgraph::Output& out = graph.AddOutput("out");
//   FGRAPH_RETURN_IF_ERROR(graph.Configure("scale=640:-2,hflip"));
//   ... in.Push(frame) ... out.Pull() ...
//
// For files at both ends, see job.h.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/endpoints.h"
#include "fgraph/log.h"
#include "fgraph/registry.h"

namespace fgraph {

struct GraphOptions {
  // Counting the caller's own; 0 for one on each core. The output does not depend on it.
  int threads = 0;
  // By default, warnings and reports go to the standard error.
  Logger logger = nullptr;
  // Whether a converter is inserted where formats disagree. Otherwise that is an error.
  bool auto_convert = true;
  // Whether the row kernels of neighbouring filters run as one. The output does not depend on it.
  bool fusion = true;
  // Frames that wait, on links or in filters, go to a temporary file to keep within this many
  // bytes. 0 stands for a quarter of what the machine, or the process's control group, allows.
  std::int64_t max_memory = 0;
  // Forbids descriptions and commands to open files or load plugins.
  bool safe = false;
  // Verifies that kPreserve, kReuse and kReuse2 are honoured, and that row kernels do as they
  // declare. It is slow: for tests.
  bool checked = false;
  // How long Run() waits on filters that keep answering kTryAgain before it reports a stall.
  Duration stall_timeout = {60'000'000};
};

// One link, and what has passed over it so far.
struct LinkInfo {
  std::string from;  // The names of filter instances.
  std::string to;
  StreamFormat format;
  std::int64_t frames = 0;
  // Frames whose samples were copied only to meet permissions or to reach lent memory.
  std::int64_t copies = 0;
  std::int64_t peak_queue = 0;
  // Frames that passed as pending, and so were never whole in memory here.
  std::int64_t pending_frames = 0;

  // The rest is known before the run.
  // Whether the kernels on its two sides run as one.
  bool fuses = false;
  // Why frames may have to be copied here; empty if they will not be.
  std::string copy_reason = {};
};

// One filter, and the work that it has done so far.
struct NodeInfo {
  std::string name;
  // Its name in the registry; empty for the graph's own parts, such as codecs.
  std::string type;
  // Why the graph inserted it; empty if it was asked for.
  std::string reason = {};
  // Frames made, or taken if it has no output.
  std::int64_t frames = 0;
  // By the clock, in its calls. Fused kernels count toward the last filter among them.
  Duration time = {};
};

// Build it from one thread. Once it is configured, any thread may call any method. Graphs share
// nothing, and frames may outlive theirs. After an error, every call returns that error.
class FGRAPH_EXPORT Graph {
 public:
  explicit Graph(Registry registry, GraphOptions options = {});
  // Waits for the filters that are running to return.
  ~Graph();

  // The description refers to these as [label]. Its unlabelled pads take the rest, in order.
  // They live as long as the graph.
  Input& AddInput(std::string_view label, const StreamFormat& format);
  Output& AddOutput(std::string_view label, OutputOptions options = {});

  // Parses an ffmpeg graph description, links it and negotiates its formats. Call it once.
  absl::Status Configure(std::string_view description);

  // An endpoint by its label, or by its name in the description ("in" for `buffer@in`); or null.
  Input* FindInput(std::string_view name) const;
  Output* FindOutput(std::string_view name) const;

  // Runs until every filter has finished (kEnd), or until the application must push or pull
  // (kTryAgain). It drives sinks that are filters; Output::Pull() needs no help.
  absl::StatusOr<Flow> Run();

  // Changes a run-time option of every filter with that instance or type name, before the first
  // frame that it takes or makes at or after `at`. Without `at`, as soon as it is idle: frames
  // that the graph has made ahead keep the old value.
  absl::Status SendCommand(std::string_view filter, std::string_view option, std::string_view value,
                           std::optional<Duration> at = std::nullopt);

  // Stops the graph. Calls that are under way, and all later ones, return a Cancelled error.
  void Cancel();

  // In the order in which frames flow.
  std::vector<NodeInfo> nodes() const;
  std::vector<LinkInfo> links() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fgraph
