// One job cut into chunks, which any machines that share a folder can render in any order. The
// pictures are those of a single run.
//
//   FGRAPH_ASSIGN_OR_RETURN(auto farm, fgraph::Farm::Plan(registry, job, "work", 100));
//   ... anywhere: Farm::Open(registry, "work"), and Render(chunk) ...
//   return farm.Join();
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "fgraph/job.h"

namespace fgraph {

struct ChunkStatus {
  enum class State : std::uint8_t { kMissing, kDamaged, kDone };

  State state = State::kMissing;
  // Of the first video stream that is cut. Both are 0 if the job is not cut.
  std::int64_t first_frame = 0;
  std::int64_t frames = 0;
};

// Everything is kept in the folder, and each file appears there whole or not at all. So any number
// of processes may work on one farm at once, and any may be killed.
class FGRAPH_EXPORT Farm {
 public:
  // Makes the folder and writes the plan. It decodes the inputs once to index them, and renders the
  // sound, but filters no picture. There are fewer chunks if there are fewer frames. A job that
  // cannot be cut is not run at all: its one chunk does everything. Another job's plan is replaced
  // only if `job.overwrite`.
  static absl::StatusOr<Farm> Plan(Registry registry, const JobSpec& job, const std::string& folder,
                                   int chunks, GraphOptions options = {});

  // The plan's own `safe` and `fusion` hold too, as do its `threads` and `max_memory` where those
  // of `options` are 0. The modules that its registry had are loaded to render and to join,
  // unless `options.safe`.
  static absl::StatusOr<Farm> Open(Registry registry, const std::string& folder,
                                   GraphOptions options = {});

  // It stands for the folder, and copies stand for the same.
  Farm(const Farm& other);
  Farm& operator=(const Farm& other);
  ~Farm();

  // The current directory when it was planned. The job's paths start there, so it must be the
  // current one for Render() and Join().
  const std::string& working_directory() const;
  int chunk_count() const;
  // Why the job cannot be cut, naming the filter responsible; empty if it can.
  const std::string& obstacle() const;

  // It reads the whole chunk to see that it is intact. `chunk` is below chunk_count().
  absl::StatusOr<ChunkStatus> Inspect(int chunk) const;
  // Whether Join() has succeeded.
  bool joined() const;

  // Renders a chunk, in place of any earlier rendering.
  absl::Status Render(int chunk) const;
  // Writes the job's outputs from the chunks, encoding nothing. It refuses if one is missing or
  // damaged, or if an input has changed. `overwrite` is as in JobSpec, if that lacked it.
  absl::Status Join(bool overwrite = false) const;

 private:
  class Impl;
  explicit Farm(std::shared_ptr<const Impl> impl);

  std::shared_ptr<const Impl> impl_;
};

}  // namespace fgraph
