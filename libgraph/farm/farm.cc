#include "fgraph/farm.h"

#include <algorithm>
#include <filesystem>

#include "base/c_locale.h"
#include "base/shield.h"
#include "base/suggest.h"
#include "farm/passes.h"
#include "fgraph/text_file.h"
#include "job/protection.h"

namespace fgraph {
namespace {

namespace fs = std::filesystem;
using internal::Assembly;
using internal::FarmPlan;
using internal::PartReader;

constexpr int kMaxChunks = 100'000;

template <class Call>
auto Guarded(Call call) {
  const internal::CLocale locale;
  return internal::Shielded(call);
}

absl::StatusOr<std::string> Absolute(const std::string& folder) {
  if (folder.empty()) return Invalid("name a folder for the farm");
  std::error_code error;
  const fs::path path = fs::absolute(folder, error);
  if (error) return Failed("cannot find '", folder, "': ", error.message());
  return path.string();
}

// Before a job is built, since that would take from a pipe.
absl::Status CheckRereadable(const JobSpec& job) {
  for (const std::string& path : internal::FilesRead(job)) {
    std::error_code ignored;
    if (!path.starts_with("/dev/fd/") && !fs::is_other(path, ignored)) continue;
    return Invalid("a farm reads its inputs many times, and '", path,
                   "' is a pipe or a device; save it as a file first");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<internal::Fingerprint>> TakeFingerprints(const JobSpec& spec,
                                                                    const Assembly& job) {
  std::vector<internal::Fingerprint> prints;
  std::vector<std::string> paths = internal::FilesRead(spec, &job.network);
  std::ranges::copy(job.network.registry().modules(), std::back_inserter(paths));
  for (const std::string& path : paths) {
    if (std::error_code ignored; !fs::is_regular_file(path, ignored)) continue;
    FGRAPH_ASSIGN_OR_RETURN(prints.emplace_back(), internal::Fingerprint::Of(path));
  }
  return prints;
}

absl::Status PrepareFolder(const FarmPlan& plan) {
  const absl::StatusOr<FarmPlan> old = FarmPlan::Load(plan.folder);
  std::error_code error;
  if (fs::is_directory(plan.folder, error) && !absl::IsNotFound(old.status()) &&
      !plan.job.overwrite && !(old.ok() && old->id == plan.id)) {
    return absl::AlreadyExistsError(Cat("'", plan.folder, "' holds another plan; -y replaces it"));
  }
  fs::create_directories(plan.folder, error);
  if (error) return Failed("cannot make the folder '", plan.folder, "': ", error.message());
  return absl::OkStatus();
}

}  // namespace

class Farm::Impl {
 public:
  absl::Status CheckChunk(int chunk) const {
    if (chunk >= 0 && chunk < std::ssize(plan.chunks)) return absl::OkStatus();
    return Invalid("there is no chunk ", chunk, ": they count from 0 to ", plan.chunks.size() - 1);
  }

  // That the job's files, and a part that the plan itself made, are as they were.
  absl::Status CheckUnchanged(const internal::PartName& part) const {
    if (std::error_code ignored; !fs::equivalent(".", plan.directory, ignored)) {
      return Failed("the job's paths start from '", plan.directory,
                    "', which is not the current directory");
    }
    for (const internal::Fingerprint& file : plan.files) FGRAPH_RETURN_IF_ERROR(file.Check());
    const absl::Status status = plan.cut() ? PartReader::Verify(part) : absl::OkStatus();
    if (status.ok()) return status;
    return Failed(std::string(status.message()),
                  "; plan the job again, which keeps the chunks that are done");
  }

  absl::StatusOr<Registry> Filters() const {
    Registry filters = registry;
    for (const std::string& module : plan.modules) {
      if (may_load) FGRAPH_RETURN_IF_ERROR(filters.Load(module));
    }
    return filters;
  }

  std::string joined_path() const { return plan.folder + "/joined"; }

  Registry registry;
  GraphOptions options;
  FarmPlan plan;
  bool may_load = true;
};

Farm::Farm(std::shared_ptr<const Impl> impl) : impl_(std::move(impl)) {}
Farm::Farm(const Farm& other) = default;
Farm& Farm::operator=(const Farm& other) = default;
Farm::~Farm() = default;

absl::StatusOr<Farm> Farm::Plan(Registry registry, const JobSpec& job, const std::string& folder,
                                int chunks, GraphOptions options) {
  return Guarded([&]() -> absl::StatusOr<Farm> {
    if (chunks < 1 || chunks > kMaxChunks)
      return Invalid(chunks, " chunks is outside the range of 1 to ", kMaxChunks);
    FGRAPH_RETURN_IF_ERROR(CheckRereadable(job));
    Assembly assembly(registry, options);
    FGRAPH_RETURN_IF_ERROR(assembly.Build(job));

    FarmPlan plan;
    FGRAPH_ASSIGN_OR_RETURN(plan.folder, Absolute(folder));
    plan.directory = fs::current_path();
    plan.job = job;
    plan.options = options;
    plan.modules = registry.modules();
    plan.chunks_asked = chunks;
    FGRAPH_ASSIGN_OR_RETURN(plan.obstacle, internal::FindObstacle(assembly));
    FGRAPH_ASSIGN_OR_RETURN(plan.files, TakeFingerprints(job, assembly));
    plan.id = plan.Identity();
    FGRAPH_RETURN_IF_ERROR(PrepareFolder(plan));
    plan.chunks.resize(1);
    if (plan.cut()) FGRAPH_RETURN_IF_ERROR(internal::Survey(assembly, plan));
    FGRAPH_RETURN_IF_ERROR(plan.Save());
    return Open(std::move(registry), folder, std::move(options));
  });
}

absl::StatusOr<Farm> Farm::Open(Registry registry, const std::string& folder,
                                GraphOptions options) {
  return Guarded([&]() -> absl::StatusOr<Farm> {
    FGRAPH_ASSIGN_OR_RETURN(const std::string path, Absolute(folder));
    FGRAPH_ASSIGN_OR_RETURN(FarmPlan plan, FarmPlan::Load(path));
    const bool may_load = !options.safe;
    options.safe = options.safe || plan.options.safe;
    options.fusion = options.fusion && plan.options.fusion;
    if (options.threads == 0) options.threads = plan.options.threads;
    if (options.max_memory == 0) options.max_memory = plan.options.max_memory;
    return Farm(std::make_shared<Impl>(
        Impl{std::move(registry), std::move(options), std::move(plan), may_load}));
  });
}

const std::string& Farm::working_directory() const { return impl_->plan.directory; }
int Farm::chunk_count() const { return static_cast<int>(impl_->plan.chunks.size()); }
const std::string& Farm::obstacle() const { return impl_->plan.obstacle; }

bool Farm::joined() const {
  return ReadTextFile(impl_->joined_path()).value_or("") == impl_->plan.id + "\n";
}

absl::StatusOr<ChunkStatus> Farm::Inspect(int chunk) const {
  return Guarded([&]() -> absl::StatusOr<ChunkStatus> {
    FGRAPH_RETURN_IF_ERROR(impl_->CheckChunk(chunk));
    const absl::Status found = PartReader::Verify(impl_->plan.chunk(chunk));
    if (!absl::IsNotFound(found) && !absl::IsDataLoss(found)) FGRAPH_RETURN_IF_ERROR(found);
    ChunkStatus status;
    if (found.ok()) status.state = ChunkStatus::State::kDone;
    if (absl::IsDataLoss(found)) status.state = ChunkStatus::State::kDamaged;
    if (impl_->plan.cut()) {
      status.first_frame = impl_->plan.chunks[chunk][0].first;
      status.frames = impl_->plan.chunks[chunk][0].count;
    }
    return status;
  });
}

absl::Status Farm::Render(int chunk) const {
  return Guarded([&] {
    FGRAPH_RETURN_IF_ERROR(impl_->CheckChunk(chunk));
    FGRAPH_RETURN_IF_ERROR(impl_->CheckUnchanged(impl_->plan.index()));
    FGRAPH_ASSIGN_OR_RETURN(const Registry filters, impl_->Filters());
    return internal::RenderChunk(filters, impl_->options, impl_->plan, chunk);
  });
}

absl::Status Farm::Join(bool overwrite) const {
  return Guarded([&] {
    const FarmPlan& plan = impl_->plan;
    FGRAPH_RETURN_IF_ERROR(impl_->CheckUnchanged(plan.sound()));
    std::vector<std::string> faults;
    for (int k = 0; k < chunk_count(); ++k) {
      FGRAPH_ASSIGN_OR_RETURN(const ChunkStatus chunk, Inspect(k));
      if (chunk.state == ChunkStatus::State::kDone) continue;
      faults.push_back(
          Cat("chunk ", k,
              chunk.state == ChunkStatus::State::kMissing ? " is missing" : " is damaged"));
    }
    if (!faults.empty()) {
      return Failed("cannot join: ", internal::Enumerate(faults), "; render ",
                    faults.size() == 1 ? "it" : "them", " first");
    }
    JobSpec spec = plan.job;
    spec.overwrite = spec.overwrite || overwrite;
    FGRAPH_ASSIGN_OR_RETURN(const Registry filters, impl_->Filters());
    Assembly job(filters, impl_->options);
    FGRAPH_RETURN_IF_ERROR(job.Build(spec));
    FGRAPH_RETURN_IF_ERROR(internal::JoinChunks(job, plan));
    return internal::AtomicFile::WriteAll(impl_->joined_path(), plan.id + "\n");
  });
}

}  // namespace fgraph
