#include "fgraph/job.h"

#include <algorithm>

#include "base/c_locale.h"
#include "base/shield.h"
#include "graph/command_targets.h"
#include "job/assembly.h"
#include "scheduler/scheduler.h"

namespace fgraph {
namespace {

// Beside an input that is longer, one as short as this is a logo or the like.
constexpr std::int64_t kBriefMicroseconds = 200'000;

// How much of the inputs has been read, where their lengths are known.
std::optional<double> FractionRead(const internal::Sources& sources) {
  double read = 0;
  double expected = 0;
  for (const auto& input : sources.inputs()) {
    const std::int64_t length = input->expected_length().microseconds;
    if (length < kBriefMicroseconds || !input->in_use()) continue;
    read += static_cast<double>(std::min(input->length_read().microseconds, length));
    expected += static_cast<double>(length);
  }
  return expected > 0 ? std::optional(read / expected) : std::nullopt;
}

}  // namespace

class Job::Impl : public internal::Assembly {
 public:
  using Assembly::Assembly;
};

absl::StatusOr<Job> Job::Open(Registry registry, const JobSpec& spec, GraphOptions options) {
  const internal::CLocale locale;
  return internal::Shielded([&]() -> absl::StatusOr<Job> {
    auto impl = std::make_unique<Impl>(std::move(registry), std::move(options));
    FGRAPH_RETURN_IF_ERROR(impl->Build(spec));
    FGRAPH_RETURN_IF_ERROR(impl->network.Start());
    return Job(std::move(impl));
  });
}

Job::Job(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Job::Job(Job&& other) noexcept = default;
Job& Job::operator=(Job&& other) noexcept = default;
Job::~Job() = default;

absl::Status Job::Run() {
  return internal::Shielded([&] { return impl_ ? impl_->Run() : internal::MovedFrom("job"); });
}

absl::Status Job::SendCommand(std::string_view filter, std::string_view option,
                              std::string_view value, std::optional<Duration> at) {
  return internal::Shielded([&] {
    if (!impl_) return internal::MovedFrom("job");
    return internal::QueueCommand(impl_->network.nodes(), filter,
                                  {std::string(option), std::string(value)}, at);
  });
}

void Job::Stop() {
  if (impl_) impl_->network.scheduler()->Drain();
}

void Job::Cancel() {
  if (impl_) impl_->network.scheduler()->Cancel();
}

std::vector<NodeInfo> Job::nodes() const {
  return impl_ ? impl_->network.scheduler()->nodes() : std::vector<NodeInfo>();
}

std::vector<LinkInfo> Job::links() const {
  return impl_ ? impl_->network.scheduler()->links() : std::vector<LinkInfo>();
}

Progress Job::progress() const {
  if (!impl_) return {};
  Progress all = impl_->outputs.front().muxer->progress();
  const std::optional<double> read = FractionRead(impl_->sources);
  all.fraction = 1;
  // A file is done when its inputs are or at its own limit, and the job when every file is.
  for (const internal::OutputFile& file : impl_->outputs) {
    const Progress own = file.muxer->progress();
    std::optional<double> fraction = std::max(read, own.fraction);
    if (file.length && file.length->microseconds > 0) {
      fraction = std::max(fraction.value_or(0), static_cast<double>(own.time.microseconds) /
                                                    static_cast<double>(file.length->microseconds));
    }
    all.fraction = std::min(all.fraction, fraction);
    for (const internal::Pacer* pacer : file.pacers) {
      all.repeated += pacer->repeated();
      all.dropped += pacer->dropped();
    }
  }
  return all;
}

}  // namespace fgraph
