#include "fgraph/testing/run.h"

#include <algorithm>
#include <stdexcept>

namespace fgraph::testing {
namespace {

class Runner {
 public:
  Runner(Graph& graph, std::vector<Clip> inputs, const RunOptions& options)
      : graph_(&graph), clips_(std::move(inputs)), options_(&options), fed_(clips_.size()) {
    for (const Clip& clip : clips_)
      inputs_.push_back(&graph.AddInput(Cat(inputs_.size()), clip.format));
    std::vector<OutputOptions> outputs = options.outputs;
    if (outputs.empty()) {
      outputs.push_back({.type = clips_.empty() ? MediaType::kVideo : clips_[0].format.type()});
    }
    for (const OutputOptions& output : outputs) {
      outputs_.push_back(&graph.AddOutput(Cat("out", outputs_.size()), output));
    }
  }

  absl::Status Run(std::string_view description, std::vector<Clip>& results) {
    FGRAPH_RETURN_IF_ERROR(graph_->Configure(description));
    if (options_->before_run) options_->before_run(*graph_);
    for (const Output* output : outputs_) results.push_back({output->format()});
    for (bool ended = false; !ended;) {
      ended = true;
      bool moved = false;
      for (std::size_t i = 0; i < outputs_.size(); ++i) {
        FGRAPH_ASSIGN_OR_RETURN(const Flow flow, Pull(*outputs_[i], results[i]));
        ended = ended && flow == Flow::kEnd;
        moved = moved || flow == Flow::kProgress;
      }
      if (!ended && !moved) FGRAPH_RETURN_IF_ERROR(Feed());
    }
    // Sinks that are filters may still want frames.
    for (;;) {
      FGRAPH_ASSIGN_OR_RETURN(const Flow flow, graph_->Run());
      if (flow == Flow::kEnd) return absl::OkStatus();
      FGRAPH_RETURN_IF_ERROR(Feed());
    }
  }

 private:
  absl::StatusOr<Flow> Pull(Output& output, Clip& clip) const {
    if (clip.frames.size() >= options_->frame_limit) output.Close();
    FGRAPH_ASSIGN_OR_RETURN(Pulled pulled, output.Pull());
    if (pulled.frame) clip.frames.push_back(std::move(pulled.frame));
    clip.end_time = output.end_time();
    return pulled.flow;
  }

  absl::Status Feed() {
    bool fed = false;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (!inputs_[i]->wants_frame()) continue;
      fed = true;
      Clip& clip = clips_[i];
      FGRAPH_RETURN_IF_ERROR(fed_[i] == clip.frames.size()
                                 ? inputs_[i]->End(clip.end_time)
                                 : inputs_[i]->Push(std::move(clip.frames[fed_[i]++])).status());
    }
    idle_rounds_ = fed ? 0 : idle_rounds_ + 1;
    return idle_rounds_ < 1000 ? absl::OkStatus()
                               : Failed("the graph wants no input, and gives none");
  }

  Graph* graph_;
  std::vector<Clip> clips_;
  const RunOptions* options_;
  std::vector<std::size_t> fed_;
  std::vector<Input*> inputs_;
  std::vector<Output*> outputs_;
  int idle_rounds_ = 0;
};

}  // namespace

const Clip& Outcome::clip() const {
  if (!status.ok()) throw std::runtime_error(std::string(status.message()));
  return outputs.at(0);
}

std::int64_t Outcome::copies() const {
  std::int64_t total = 0;
  for (const LinkInfo& link : links) total += link.copies;
  return total;
}

Outcome RunGraph(std::string_view description, std::vector<Clip> inputs,
                 const RunOptions& options) {
  Outcome outcome;
  {
    Graph graph(options.registry,
                {.threads = options.threads,
                 .logger = [&](LogLevel, std::string_view line) { outcome.log += Cat(line, "\n"); },
                 .auto_convert = options.auto_convert,
                 .fusion = options.fusion,
                 .max_memory = options.max_memory,
                 .checked = true});
    outcome.status = Runner(graph, std::move(inputs), options).Run(description, outcome.outputs);
    outcome.links = graph.links();
  }
  return outcome;
}

Outcome RunGraph(std::string_view description, Clip input, const RunOptions& options) {
  return RunGraph(description, Clips(std::move(input)), options);
}

Clip Filtered(std::string_view description, std::vector<Clip> inputs, const RunOptions& options) {
  Outcome outcome = RunGraph(description, std::move(inputs), options);
  outcome.clip();
  return std::move(outcome.outputs[0]);
}

Clip Filtered(std::string_view description, Clip input, const RunOptions& options) {
  return Filtered(description, Clips(std::move(input)), options);
}

}  // namespace fgraph::testing
