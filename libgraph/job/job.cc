#include "fgraph/job.h"

#include <array>
#include <climits>
#include <filesystem>
#include <set>

#include "graph/network.h"
#include "job/catalog.h"
#include "job/output_file.h"
#include "job/sources.h"
#include "scheduler/scheduler.h"

namespace fgraph {
namespace {

namespace fs = std::filesystem;

// The file that a spec names; for a numbered sequence, its first picture that exists. Empty for a
// pipe or a URL.
fs::path FileOf(const FileSpec& file) {
  const std::string path = internal::LocalPath(file.url);
  std::error_code ignored;
  if (path.empty() || fs::exists(path, ignored)) return path;
  int start = 0;
  for (const FileOption& option : file.options) {
    if (option.name == "start_number") ParseValue(option.value, &start).IgnoreError();
  }
  // libavformat looks this far for a sequence's first picture.
  constexpr int kNumbersTried = 5;
  std::array<char, PATH_MAX> numbered = {};
  for (int i = 0; i < kNumbersTried && start <= INT_MAX - i; ++i) {
    if (av_get_frame_filename(numbered.data(), PATH_MAX, path.c_str(), start + i) < 0) break;
    if (fs::exists(numbered.data(), ignored)) return numbered.data();
  }
  return path;
}

absl::Status CheckNothingIsLost(const JobSpec& spec) {
  std::set<fs::path> written;
  std::error_code ignored;
  for (const FileSpec& output : spec.outputs) {
    const fs::path path = FileOf(output);
    const bool exists = fs::exists(path, ignored);
    if (path.empty() || (exists && !fs::is_regular_file(path, ignored))) continue;
    if (!written.insert(fs::weakly_canonical(fs::absolute(path, ignored), ignored)).second) {
      return Invalid("two outputs would both be written to '", output.url, "'");
    }
    for (const FileSpec& input : spec.inputs) {
      if (!fs::equivalent(FileOf(input), path, ignored)) continue;
      return Invalid("the output '", output.url, "' is the input '", input.url,
                     "'; write to another file");
    }
    if (exists && !spec.overwrite)
      return absl::AlreadyExistsError(Cat("'", path.string(), "' exists; -y replaces it"));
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
void Job::Stop() { impl_->network.scheduler()->Drain(); }
void Job::Cancel() { impl_->network.scheduler()->Cancel(); }
std::vector<LinkInfo> Job::links() const { return impl_->network.scheduler()->links(); }

}  // namespace fgraph
