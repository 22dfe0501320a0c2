#include "job/assembly.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "job/protection.h"
#include "scheduler/scheduler.h"

namespace fgraph::internal {
namespace {

// Scripts that parse reports take a file's length from this line of ffmpeg's.
void ReportLength(const AVFormatContext& file, Context& context) {
  if (file.duration <= 0) return;
  const std::int64_t hundredths = av_sat_add64(file.duration, 5'000) / 10'000;
  context.Log(
      LogLevel::kReport,
      absl::StrFormat("  Duration: %02d:%02d:%02d.%02d, start: %.6f, bitrate: %d kb/s",
                      hundredths / 360'000, hundredths / 6'000 % 60, hundredths / 100 % 60,
                      hundredths % 100,
                      file.start_time == kNoTime ? 0 : Seconds(file.start_time, kMicroseconds),
                      file.bit_rate / 1000));
}

std::size_t CountOtherFiles(const Network& network) {
  std::size_t count = 0;
  for (const Node* node : network.nodes()) count += node->other_files.size();
  return count;
}

}  // namespace

absl::Status Assembly::Build(const JobSpec& spec) {
  if (spec.outputs.empty()) return Invalid("there is no output file");
  if (spec.start_at_zero && !spec.copy_timestamps) {
    return Invalid("-start_at_zero needs -copyts; without that, every input starts at zero");
  }
  FGRAPH_RETURN_IF_ERROR(sources.AddInputs(spec));
  for (const std::string& graph : spec.graphs) FGRAPH_RETURN_IF_ERROR(sources.AddGraph(graph));
  for (int i = 0; i < std::ssize(spec.outputs); ++i) {
    FGRAPH_ASSIGN_OR_RETURN(outputs.emplace_back(), AddOutputFile(network, sources, spec, i));
  }
  FGRAPH_RETURN_IF_ERROR(sources.CheckAllUsed());
  for (const Node* node : network.nodes()) {
    if (!node->role.endpoint) continue;
    return node->Explain(
        Invalid("it exchanges frames with an application, and has no place among files"));
  }
  // This comes before the encoders open, but the files that commands name are known only after.
  FGRAPH_RETURN_IF_ERROR(CheckNothingIsLost(spec, network));
  const std::size_t checked = CountOtherFiles(network);
  FGRAPH_RETURN_IF_ERROR(network.Settle());
  if (CountOtherFiles(network) > checked) FGRAPH_RETURN_IF_ERROR(CheckNothingIsLost(spec, network));
  if (std::ranges::any_of(network.nodes(), [](const Node* node) { return node->role.reports; })) {
    for (const auto& input : sources.inputs()) ReportLength(input->file(), network.context());
  }
  return absl::OkStatus();
}

// No old file is replaced until every new one is whole.
absl::Status Assembly::Run() {
  if (network.scheduler() == nullptr) FGRAPH_RETURN_IF_ERROR(network.Start());
  FGRAPH_RETURN_IF_ERROR(network.scheduler()->Run().status());
  absl::Status status;
  for (const OutputFile& file : outputs) status.Update(file.muxer->Commit());
  return status;
}

}  // namespace fgraph::internal
