// What plan.json holds.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "farm/files.h"
#include "farm/part.h"
#include "fgraph/job.h"

namespace fgraph::internal {

// The pictures of one stream that a chunk encodes.
struct FrameRange {
  int lane = 0;  // Which of all the streams that the job writes.
  std::int64_t first = 0;
  std::int64_t count = 0;
  // Of the first and the last, as the encoder gets them. A worker must come to the same.
  std::int64_t first_pts = 0;
  std::int64_t last_pts = 0;
};

struct FarmPlan {
  static absl::StatusOr<FarmPlan> Load(const std::string& folder);
  absl::Status Save() const;
  // A checksum of all that decides what the chunks hold.
  std::string Identity() const;

  // What the inputs' frames are.
  PartName index() const { return {folder + "/index.part", id + " index"}; }
  // The streams that are not cut.
  PartName sound() const { return {folder + "/sound.part", id + " sound"}; }
  PartName chunk(int number) const;

  bool cut() const { return obstacle.empty(); }

  // These two are not stored.
  std::string folder;
  std::string id;

  std::string directory;
  JobSpec job;
  GraphOptions options;
  std::vector<std::string> modules;
  std::vector<Fingerprint> files;
  int chunks_asked = 1;
  std::string obstacle;
  // For each chunk, a range of each stream that is cut.
  std::vector<std::vector<FrameRange>> chunks;
};

}  // namespace fgraph::internal
