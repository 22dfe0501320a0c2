#include "command/slurm.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "absl/strings/str_replace.h"
#include "command/arguments.h"

namespace fgraph::command {
namespace {

// The scripts never change. All that a user wrote reaches them as arguments, and so stays text.
constexpr const char* kRenderScript = "#!/bin/sh\nexec \"$@\" \"$SLURM_ARRAY_TASK_ID\"\n";
constexpr const char* kJoinScript = "#!/bin/sh\nexec \"$@\"\n";

// These would undo what is asked of sbatch here.
constexpr std::string_view kReserved = "--array|-a|--dependency|-d|--wrap|--chdir|-D|--test-only";

// "0-3,7".
std::string Ranges(const std::vector<int>& numbers) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    text += Cat(first > 0 ? "," : "", numbers[first], last > first ? Cat("-", numbers[last]) : "");
  }
  return text;
}

// Slurm fills in patterns such as %a anywhere in a log's path, unless that has a backslash.
std::string LogPath(const std::string& folder, std::string_view pattern) {
  if (folder.find('\\') != std::string::npos) return "/dev/null";
  return Cat(absl::StrReplaceAll(folder, {{"%", "%%"}}), "/logs/", pattern);
}

absl::StatusOr<std::string> Queue(const Submission& submission, CommandLine options,
                                  const char* script, const CommandLine& command) {
  options.insert(options.begin(), {"sbatch", "--parsable"});
  options.insert(options.end(), submission.slurm_options.begin(), submission.slurm_options.end());
  options.emplace_back("/dev/stdin");
  options.insert(options.end(), command.begin(), command.end());
  const absl::StatusOr<std::string> answer = Capture(options, script);
  if (absl::IsNotFound(answer.status()))
    return Failed("there is no sbatch here; fgraph farm local needs no Slurm");
  FGRAPH_RETURN_IF_ERROR(answer.status());
  // The name of a cluster may follow.
  std::string id = answer->substr(0, answer->find_first_not_of("0123456789"));
  if (id.empty()) return Failed("sbatch gave no job number");
  return id;
}

// Null if it is not one of fgraph's. Slurm's -n counts tasks, and a chunk is one.
const GlobalOption* OwnOption(std::string_view word) {
  for (const GlobalOption& option : GlobalOptions()) {
    if (word.starts_with('-') && word != "-n" &&
        std::ranges::count(SplitList(option.names), word.substr(1)) > 0) {
      return &option;
    }
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> TakeSlurmOptions(std::vector<std::string>& words) {
  std::vector<std::string> own;
  std::vector<std::string> theirs;
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::string word = words[i];
    const bool more = i + 1 < words.size();
    if (word == "--") continue;
    if (const GlobalOption* option = OwnOption(word)) {
      own.push_back(word);
      if (more && !option->argument.empty()) own.push_back(words[++i]);
      continue;
    }
    if (word.size() < 2 || word[0] != '-')
      return Invalid("'", word, "' is not an option; write Slurm's as --name=value");
    // Like fgraph's own, a long one may have a single dash, unless a value is run into a letter.
    const std::string name = word.substr(0, word.find('='));
    const bool has_value = name == word && more && !words[i + 1].starts_with('-');
    if (word[1] != '-' && name.size() > 2 && (has_value || name != word)) word.insert(0, "-");
    const bool is_long = word[1] == '-';
    const std::string key = is_long ? word.substr(0, word.find('=')) : word.substr(0, 2);
    // sbatch takes any start of a long name.
    if (std::ranges::any_of(SplitList(kReserved), [&](auto name) { return name.starts_with(key); }))
      return Invalid(key, " cannot be passed to Slurm, as farm submit itself arranges the jobs");
    if (has_value) word += Cat(is_long ? "=" : "", words[++i]);
    theirs.push_back(std::move(word));
  }
  words = std::move(own);
  return theirs;
}

absl::StatusOr<SlurmJobs> Submit(const Submission& submission) {
  const std::string& folder = submission.folder;
  if (mkdir((folder + "/logs").c_str(), ACCESSPERMS) != 0 && errno != EEXIST)
    return Failed("cannot make '", folder, "/logs': ", std::generic_category().message(errno));
  SlurmJobs jobs;
  CommandLine join = {"--job-name=fgraph-join", "--output=" + LogPath(folder, "join.log")};
  if (!submission.chunks.empty()) {
    const CommandLine array = {"--job-name=fgraph-chunk",
                               "--output=" + LogPath(folder, "chunk-%a.log"),
                               Cat("--array=", Ranges(submission.chunks),
                                   submission.at_once ? Cat("%", *submission.at_once) : "")};
    FGRAPH_ASSIGN_OR_RETURN(jobs.array, Queue(submission, array, kRenderScript, submission.render));
    join.insert(join.end(), {"--dependency=afterok:" + jobs.array, "--kill-on-invalid-dep=yes"});
  }
  const absl::StatusOr<std::string> queued = Queue(submission, join, kJoinScript, submission.join);
  if (!queued.ok() && !jobs.array.empty()) {
    return Failed("the chunks are queued as job ", jobs.array,
                  ", but the join is not: ", std::string(queued.status().message()));
  }
  FGRAPH_ASSIGN_OR_RETURN(jobs.join, queued);
  return jobs;
}

}  // namespace fgraph::command
