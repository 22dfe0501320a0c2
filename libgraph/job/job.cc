#include "fgraph/job.h"

#include <sys/stat.h>

#include <optional>

#include "graph/network.h"
#include "job/catalog.h"
#include "job/output_file.h"
#include "job/sources.h"
#include "scheduler/scheduler.h"

namespace fgraph {
namespace {

// What tells a regular file from any other, by whatever name. Nothing for all else.
std::optional<std::pair<dev_t, ino_t>> Identity(const FileSpec& file) {
  struct stat facts = {};
  if (stat(internal::LocalPath(file.url).c_str(), &facts) != 0 || !S_ISREG(facts.st_mode))
    return std::nullopt;
  return std::pair(facts.st_dev, facts.st_ino);
}

absl::Status CheckNothingIsLost(const JobSpec& spec) {
  for (const FileSpec& output : spec.outputs) {
    const auto identity = Identity(output);
    if (!identity) continue;
    for (const FileSpec& input : spec.inputs) {
      if (Identity(input) != identity) continue;
      return Invalid("the output '", output.url, "' is the input '", input.url,
                     "'; write to another file");
    }
    if (!spec.overwrite)
      return absl::AlreadyExistsError(Cat("'", output.url, "' exists; -y replaces it"));
  }
  return absl::OkStatus();
}

}  // namespace

class Job::Impl {
 public:
  Impl(Registry registry, GraphOptions options)
      : network(std::move(registry), std::move(options)) {}

  internal::Network network;
};

absl::StatusOr<Job> Job::Open(Registry registry, const JobSpec& spec, GraphOptions options) {
  if (spec.outputs.empty()) return Invalid("there is no output file");
  auto impl = std::make_unique<Impl>(std::move(registry), std::move(options));
  internal::Network& network = impl->network;
  internal::Sources sources(network);
  for (const FileSpec& input : spec.inputs) FGRAPH_RETURN_IF_ERROR(sources.AddInput(input));
  for (const std::string& graph : spec.graphs) FGRAPH_RETURN_IF_ERROR(sources.AddGraph(graph));
  for (std::size_t i = 0; i < spec.outputs.size(); ++i) {
    FGRAPH_RETURN_IF_ERROR(AddOutputFile(network, sources, spec.outputs[i], static_cast<int>(i)));
  }
  FGRAPH_RETURN_IF_ERROR(sources.CheckAllUsed());
  for (const internal::Node* node : network.nodes()) {
    if (!node->role.endpoint) continue;
    return node->Explain(
        Invalid("it exchanges frames with an application, and has no place among files"));
  }
  FGRAPH_RETURN_IF_ERROR(CheckNothingIsLost(spec));
  FGRAPH_RETURN_IF_ERROR(network.Start());
  return Job(std::move(impl));
}

Job::Job(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Job::Job(Job&& other) noexcept = default;
Job& Job::operator=(Job&& other) noexcept = default;
Job::~Job() = default;

absl::Status Job::Run() { return impl_->network.scheduler()->Run().status(); }
void Job::Cancel() { impl_->network.scheduler()->Cancel(); }
std::vector<LinkInfo> Job::links() const { return impl_->network.scheduler()->links(); }

}  // namespace fgraph
