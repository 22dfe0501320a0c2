// Handing a farm to Slurm.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "command/process.h"

namespace fgraph::command {

// Moves the words that are for sbatch out of `words`, each option as one word.
absl::StatusOr<std::vector<std::string>> TakeSlurmOptions(std::vector<std::string>& words);

struct Submission {
  std::string folder;  // An absolute path. Logs go to logs/ in it.
  std::vector<int> chunks;
  std::optional<int> at_once;
  std::vector<std::string> slurm_options;
  // A chunk's number is added to the first.
  CommandLine render;
  CommandLine join;
};

struct SlurmJobs {
  std::string array;  // Empty if no chunk was left.
  std::string join;
};

// Queues the chunks as a job array, and a join that starts once they have all succeeded.
absl::StatusOr<SlurmJobs> Submit(const Submission& submission);

}  // namespace fgraph::command
